"""The two laboratory barricades of Nujaim et al. 2018, as Zhai 2021 reports them, judged as a design would be."""

from collections.abc import Mapping

from verification.problems.barricade.onset import onset
from verification.reporting.outcome import Progress
from verification.suite.check import Check, Line, Source
from verification.suite.thesis import BARRICADE, LOCAL_TOLERANCE, flac3d

# The pressures at the toe under which they failed, in kPa, and the fill's unit weight in kN/m³.
SLID_AT = 4.63
COLLAPSED_AT = 12.3
_CLAY = 13.5
# Section F5. The slopes stand at the friction angle that the thesis assumes.
LABORATORY = {
    "geometry": {"height": 0.09, "width": 0.09, "top_length": 0.072, "upstream_angle": 45, "downstream_angle": 45},
    "fill": {"height": SLID_AT / _CLAY, "unit_weight": _CLAY},
    "waste_rock.unit_weight": 13.84,
    "waste_rock.friction_angle": 45,
    "interface.friction_angle": 25,
    "mesh": {},
    "solver.bracket": 0.01,
}
# Shims keep it from sliding, as a floor as rough as the waste rock would.
WITH_SHIMS = {"interface.friction_angle": 45, "solver.bracket": 0.04}
# The void that the thesis estimates, under plexiglass as smooth as it takes the walls to be.
UNDER_THE_ROOF = {"interface.roof_gap": 1e-5, "interface.roof_friction_angle": 25}
_EXPERIMENT = "Experiment: Nujaim et al. 2018"
_TOE_PRESSURE = "Toe pressure at failure"


def _onset(changes: Mapping[str, object], key: str, progress: Progress) -> tuple[float | None, str]:
    """The onset in one input, and a note on it."""
    outcome = onset(BARRICADE.changed(LABORATORY).changed(changes), key, None, progress)
    assert outcome.numerical
    found = outcome.numerical["onset"]
    if found["value"] is None:
        return None, outcome.headline
    return found["value"], f"{found['mode'].capitalize()}, by {found['criterion'].replace('_', ' ')}."


def toe_pressure(changes: Mapping[str, object], progress: Progress) -> tuple[float | None, str]:
    """That at which the laboratory's barricade fails with some changes, in kPa; and how it does."""
    height, note = _onset(changes, "fill.height", progress)
    return height and _CLAY * height, note


def _on_plexiglass(progress: Progress) -> list[Line]:
    pressure, how = toe_pressure({}, progress)
    angle, note = _onset({}, "interface.friction_angle", progress)
    measured = Source(_EXPERIMENT, "published", "it slid as a block", "a floor and walls of plexiglass")
    modelled = flac3d("section F5", "it slides as a block", "the measured pressure; cells of 0.5 mm, and 7 mm here")
    caution = "No independent check: neither friction angle was measured, and the thesis fitted the interface's 25°."
    return [
        measured.within(_TOE_PRESSURE, pressure, SLID_AT, LOCAL_TOLERANCE, "kPa", f"{caution} {how}"),
        modelled.within("Interface angle under which it slides", angle, 25, 0.1, "°", note),
    ]


def _with_shims(progress: Progress) -> list[Line]:
    """The thesis does not say whether this crest touched the roof, so both are solved."""
    lines = []
    for crest, changes in {"a free crest": {}, "under the roof": UNDER_THE_ROOF}.items():
        pressure, how = toe_pressure(WITH_SHIMS | changes, progress)
        measured = Source(_EXPERIMENT, "published", "it collapsed", f"shims on the floor, and δ = φ here; {crest}")
        note = f"Its friction angle was not measured, and nothing is fitted to this test. {how}"
        lines.append(measured.within(f"{_TOE_PRESSURE}, {crest}", pressure, COLLAPSED_AT, LOCAL_TOLERANCE, "kPa", note))
    return lines


CHECKS = [
    Check("nujaim", "Laboratory barricade", _on_plexiglass, "comparison"),
    Check("nujaim-shims", "Laboratory barricade with shims", _with_shims, "comparison", full=True),
]
