"""Zhai 2021, chapter 6: barricades of waste rock alone."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from analytical import barricade as forms
from analytical.barricade_earlier import yang_2017_top_length
from verification.figures import solves
from verification.figures.common import FROM_ZERO, STATE_CAPTION, barricade_panel, for_its_floor, onsets
from verification.figures.sheet import Figure, Panel, Programme, Series, Sheet, closed, published
from verification.figures.solves import Found
from verification.problems.barricade.closed_form import inputs
from verification.problems.barricade.onset import TOP_LENGTH
from verification.suite.barricades import LABORATORY
from verification.suite.thesis import BARRICADE

_ANGLE = "interface.friction_angle"
_DELTA = "Interface friction angle δ (°)"
_LENGTH = "Required top length LBT (m)"
_HIGH_FILL = BARRICADE.changed({"fill.height": 12})
# The lengths that the text gives, by the fill's height and then by the interface's angle.
_PRINTED = {9: {30: 1.4, 35: 1.4}, 12: {15: 5.4, 35: 2.1}}
# Table 6.2.
_CASES: dict[str, dict[str, dict[str, float]]] = {
    "Case 0": {"H = 9 m": {}, "H = 12 m": {"fill.height": 12}},
    "Case 1": {"Hd = 3 m": {"geometry.height": 3}, "Hd = 7 m": {"geometry.height": 7}},
    "Case 2": {"α2 = 34°": {"geometry.downstream_angle": 34}},
    "Case 3": {"φ = 40°": {"waste_rock.friction_angle": 40}},
}
_MESH = "Where the top is pushed off, the required length grows as the cells shrink."


def _searched(programme: Programme, case: Any) -> Found:
    """The cells scale with the barricade's height. The thesis's are 0.1 by 0.25 by 0.2 m in one of 5 m."""
    height = case.geometry.height
    width = case.geometry.width
    along, up = programme.pick((0.03, 0.05), (0.02, 0.04))
    across = programme.pick(3, min(round(10 * width / height), 20))
    cells = {"mesh.size": [along * height, width, up * height], "mesh.cells_across": across, "solver.bracket": 0.05}
    case = for_its_floor(case.changed(cells))
    return programme.solved(solves.onset, case, seconds=10, key=TOP_LENGTH, limits=None)


def _closed_forms(x: Any, barricade: forms.Barricade, group: str = "") -> list[Series]:
    return [
        closed("Sliding (eq. 6.6)", x, forms.global_top_length(barricade), group),
        closed("Top wedge (eq. 6.27)", x, forms.local_top_length(barricade), group),
    ]


def _by_angle(programme: Programme, case: Any, group: str = "") -> list[Series]:
    """The model's lengths, and any that the thesis prints for this barricade."""
    most = case.waste_rock.friction_angle
    angles = programme.pick([15, 20, 27, 35], sorted({15, 16, 17, 18, 20, 25, 30, 35, min(most, 40)}))
    series = onsets(angles, [_searched(programme, case.changed({_ANGLE: angle})) for angle in angles], group)
    printed = _PRINTED[case.fill.height] if case in (BARRICADE, _HIGH_FILL) else {}
    return [*series, published("FLAC3D", list(printed), list(printed.values()), group)]


def _states(angle: float, flac3d: Mapping[float, str], programme: Programme) -> Sheet:
    case = for_its_floor(_HIGH_FILL.changed({_ANGLE: angle, **programme.pick({"mesh.cells_across": 4}, {})}))
    panels = []
    for length, words in flac3d.items():
        state = programme.solved(solves.barricade_state, case.changed({TOP_LENGTH: length}), seconds=20)
        panels.append(barricade_panel(f"LBT = {length} m", state, words))
    return Sheet(panels, STATE_CAPTION, columns=1, height=3.9)


def _beside_yang(programme: Programme) -> Sheet:
    line = np.linspace(15, 38, 93)
    yang = closed(
        "Yang et al. 2017 (eq. 6.4)", line, yang_2017_top_length(replace(inputs(_HIGH_FILL), interface_angle=line))
    )
    panel = Panel("", _DELTA, _LENGTH, [yang, *_by_angle(programme, _HIGH_FILL)], axes=FROM_ZERO)
    return Sheet([panel], f"A barricade 5 m high and wide, under 12 m of fill. {_MESH}", height=4.6)


def _cases(programme: Programme) -> Sheet:
    panels = []
    for title, variants in _CASES.items():
        series = []
        for group, changes in variants.items():
            case = BARRICADE.changed(changes)
            line = np.linspace(15, case.waste_rock.friction_angle, 70)
            series += _closed_forms(line, replace(inputs(case), interface_angle=line), group)
            series += _by_angle(programme, case, group)
        panels.append(Panel(title, _DELTA, _LENGTH, series, axes=FROM_ZERO))
    return Sheet(panels, f"The cases of Table 6.2. The larger closed form governs. {_MESH}")


def _widths(programme: Programme) -> Sheet:
    widths = programme.pick([3, 5, 10, 30, 200], [3, 4, 5, 7, 10, 15, 20, 50, 100, 200])
    series = []
    for angle in (16, 30):
        case = BARRICADE.changed({_ANGLE: angle})
        group = f"δ = {angle}°"
        line = np.geomspace(3, 200, 80)
        series += _closed_forms(line, replace(inputs(case), width=line), group)
        series += onsets(widths, [_searched(programme, case.changed({"geometry.width": at})) for at in widths], group)
    series.append(published("FLAC3D", [5], [_PRINTED[9][30]], "δ = 30°"))
    views: dict[str, dict[str, Any]] = {"Full view": FROM_ZERO, "Enlarged": {"xlim": (0, 21), **FROM_ZERO}}
    panels = [Panel(title, "Drift width Ld (m)", _LENGTH, series, axes=axes) for title, axes in views.items()]
    return Sheet(panels, f"Case 4 of Table 6.2. The larger closed form governs. {_MESH}", height=4.2)


def _laboratory(programme: Programme) -> Sheet:
    case = BARRICADE.changed(LABORATORY)
    line = np.linspace(20, 45, 76)
    angles: list[float] = programme.pick([20, 25, 30, 40], [20, 22.5, 25, 27.5, 30, 35, 40, 45])
    series = [
        *_closed_forms(line, replace(inputs(case), interface_angle=line)),
        *onsets(angles, [_searched(programme, case.changed({_ANGLE: angle})) for angle in angles]),
        published("The test of Nujaim et al. 2018", [30], [0.072]),
        published("The thesis's prediction", [30], [0.0593]),
    ]
    caption = "A barricade 0.09 m high and wide. Neither friction angle was measured: the thesis assumes 45° and 30°."
    return Sheet([Panel("", _DELTA, _LENGTH, series, axes=FROM_ZERO)], f"{caption} {_MESH}", height=4.6)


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
