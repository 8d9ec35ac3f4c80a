"""Zhai 2021, chapter 6: barricades of waste rock alone."""

from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from analytical import barricade as forms
from analytical.barricade_earlier import yang_2017_top_length
from fem.parallel.arrays import Array
from verification.figures.agreement import against, sentences
from verification.figures.barricades import (
    BY_THE_THESIS,
    INTERFACE_ANGLE,
    INTERFACE_ANGLE_LABEL,
    TOP_LENGTH_LABEL,
    DesignValue,
    Flac3dState,
    across_the_onset,
)
from verification.figures.from_answers import found_values, onsets
from verification.figures.layout import FROM_ZERO, AxesSettings, Figure, Layout, Panel, Series, closed_form, published
from verification.problems.barricade.case import BarricadeCase
from verification.problems.barricade.closed_form import inputs
from verification.problems.barricade.onset import TOP_LENGTH
from verification.solves.answers import OnsetSearch
from verification.solves.programme import SolveProgramme
from verification.suite import thesis
from verification.suite.barricades import ON_A_ROUGH_FLOOR, ON_A_SMOOTH_FLOOR
from verification.suite.laboratory import LABORATORY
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
_WIDTHS = (3, 4, 5, 7, 10, 15, 20, 50, 100, 200)
# Table F.3 finds cells of this width, in m, fine enough. A wide drift gets wider ones.
_ACROSS = 0.5
_MOST_ACROSS = 20
_CELLS_NOTE = (
    "The cells are Table F.3's, of 0.1 by 0.5 by 0.2 m; a top that is pushed off needs more length on finer ones."
)
_GOVERNING = "the larger of eqs. 6.6 and 6.27"


class _Lengths(NamedTuple):
    """Some searches as series, and their onsets beside the closed forms' and beside those that the thesis prints."""

    series: list[Series]
    computed: Array
    governing: Array
    printed: Array


def _searched(programme: SolveProgramme, case: BarricadeCase) -> OnsetSearch | None:
    if case.mesh.size:
        across = max(_ACROSS, case.geometry.width / 2 / _MOST_ACROSS)
        case = case.changed({"mesh.size": [0.1, across, 0.2]})
    return thesis.search(programme, case, TOP_LENGTH)


def _closed_forms(x: Array, barricade: forms.Barricade, group: str = "") -> list[Series]:
    return [
        closed_form("Sliding (eq. 6.6)", x, forms.global_top_length(barricade), group),
        closed_form("Top wedge (eq. 6.27)", x, forms.local_top_length(barricade), group),
    ]


def _governing(barricade: forms.Barricade) -> Array:
    return np.asarray(np.maximum(forms.global_top_length(barricade), forms.local_top_length(barricade)))


def _angles(programme: SolveProgramme, case: BarricadeCase) -> list[float]:
    """Table 6.2 gives the range, and these crowd its smooth end, where the mode changes."""
    return programme.thinned([15, 16, 17, 18, 20, 25, 30, 35, case.waste_rock.friction_angle], 5)


def _by_angle(programme: SolveProgramme, case: BarricadeCase, angles: list[float], group: str = "") -> _Lengths:
    searches = [_searched(programme, case.changed({INTERFACE_ANGLE: angle})) for angle in angles]
    printed = _PRINTED_LENGTHS[case.fill.height] if case in (BARRICADE, _HIGH_FILL) else {}
    return _Lengths(
        [*onsets(angles, searches, group), published("FLAC3D", list(printed), list(printed.values()), group)],
        found_values(searches),
        _governing(replace(inputs(case), interface_angle=np.array(angles, float))),
        np.array([printed.get(angle, np.nan) for angle in angles]),
    )


def _length_panel(title: str, series: list[Series]) -> Panel:
    return Panel(title, INTERFACE_ANGLE_LABEL, TOP_LENGTH_LABEL, series, axes=FROM_ZERO)


def _beside_yang(programme: SolveProgramme) -> Layout:
    def by_yang(angles: Array) -> Array:
        return np.asarray(yang_2017_top_length(replace(inputs(_HIGH_FILL), interface_angle=angles)))

    angles = _angles(programme, _HIGH_FILL)
    lengths = _by_angle(programme, _HIGH_FILL, angles)
    curve_angles = np.linspace(15, 38, 93)
    yang = closed_form("Yang et al. 2017 (eq. 6.4)", curve_angles, by_yang(curve_angles))
    caption = sentences(
        "A barricade 5 m high and wide, under 12 m of fill. The thesis finds Yang's solution poor at every angle.",
        against(by_yang(np.array(angles, float)), lengths.computed, "the model", "Here it"),
        against(lengths.computed, lengths.printed, "FLAC3D's printed lengths"),
        BY_THE_THESIS,
        _CELLS_NOTE,
    )
    return Layout([_length_panel("", [yang, *lengths.series])], caption, height=4.6)


def _cases(programme: SolveProgramme) -> Layout:
    panels = []
    solved = []
    for title, variants in _CASES.items():
        series = []
        for group, changes in variants.items():
            case = BARRICADE.changed(changes)
            curve_angles = np.linspace(15, case.waste_rock.friction_angle, 70)
            solved.append(_by_angle(programme, case, _angles(programme, case), group))
            series += _closed_forms(curve_angles, replace(inputs(case), interface_angle=curve_angles), group)
            series += solved[-1].series
        panels.append(_length_panel(title, series))
    lengths = [each.computed for each in solved]
    caption = sentences(
        "The cases of Table 6.2. The top is pushed off, but for smooth floors under high fill or a low barricade,",
        "which slide.",
        against(lengths, [each.governing for each in solved], f"{_GOVERNING}; over is its unsafe side"),
        against(lengths, [each.printed for each in solved], "FLAC3D's printed lengths", "It"),
        BY_THE_THESIS,
        _CELLS_NOTE,
    )
    return Layout(panels, caption)


def _widths(programme: SolveProgramme) -> Layout:
    widths = programme.thinned(_WIDTHS, 4)
    curve_widths = np.geomspace(3, 200, 80)
    series = []
    gaps = []
    for angle in (16, 30):
        case = BARRICADE.changed({INTERFACE_ANGLE: angle})
        group = f"δ = {angle}°"
        searches = [_searched(programme, case.changed({"geometry.width": width})) for width in widths]
        series += _closed_forms(curve_widths, replace(inputs(case), width=curve_widths), group)
        series += onsets(widths, searches, group)
        governing = _governing(replace(inputs(case), width=np.array(widths, float)))
        gaps.append(against(found_values(searches), governing, _GOVERNING, f"At {angle}° the model"))
    series.append(published("FLAC3D", [5], [_PRINTED_LENGTHS[9][30]], "δ = 30°"))
    views = {"Full view": FROM_ZERO, "Enlarged": AxesSettings(xlim=(0, 21), ylim=(0, None))}
    panels = [Panel(title, "Drift width Ld (m)", TOP_LENGTH_LABEL, series, axes=axes) for title, axes in views.items()]
    to_see = "Case 4 of Table 6.2. The walls hold less of a wider barricade, which on the smooth floor then slides."
    return Layout(panels, sentences(to_see, *gaps, BY_THE_THESIS, _CELLS_NOTE), height=4.2)


def _laboratory(programme: SolveProgramme) -> Layout:
    case = BARRICADE.changed(LABORATORY | {"solver.bracket": 0.05})
    curve_angles = np.linspace(20, 45, 76)
    angles: list[float] = programme.thinned([20, 22.5, 25, 27.5, 30, 35, 40, 45], 4)
    lengths = _by_angle(programme, case, angles)
    series = [
        *_closed_forms(curve_angles, replace(inputs(case), interface_angle=curve_angles)),
        *lengths.series,
        published("The test of Nujaim et al. 2018", [30], [0.072]),
        published("The thesis's prediction", [30], [0.0593]),
    ]
    caption = sentences(
        "A barricade 0.09 m high and wide. The thesis draws its closed forms alone, which ask for 18% less at 30°",
        "than the length that slid in the test: that is the unsafe side. Neither friction angle was measured; it",
        "assumes 45° and 30°.",
        against(lengths.computed, lengths.governing, f"{_GOVERNING}, on a case file's default cells"),
        BY_THE_THESIS,
    )
    return Layout([_length_panel("", series)], caption, height=4.6)


_TOP = DesignValue(TOP_LENGTH, "LBT", "m")
_FIG_6_3 = {5.4: Flac3dState("stands, at", 4.83), 5.3: Flac3dState("slides by", 4000)}
_FIG_6_4 = {
    2.2: Flac3dState("stands, at", 69.5),
    2.1: Flac3dState("yield coalesces, at", 121),
    2.0: Flac3dState("the top slides by", 2153),
}
_SLIDES = "The barricade slides as a block, with no band of shear in it, so only the jump tells standing from failing."
_SHEARS = "The top is pushed off, along a band of active shear from one slope to the other."

FIGURES = [
    Figure(
        "6.3",
        "A barricade on a smooth floor, δ = 15°",
        partial(across_the_onset, ON_A_SMOOTH_FLOOR, _TOP, _FIG_6_3, _SLIDES),
    ),
    Figure(
        "6.4",
        "A barricade on a rough floor, δ = 35°",
        partial(across_the_onset, ON_A_ROUGH_FLOOR, _TOP, _FIG_6_4, _SHEARS),
    ),
    Figure("6.5", "Required top length, beside Yang's solution", _beside_yang),
    Figure("6.8", "Required top length against the interface's friction", _cases),
    Figure("6.9", "Required top length against the drift's width", _widths),
    Figure("6.11", "Required top length of the laboratory barricade", _laboratory),
]
