"""A dike case by the five closed forms of Zhai 2021, chapter 4."""

from dataclasses import replace

import numpy as np

from analytical import seepage
from verification.case.units import DISCHARGE, METRES
from verification.problems.dike.case import DikeCase
from verification.reporting.outcome import Chart, Outcome, Profile, Row
from verification.reporting.words import DOES_NOT_APPLY, Span, outside, shown, spans

NAMES = {
    "discharge": "Zhai 2021 (eq. 4.20)",
    "dupuit": "Dupuit (eq. 4.9)",
    "schaffernak": "Schaffernak (eq. 4.10)",
    "casagrande": "Casagrande (eq. 4.11)",
    "pavlovsky": "Pavlovsky (eq. 4.12)",
}

CHART = Chart("Discharge (m³/s)", {name: key for key, name in NAMES.items()})
_WITH_EXIT_HEIGHT = ("schaffernak", "casagrande", "pavlovsky")


def inputs(case: DikeCase) -> seepage.Dike:
    """The case as the closed forms take it, with the water no higher than the crest."""
    upstream = min(case.water.upstream_level, case.geometry.height)
    return seepage.Dike(
        **case.geometry.model_dump(exclude={"abutment_angle"}),
        conductivity=case.material.conductivity,
        upstream_level=upstream,
        downstream_level=min(case.water.downstream_level, upstream),
    )


def calc(case: DikeCase) -> Outcome:
    """Answer by the closed forms alone."""
    if case.submerged:
        return _under_water()
    dike = inputs(case)
    flows = {
        "schaffernak": None if dike.downstream_level else seepage.schaffernak(dike),
        "casagrande": None if dike.downstream_level else seepage.casagrande(dike),
        "pavlovsky": seepage.pavlovsky(dike),
    }
    calibrated = float(seepage.calibrated_dupuit(dike))
    discharges = {
        "discharge": calibrated,
        "dupuit": float(seepage.dupuit(dike)),
        **{key: float(flow.discharge) if flow else None for key, flow in flows.items()},
    }
    exits = {key: float(flow.exit_height) if flow else None for key, flow in flows.items()}
    return Outcome(
        headline=f"By eq. 4.20, {DISCHARGE.show(calibrated)} seeps through the dike.",
        rows=[Row("Discharge", in_two_units(calibrated), "closed form")],
        side_by_side=[
            {
                "Method": name,
                "Discharge": shown(discharges[key], DISCHARGE),
                "Exit height": "" if exits.get(key) is None else shown(exits[key], METRES, 3),
            }
            for key, name in NAMES.items()
        ],
        closed_form={**discharges, "exit_heights": exits},
        warnings=_warnings(case, dike),
        profiles=lambda: [_against_tailwater(dike)],
    )


def _under_water() -> Outcome:
    return Outcome(
        headline="The closed forms do not apply to a reservoir above the crest.",
        rows=[],
        side_by_side=[{"Method": name, "Discharge": DOES_NOT_APPLY, "Exit height": ""} for name in NAMES.values()],
        closed_form={**dict.fromkeys(NAMES), "exit_heights": dict.fromkeys(_WITH_EXIT_HEIGHT)},
        warnings=[
            "water.upstream_level is above geometry.height, and the closed forms need a free surface from face to "
            "face. Only the model of stopelab run gives this discharge."
        ],
    )


def in_two_units(discharge: float) -> str:
    """A discharge in m³/s, also in the unit that pumps are sold by."""
    return f"{DISCHARGE.show(discharge, 4)}, or {6e4 * discharge:.4g} L/min"


def left_out(case: DikeCase) -> list[str]:
    """What the case has that the closed forms know nothing of."""
    material = case.material
    features = {
        "the core": case.core is not None,
        "the sloping abutments": case.geometry.abutment_angle < 90,
        "the vertical conductivity": material.vertical_conductivity not in (None, material.conductivity),
        "suction": material.retention != "sharp_front",
    }
    return [name for name, present in features.items() if present]


def _warnings(case: DikeCase, dike: seepage.Dike) -> list[str]:
    # Figs. 4.6 and 4.7, Table D.1 and the laboratory dike.
    slopes = spans(case, {"geometry.upstream_angle": (21.8, 37), "geometry.downstream_angle": (26.6, 45)})
    warnings = []
    if ignored := left_out(case):
        warnings.append(
            f"The closed forms leave out {' and '.join(ignored)}: they are for a uniform dike of "
            "material.conductivity and geometry.width."
        )
    if dike.downstream_level:
        level = Span("water.upstream_level over geometry.height", float(dike.upstream_level / dike.height), 0.4, 1)
        warnings += outside("eq. 4.20's calibration", *slopes, level)
        warnings.append("Schaffernak's and Casagrande's methods need water.downstream_level = 0.")
    else:
        warnings += outside("eq. 4.20", *slopes)
    if dike.downstream_level and dike.upstream_angle == dike.downstream_angle == 90:
        warnings.append("Dupuit's discharge is exact for vertical faces; use it. Eq. 4.20 understates it here.")
    return warnings


def _against_tailwater(dike: seepage.Dike) -> Profile:
    levels = np.linspace(0, dike.upstream_level, 41)
    by_level = replace(dike, downstream_level=levels)
    return Profile(
        "tailwater",
        "Discharge against tailwater",
        "A real discharge never rises with the tailwater; where a curve does, that is the method's error.",
        {
            "downstream_level": levels,
            "zhai": seepage.calibrated_dupuit(by_level),
            "dupuit": seepage.dupuit(by_level),
            "pavlovsky": seepage.pavlovsky(by_level).discharge,
        },
        "Downstream level (m)",
        "Discharge (m³/s)",
    )
