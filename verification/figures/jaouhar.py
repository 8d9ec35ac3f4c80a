"""Jaouhar et al. 2018: arching in drained fill."""

from collections.abc import Mapping
from functools import partial

import numpy as np

from analytical import stope as forms
from fem.parallel.arrays import Array
from verification.figures import solves
from verification.figures.answers import ArchedStresses, points
from verification.figures.layout import (
    FROM_ZERO,
    AxesSettings,
    CellMap,
    Figure,
    Layout,
    Panel,
    SolveProgramme,
    closed_form,
    computed,
)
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
    return programme.answer(solves.arched, case, seconds=6)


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
    caption = "Eqs. 40 and 41 alone, as in the paper. Its text gives no sizes, so these are from Table 1."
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
    for prefix, stope in stopes.items():
        answer = _solved(programme, stope)
        title = f"{prefix}2B = {stope.width} m, φ = {stope.friction_angle}°"
        down.append(_centre_line_panel(_inputs(stope), answer, title))
        across.append(_width_panel(_inputs(stope), answer, title))
    caption = f"{_BONDED} Of the other solutions that the paper draws, Marston's and the overburden are shown."
    return Layout([*down, *across], caption, height=4.0)


def _principal_stresses(programme: SolveProgramme) -> Layout:
    answer = _solved(programme, TABLE_1[1])
    panels = []
    for title, sign in {"Major principal stress": 1, "Minor principal stress": -1}.items():
        maps = []
        if answer:
            xx, _, zz, _, _, xz = answer["stress"].T
            principal = (xx + zz) / 2 + sign * np.hypot((xx - zz) / 2, xz)
            both_halves = np.concatenate([answer["outlines"], answer["outlines"] * [-1, 1]])
            centres = np.insert(both_halves.mean(axis=1), 1, 0.0, axis=1)
            maps = [CellMap(f"{title} (kPa)", both_halves, centres, -np.tile(principal, 2), own_scale=True)]
        panels.append(Panel(title, "x (m)", "Height (m)", maps=maps, axes={"xlim": (-8, 8)}))
    caption = f"Case 1, computed here. Compression is negative, as in the paper's figure. {_BONDED}"
    return Layout(panels, caption, height=6.5)


def _stress_ratio(programme: SolveProgramme) -> Layout:
    stope = _inputs(TABLE_1[1])
    answer = _solved(programme, TABLE_1[1])
    offsets = np.linspace(0, stope.width / 2, 41)
    panels = []
    for depth_share in (0.5, 0.75):
        depth = depth_share * stope.height
        arc = forms.arc(stope, depth, offsets)
        ratio = _across_width(answer, "horizontal", depth_share) / _across_width(answer, "vertical", depth_share)
        series = [
            closed_form("The arc (eq. 39)", offsets, arc.horizontal / np.asarray(arc.vertical)),
            computed(points(answer, "offset"), ratio),
        ]
        panels.append(Panel(f"y = {depth:.4g} m", _OFFSET, "K = σh / σv", series, axes=FROM_ZERO))
    return Layout(panels, f"Case 1. {_BONDED}", height=4.0)


def _of_cases(*numbers: int) -> partial[Layout]:
    return partial(_stresses, {f"Case {number}, ": TABLE_1[number] for number in numbers})


_CALIBRATION = {"": ArchingStope(3, 40, 45), " ": ArchingStope(6, 30, 45)}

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
