"""Zhai 2021, chapter 5: barricades with shotcrete."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from analytical import shotcrete as forms
from fem.parallel.arrays import Array
from verification.figures import solves
from verification.figures.answers import OnsetValue
from verification.figures.barricades import (
    INTERFACE_ANGLE,
    INTERFACE_ANGLE_LABEL,
    STATE_CAPTION,
    TOP_LENGTH_LABEL,
    meshed_for_its_floor,
    state_panel,
)
from verification.figures.from_answers import onsets
from verification.figures.layout import (
    FROM_ZERO,
    Figure,
    Layout,
    Panel,
    SolveProgramme,
    closed_form,
    computed,
    published,
)
from verification.problems.barricade.case import BarricadeCase, too_steep
from verification.problems.barricade.closed_form import inputs
from verification.suite.shotcrete import LENGTHS, SMOOTH_EDGED, TABLE_5_1

_ANGLES = list(TABLE_5_1)
# Table 5.3. The thesis gives each range by its ends; the middle value is the base case's.
_VARIED = {
    "Fill height": ("fill.height", "H = {} m", (10, 12, 14)),
    "Drift width": ("geometry.width", "Ld = {} m", (3, 5, 7)),
    "Barricade height": ("geometry.height", "Hd = {} m", (3, 5, 7)),
    "Waste rock": ("waste_rock.friction_angle", "φ = {}°", (34, 38, 40)),
}
# Tables 5.1 and 5.2: the closed form over FLAC3D, for the cohesion and the length, by whether it is calibrated.
_PRINTED_RATIOS = {
    False: (
        (1.12, 1.21, 1.61, 2.38, 2.12, -0.55, -3.3, -4.28, -5.35),
        (1.1, 1.15, 1.36, 2.17, 1.82, -2.11, -2.5, -2.93, -3.07),
    ),
    True: (
        (1.04, 0.97, 1.03, 1.0, 0.93, 1.1, 1.44, 1.76, 2.07),
        (1.03, 0.92, 0.88, 0.91, 0.77, 0.98, 1.02, 1.15, 1.19),
    ),
}
_EDGES_NOTE = "The model's shotcrete has no friction on its edges, which is the safer case. Coarse cells ask for less."


class _Requirement(NamedTuple):
    """An input that is searched, with its axis label, its equation, its column of Table 5.1 and its base case."""

    key: str
    label: str
    equation: str
    column: int | None
    case: BarricadeCase = SMOOTH_EDGED


_COHESION = _Requirement("shotcrete.cohesion", "Required cohesion cs (kPa)", "Eq. 5.29", 0)
_LENGTH = _Requirement("shotcrete.top_length", "Required shotcrete length LSL (m)", "Eq. 5.30", 1)
_TOP = _Requirement(
    "geometry.top_length", TOP_LENGTH_LABEL, "Eq. 5.31", None, SMOOTH_EDGED.changed({"shotcrete.cohesion": 200})
)


def _layer(case: BarricadeCase) -> forms.Shotcrete:
    assert case.shotcrete
    return forms.Shotcrete(**case.shotcrete.model_dump(include={"height", "top_length", "cohesion"}))


def _by_closed_form(
    requirement: _Requirement, case: BarricadeCase, angles: Array, *, calibrated: bool = True
) -> float | Array:
    """The required value at some interface angles, in degrees."""
    barricade = replace(inputs(case), interface_angle=angles)
    if requirement is _TOP:
        return forms.required_top_length(barricade, _layer(case), calibrated=calibrated).governing
    form = forms.required_cohesion if requirement is _COHESION else forms.required_length
    return form(barricade, _layer(case), case.geometry.top_length, calibrated=calibrated).governing


def _searched(
    programme: SolveProgramme, requirement: _Requirement, case: BarricadeCase, angle: float
) -> OnsetValue | None:
    coarse = {"mesh.size": [0.15, 1, 0.33], "mesh.cells_across": 3, "solver.bracket": 0.1}
    case = case.changed({INTERFACE_ANGLE: angle, **programme.pick(coarse, {})})
    if requirement is _TOP:
        case = meshed_for_its_floor(case)
    limits = LENGTHS if requirement is _LENGTH else None
    seconds = 30 if requirement is _TOP else 8
    return programme.answer(solves.onset, case, seconds=seconds, key=requirement.key, limits=limits)


def _plane_depth(_: SolveProgramme) -> Layout:
    changes = {"geometry.downstream_angle": 50, "fill.unit_weight": 20, "waste_rock.unit_weight": 20}
    case = SMOOTH_EDGED.changed(changes | {"shotcrete.cohesion": 200})
    depths = np.linspace(0.5, 4, 71)
    needed = forms.required_length(inputs(case), _layer(case), 0.6, 1.5, calibrated=False, plane_depth=depths)
    series = [closed_form("Eqs. 5.23 and 5.25", depths, needed.local_mode)]
    caption = (
        "Closed forms alone, as in the thesis: a safety factor of 1.5, with shotcrete 2 m high. A downstream slope of "
        "50° could not stand in the model."
    )
    return Layout([Panel("", "Depth of the sliding plane h (m)", _LENGTH.label, series)], caption, height=4.4)


def _states(cases: Mapping[str, tuple[BarricadeCase, str]], programme: SolveProgramme) -> Layout:
    """A panel for each title, with its case and FLAC3D's result."""
    cells = programme.pick({"mesh.cells_across": 4}, {})
    panels = [state_panel(programme, case.changed(cells), title, result) for title, (case, result) in cases.items()]
    return Layout(panels, STATE_CAPTION, columns=1, height=3.6)


def _by_cohesion(angle: float, flac3d_results: Mapping[int, str]) -> dict[str, tuple[BarricadeCase, str]]:
    """The cases of `_states` on one floor, from FLAC3D's result for each cohesion in kPa."""
    return {
        f"cs = {cohesion} kPa": (SMOOTH_EDGED.changed({INTERFACE_ANGLE: angle, "shotcrete.cohesion": cohesion}), result)
        for cohesion, result in flac3d_results.items()
    }


def _ratios(programme: SolveProgramme, *, calibrated: bool) -> Layout:
    angles = programme.pick([15, 16, 18, 21, 25, 30, 40], _ANGLES)
    table = "5.2" if calibrated else "5.1"
    equation = "5.28" if calibrated else "5.27"
    requirements = {"cs ratio": _COHESION, "LSL ratio": _LENGTH}
    series = []
    for (group, requirement), printed in zip(requirements.items(), _PRINTED_RATIOS[calibrated], strict=True):
        searches = [_searched(programme, requirement, SMOOTH_EDGED, angle) for angle in angles]
        modelled, *_bounds = onsets(angles, searches)
        required = _by_closed_form(requirement, SMOOTH_EDGED, np.array(modelled.x), calibrated=calibrated)
        ratios = required / np.array(modelled.y)
        series += [
            computed(modelled.x, ratios, group, "Over the model", notes=modelled.notes, joined=True),
            published(f"Over FLAC3D (Table {table})", _ANGLES, printed, group),
        ]
    series.append(closed_form("FS = 1", [15, 40], [1, 1]))
    caption = (
        f"What eq. {equation} asks for, over what the model needs. Under 1, the closed form is on the "
        f"unsafe side. An angle at which the model needs no shotcrete has no ratio. {_EDGES_NOTE}"
    )
    return Layout([Panel("", INTERFACE_ANGLE_LABEL, "FS, as closed form over numerical", series)], caption, height=4.6)


def _varied(requirement: _Requirement, titles: tuple[str, ...], programme: SolveProgramme) -> Layout:
    """A requirement against the interface's angle, with a panel for some of the inputs of `_VARIED`."""
    panels = []
    smoothest = 16 if requirement is _TOP else 15
    angles = programme.pick([smoothest, 21, 30], _ANGLES)
    curve_angles = np.linspace(15, 40, 101)
    for title in titles:
        key, template, values = _VARIED[title]
        series = []
        for value in values:
            case = requirement.case.changed({key: value})
            group = template.format(value)
            required = _by_closed_form(requirement, case, curve_angles)
            series.append(closed_form(requirement.equation, curve_angles, required, group))
            if not too_steep(case):
                series += onsets(angles, [_searched(programme, requirement, case, angle) for angle in angles], group)
            if requirement.column is not None and value == requirement.case.get(key):
                printed = [row[requirement.column] for row in TABLE_5_1.values()]
                series.append(published("FLAC3D (Table 5.1)", _ANGLES, printed, group))
        panels.append(Panel(title, INTERFACE_ANGLE_LABEL, requirement.label, series, axes=FROM_ZERO))
    caption = "The cases of Table 5.3."
    if "Waste rock" in titles:
        caption += " Waste rock of 34° cannot stand on these 37° slopes, so it has no computed points."
    return Layout(panels, f"{caption} {_EDGES_NOTE}")


_LOW_FILL = {"fill.height": 9, "shotcrete.cohesion": 300, "shotcrete.top_length": 0.3}
_FIG_5_6 = {
    "No shotcrete": (SMOOTH_EDGED.changed({"fill.height": 9, "shotcrete": None}), "the top slides by 3 m"),
    "Shotcrete": (SMOOTH_EDGED.changed(_LOW_FILL), "stands, at 8 mm"),
}
_FIG_5_7 = _by_cohesion(16, {1020: "stands, at 6 mm", 1010: "slides by 1 m"})
_FIG_5_8 = _by_cohesion(30, {150: "stands, at 42 mm", 140: "yield coalesces, at 130 mm", 130: "slides by 1 m"})

FIGURES = [
    Figure("5.4", "Shotcrete needed against the depth of the sliding plane", _plane_depth),
    Figure("5.6", "A barricade without and with shotcrete", partial(_states, _FIG_5_6)),
    Figure("5.7", "Shotcrete on a smooth floor, δ = 16°", partial(_states, _FIG_5_7)),
    Figure("5.8", "Shotcrete on a rough floor, δ = 30°", partial(_states, _FIG_5_8)),
    Figure("5.9", "The shotcrete's closed form before calibration", partial(_ratios, calibrated=False)),
    Figure("5.10", "The shotcrete's closed form after calibration", partial(_ratios, calibrated=True)),
    Figure("5.11", "Required cohesion of shotcrete 0.4 m long", partial(_varied, _COHESION, tuple(_VARIED))),
    Figure("5.12", "Required length of shotcrete of 500 kPa", partial(_varied, _LENGTH, tuple(_VARIED))),
    Figure(
        "5.13",
        "Required top length under shotcrete of 200 kPa",
        partial(_varied, _TOP, ("Fill height", "Barricade height")),
    ),
]
