"""Zhai 2021, chapter 6: barricades of waste rock alone."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial

import numpy as np

from analytical import barricade as forms
from analytical.barricade_earlier import yang_2017_top_length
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
    AxesSettings,
    Figure,
    Layout,
    Panel,
    Series,
    SolveProgramme,
    closed_form,
    published,
)
from verification.problems.barricade.case import BarricadeCase
from verification.problems.barricade.closed_form import inputs
from verification.problems.barricade.onset import TOP_LENGTH
from verification.suite.barricades import LABORATORY
from verification.suite.thesis import BARRICADE

_HIGH_FILL = BARRICADE.changed({"fill.height": 12})
# The lengths that the text gives, by the fill's height and then by the interface's angle.
_PRINTED_LENGTHS: dict[float | None, dict[float, float]] = {9: {30: 1.4, 35: 1.4}, 12: {15: 5.4, 35: 2.1}}
# Table 6.2.
_CASES: dict[str, dict[str, dict[str, float]]] = {
    "Case 0": {"H = 9 m": {}, "H = 12 m": {"fill.height": 12}},
    "Case 1": {"Hd = 3 m": {"geometry.height": 3}, "Hd = 7 m": {"geometry.height": 7}},
    "Case 2": {"α2 = 34°": {"geometry.downstream_angle": 34}},
    "Case 3": {"φ = 40°": {"waste_rock.friction_angle": 40}},
}
_MESH_NOTE = "Where the top is pushed off, the required length grows as the cells shrink."


def _searched(programme: SolveProgramme, case: BarricadeCase) -> OnsetValue | None:
    """The cells scale with the barricade's height. The thesis's are 0.1 by 0.25 by 0.2 m in one of 5 m."""
    height = case.geometry.height
    width = case.geometry.width
    along = programme.pick(0.03, 0.02)
    up = programme.pick(0.05, 0.04)
    across = programme.pick(3, min(round(10 * width / height), 20))
    cells = {"mesh.size": [along * height, width, up * height], "mesh.cells_across": across, "solver.bracket": 0.05}
    case = meshed_for_its_floor(case.changed(cells))
    return programme.answer(solves.onset, case, seconds=10, key=TOP_LENGTH, limits=None)


def _closed_forms(x: Array, barricade: forms.Barricade, group: str = "") -> list[Series]:
    return [
        closed_form("Sliding (eq. 6.6)", x, forms.global_top_length(barricade), group),
        closed_form("Top wedge (eq. 6.27)", x, forms.local_top_length(barricade), group),
    ]


def _by_angle(programme: SolveProgramme, case: BarricadeCase, group: str = "") -> list[Series]:
    """The model's lengths, and any that the thesis prints for this barricade."""
    roughest = min(case.waste_rock.friction_angle, 40)
    angles: list[float] = programme.pick([15, 20, 27, 35], sorted({15, 16, 17, 18, 20, 25, 30, 35, roughest}))
    searches = [_searched(programme, case.changed({INTERFACE_ANGLE: angle})) for angle in angles]
    printed = _PRINTED_LENGTHS[case.fill.height] if case in (BARRICADE, _HIGH_FILL) else {}
    return [*onsets(angles, searches, group), published("FLAC3D", list(printed), list(printed.values()), group)]


def _length_panel(title: str, series: list[Series]) -> Panel:
    return Panel(title, INTERFACE_ANGLE_LABEL, TOP_LENGTH_LABEL, series, axes=FROM_ZERO)


def _states(angle: float, flac3d_results: Mapping[float, str], programme: SolveProgramme) -> Layout:
    """A panel for each top length, in m, of which the thesis gives FLAC3D's result."""
    case = meshed_for_its_floor(
        _HIGH_FILL.changed({INTERFACE_ANGLE: angle, **programme.pick({"mesh.cells_across": 4}, {})})
    )
    panels = [
        state_panel(programme, case.changed({TOP_LENGTH: length}), f"LBT = {length} m", result)
        for length, result in flac3d_results.items()
    ]
    return Layout(panels, STATE_CAPTION, columns=1, height=3.9)


def _beside_yang(programme: SolveProgramme) -> Layout:
    curve_angles = np.linspace(15, 38, 93)
    lengths = yang_2017_top_length(replace(inputs(_HIGH_FILL), interface_angle=curve_angles))
    yang = closed_form("Yang et al. 2017 (eq. 6.4)", curve_angles, lengths)
    panel = _length_panel("", [yang, *_by_angle(programme, _HIGH_FILL)])
    return Layout([panel], f"A barricade 5 m high and wide, under 12 m of fill. {_MESH_NOTE}", height=4.6)


def _cases(programme: SolveProgramme) -> Layout:
    panels = []
    for title, variants in _CASES.items():
        series = []
        for group, changes in variants.items():
            case = BARRICADE.changed(changes)
            curve_angles = np.linspace(15, case.waste_rock.friction_angle, 70)
            series += _closed_forms(curve_angles, replace(inputs(case), interface_angle=curve_angles), group)
            series += _by_angle(programme, case, group)
        panels.append(_length_panel(title, series))
    return Layout(panels, f"The cases of Table 6.2. The larger closed form governs. {_MESH_NOTE}")


def _widths(programme: SolveProgramme) -> Layout:
    widths = programme.pick([3, 5, 10, 30, 200], [3, 4, 5, 7, 10, 15, 20, 50, 100, 200])
    series = []
    for angle in (16, 30):
        case = BARRICADE.changed({INTERFACE_ANGLE: angle})
        group = f"δ = {angle}°"
        curve_widths = np.geomspace(3, 200, 80)
        series += _closed_forms(curve_widths, replace(inputs(case), width=curve_widths), group)
        searches = [_searched(programme, case.changed({"geometry.width": width})) for width in widths]
        series += onsets(widths, searches, group)
    series.append(published("FLAC3D", [5], [_PRINTED_LENGTHS[9][30]], "δ = 30°"))
    views = {"Full view": FROM_ZERO, "Enlarged": AxesSettings(xlim=(0, 21), ylim=(0, None))}
    panels = [Panel(title, "Drift width Ld (m)", TOP_LENGTH_LABEL, series, axes=axes) for title, axes in views.items()]
    return Layout(panels, f"Case 4 of Table 6.2. The larger closed form governs. {_MESH_NOTE}", height=4.2)


def _laboratory(programme: SolveProgramme) -> Layout:
    case = BARRICADE.changed(LABORATORY)
    curve_angles = np.linspace(20, 45, 76)
    angles: list[float] = programme.pick([20, 25, 30, 40], [20, 22.5, 25, 27.5, 30, 35, 40, 45])
    series = [
        *_closed_forms(curve_angles, replace(inputs(case), interface_angle=curve_angles)),
        *onsets(angles, [_searched(programme, case.changed({INTERFACE_ANGLE: angle})) for angle in angles]),
        published("The test of Nujaim et al. 2018", [30], [0.072]),
        published("The thesis's prediction", [30], [0.0593]),
    ]
    caption = "A barricade 0.09 m high and wide. Neither friction angle was measured: the thesis assumes 45° and 30°."
    return Layout([_length_panel("", series)], f"{caption} {_MESH_NOTE}", height=4.6)


_FIG_6_3 = {5.4: "stands, at 4.83 mm", 5.3: "slides by 4 m"}
_FIG_6_4 = {2.2: "stands, at 69.5 mm", 2.1: "yield coalesces, at 121 mm", 2.0: "the top slides by 2.153 m"}

FIGURES = [
    Figure("6.3", "A barricade on a smooth floor, δ = 15°", partial(_states, 15, _FIG_6_3)),
    Figure("6.4", "A barricade on a rough floor, δ = 35°", partial(_states, 35, _FIG_6_4)),
    Figure("6.5", "Required top length, beside Yang's solution", _beside_yang),
    Figure("6.8", "Required top length against the interface's friction", _cases),
    Figure("6.9", "Required top length against the drift's width", _widths),
    Figure("6.11", "Required top length of the laboratory barricade", _laboratory),
]
