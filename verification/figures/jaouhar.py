"""Jaouhar et al. 2018: arching in drained fill."""

from collections.abc import Mapping
from functools import partial

import numpy as np

from analytical import stope as forms
from fem.parallel.arrays import Array
from verification.figures.agreement import against, pairs_against, sentences
from verification.figures.layout import (
    FROM_ZERO,
    AxesSettings,
    CellMap,
    Figure,
    Layout,
    Panel,
    closed_form,
    computed,
)
from verification.solves.answers import ArchedStresses, points
from verification.solves.programme import SolveProgramme
from verification.solves.stopes import arched
from verification.suite.stopes import TABLE_1, ArchingStope

_STRESSES = {"Vertical σv": "vertical", "Horizontal σh": "horizontal"}
_ARC = "The arc (eqs. 34 to 41)"
_OFFSET = "From the centre line x (m)"
_STRESS = "Stress (kPa)"
_BONDED = (
    "The fill is bonded to its walls, as in the paper's FLAC model. The cells beside a wall are then a shear band, in "
    "which σv falls to σh."
)


def _inputs(stope: ArchingStope) -> forms.Stope:
    return forms.Stope(height=stope.height, width=stope.width, unit_weight=18, friction_angle=stope.friction_angle)


def _solved(programme: SolveProgramme, stope: ArchingStope) -> ArchedStresses | None:
    case = stope.case().changed({"interface.bonded": True, "mesh.size": stope.width / programme.pick(16, 24)})
    return programme.answer(arched, case, seconds=6)


def _across_width(answer: ArchedStresses | None, stress: str, depth_share: float) -> Array:
    """The "vertical" or the "horizontal" stress at each offset, at a depth that is on the grid."""
    grid = np.atleast_2d(points(answer, stress))
    return grid[:, round(depth_share * (grid.shape[1] - 1))]


def _correction(_: SolveProgramme) -> Layout:
    panels = []
    offset_shares = np.linspace(-1, 1, 201)
    for title, (width, lower, higher) in {"Narrow": (4.5, 20, 45), "Wide": (15, 45, 80)}.items():
        series = []
        for angle in (25, 30, 35, 40):
            for name, height in {"The lower stope": lower, "The higher stope": higher}.items():
                stope = _inputs(ArchingStope(width, angle, height))
                correction = forms.arc_correction(stope, offset_shares * width / 2)
                series.append(closed_form(name, offset_shares, correction, f"φ = {angle}°"))
        heading = f"{title}: 2B = {width} m, H = {lower} and {higher} m"
        panels.append(Panel(heading, "x / B", "Correction factor ξ", series))
    factors = np.array([series.y for panel in panels for series in panel.series])
    centre = factors[:, len(offset_shares) // 2]
    at_walls = factors[:, -1]
    caption = sentences(
        "Eqs. 40 and 41 alone, as in the paper. The factor rises with friction, and on the centre line the stope's",
        "size does not change it.",
        f"It is {centre.min():.2f} to {centre.max():.2f} there, and {at_walls.min():.2f} to {at_walls.max():.2f} at",
        "the walls.",
        "The paper's text gives no sizes and no value, so the sizes are from Table 1.",
    )
    return Layout(panels, caption, height=4.2)


def _centre_line_panel(stope: forms.Stope, answer: ArchedStresses | None, title: str) -> Panel:
    depths = np.linspace(0, stope.height, 91)
    solutions = {
        _ARC: forms.arc(stope, depths),
        "Marston": forms.marston(stope, depths),
        "Overburden": forms.overburden(stope, depths),
    }
    series = []
    for group, stress in _STRESSES.items():
        series += [closed_form(name, getattr(stresses, stress), depths, group) for name, stresses in solutions.items()]
        series.append(computed(np.atleast_2d(points(answer, stress))[0], points(answer, "depth"), group))
    at_floor = float(forms.arc(stope, stope.height).vertical)
    axes = AxesSettings(xlim=(0, 1.7 * at_floor), ylim=(0, float(stope.height)))
    return Panel(f"{title}: centre line", _STRESS, "Depth y (m)", series, downward=True, axes=axes)


def _width_panel(stope: forms.Stope, answer: ArchedStresses | None, title: str) -> Panel:
    offsets = np.linspace(0, stope.width / 2, 41)
    depth = 0.75 * stope.height
    series = []
    for group, stress in _STRESSES.items():
        marston = getattr(forms.marston(stope, depth), stress)
        series += [
            closed_form(_ARC, offsets, getattr(forms.arc(stope, depth, offsets), stress), group),
            closed_form("Marston", offsets[[0, -1]], [marston, marston], group),
            computed(points(answer, "offset"), _across_width(answer, stress, 0.75), group),
        ]
    return Panel(f"{title}: y = {depth:.4g} m", _OFFSET, _STRESS, series, axes=FROM_ZERO)


def _stresses(stopes: Mapping[str, ArchingStope], programme: SolveProgramme) -> Layout:
    """Down each centre line, and across each width at three quarters of the depth. The keys start the titles."""
    down = []
    across = []
    gaps = []
    for prefix, stope in stopes.items():
        answer = _solved(programme, stope)
        title = f"{prefix}2B = {stope.width} m, φ = {stope.friction_angle}°"
        down.append(_centre_line_panel(_inputs(stope), answer, title))
        across.append(_width_panel(_inputs(stope), answer, title))
        arc = forms.arc(_inputs(stope), 0.75 * stope.height)
        for symbol, stress in {"σv": "vertical", "σh": "horizontal"}.items():
            subject = f"{prefix.rstrip(', ')}: {symbol}" if stress == "vertical" else symbol
            gaps.append(against(_across_width(answer, stress, 0.75)[0], getattr(arc, stress), "the arc's", subject))
    caption = sentences(
        "Arching holds the stresses far under the overburden. The paper finds its arc close to FLAC, which it was",
        "fitted to.",
        "The model is set beside it on the centre line, at three quarters of the depth." if any(gaps) else "",
        *gaps,
        _BONDED,
        "The paper also draws Handy's and Jahanbakhshzadeh's solutions, whose equations it does not give.",
    )
    return Layout([*down, *across], caption, height=4.0)


def _principal_stresses(programme: SolveProgramme) -> Layout:
    answer = _solved(programme, TABLE_1[1])
    panels = []
    peaks = []
    for title, sign in {"Major principal stress": 1, "Minor principal stress": -1}.items():
        maps = []
        if answer:
            xx, _, zz, _, _, xz = answer["stress"].T
            principal = (xx + zz) / 2 + sign * np.hypot((xx - zz) / 2, xz)
            both_halves = np.concatenate([answer["outlines"], answer["outlines"] * [-1, 1]])
            centres = np.insert(both_halves.mean(axis=1), 1, 0.0, axis=1)
            maps = [CellMap(f"{title} (kPa)", both_halves, centres, -np.tile(principal, 2), own_scale=True, bands=10)]
            peaks.append(f"The {title.lower()} reaches {principal.max():.0f} kPa.")
        panels.append(Panel(title, "x (m)", "Height (m)", maps=maps, axes={"xlim": (-8, 8)}))
    caption = sentences(
        "Case 1, computed here, with compression negative as in the paper. As there, the stresses level off with",
        "depth, and are highest on the centre line.",
        *peaks,
        "The overburden at the floor is 810 kPa. The paper prints no value.",
        _BONDED,
    )
    return Layout(panels, caption, height=6.5)


def _stress_ratio(programme: SolveProgramme) -> Layout:
    stope = _inputs(TABLE_1[1])
    answer = _solved(programme, TABLE_1[1])
    offsets = np.linspace(0, stope.width / 2, 41)
    panels = []
    on_the_centre = []
    for depth_share in (0.5, 0.75):
        depth = depth_share * stope.height
        arc = forms.arc(stope, depth, offsets)
        ratio = _across_width(answer, "horizontal", depth_share) / _across_width(answer, "vertical", depth_share)
        series = [
            closed_form("The arc (eq. 39)", offsets, arc.horizontal / np.asarray(arc.vertical)),
            computed(points(answer, "offset"), ratio),
        ]
        on_the_centre.append((ratio[0], np.asarray(series[0].y)[0]))
        panels.append(Panel(f"y = {depth:.4g} m", _OFFSET, "K = σh / σv", series, axes=FROM_ZERO))
    to_see = "Case 1. The ratio rises from the centre line towards the wall, as in the paper."
    gap = pairs_against(on_the_centre, "the arc's", "On the centre line the model's")
    return Layout(panels, sentences(to_see, gap, _BONDED), height=4.0)


def _of_cases(*numbers: int) -> partial[Layout]:
    return partial(_stresses, {f"Case {number}, ": TABLE_1[number] for number in numbers})


_CALIBRATION = {"Narrow, ": ArchingStope(3, 40, 45), "Wider, ": ArchingStope(6, 30, 45)}

FIGURES = [
    Figure("4", "The arc's correction factor", _correction),
    Figure("5", "Stresses in the two stopes of the calibration", partial(_stresses, _CALIBRATION)),
    Figure("7", "Principal stresses in case 1", _principal_stresses),
    Figure("8", "Stresses in case 1", _of_cases(1)),
    Figure("9", "The stress ratio across case 1", _stress_ratio),
    Figure("10", "Stresses in case 2", _of_cases(2)),
    Figure("11", "Stresses in cases 3 and 4", _of_cases(3, 4)),
    Figure("12", "Stresses in cases 5 and 6", _of_cases(5, 6)),
]
