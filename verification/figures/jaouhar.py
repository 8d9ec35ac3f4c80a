"""Jaouhar et al. 2018: arching in drained fill."""

from collections.abc import Mapping
from functools import partial

import numpy as np

from analytical import stope as forms
from verification.figures import solves
from verification.figures.common import FROM_ZERO, case_of
from verification.figures.sheet import Figure, Map, Panel, Programme, Sheet, closed, computed
from verification.figures.solves import Found
from verification.suite.stopes import TABLE_1

# The full width, the friction angle and the height.
Sizes = tuple[float, float, float]
_STRESSES = {"Vertical σv": "vertical", "Horizontal σh": "horizontal"}
_ARC = "The arc (eqs. 34 to 41)"
_OFFSET = "From the centre line x (m)"
_STRESS = "Stress (kPa)"
_BONDED = (
    "The fill is bonded to its walls, as in the paper's FLAC model. The cells beside a wall are then a shear band, in "
    "which σv falls to σh."
)


def _stope(width: float, angle: float, height: float) -> forms.Stope:
    return forms.Stope(height=height, width=width, unit_weight=18, friction_angle=angle)


def _filled(programme: Programme, width: float, angle: float, height: float) -> Found:
    fill = {"unit_weight": 18, "friction_angle": angle, "youngs_modulus": 3e5, "poisson_ratio": 0.2, "lifts": 15}
    tables = {"geometry": {"height": height, "width": width}, "fill": fill, "interface.bonded": True}
    case = case_of("stope", tables | {"mesh.size": width / programme.pick(16, 24)})
    return programme.solved(solves.arched, case, seconds=6)


def _across(found: Found, stress: str, share: float) -> np.ndarray:
    """At a share of the depth, which is a row of the grid."""
    return np.asarray(found[stress][:, round(share * (len(found["depth"]) - 1))] if found else found[stress])


def _correction(_: Programme) -> Sheet:
    panels = []
    shares = np.linspace(-1, 1, 201)
    for title, (width, heights) in {"Narrow": (4.5, (20, 45)), "Wide": (15, (45, 80))}.items():
        series = [
            closed(
                words, shares, forms.arc_correction(_stope(width, angle, height), shares * width / 2), f"φ = {angle}°"
            )
            for angle in (25, 30, 35, 40)
            for words, height in zip(("The lower stope", "The higher stope"), heights, strict=True)
        ]
        panels.append(
            Panel(
                "{}: 2B = {} m, H = {} and {} m".format(title, width, *heights), "x / B", "Correction factor ξ", series
            )
        )
    return Sheet(
        panels, "Eqs. 40 and 41 alone, as in the paper. Its text gives no sizes, so these are from Table 1.", height=4.2
    )


def _pair(programme: Programme, sizes: Sizes, title: str) -> tuple[Panel, Panel]:
    """Down the centre line, and across the width at three quarters of the depth."""
    stope = _stope(*sizes)
    found = _filled(programme, *sizes)
    (width, angle, height) = sizes
    depths = np.linspace(0, height, 91)
    offsets = np.linspace(0, width / 2, 41)
    depth = 0.75 * height
    down = []
    across = []
    for group, stress in _STRESSES.items():
        marston = getattr(forms.marston(stope, depth), stress)
        down += [
            closed(_ARC, getattr(forms.arc(stope, depths), stress), depths, group),
            closed("Marston", getattr(forms.marston(stope, depths), stress), depths, group),
            closed("Overburden", getattr(forms.overburden(stope, depths), stress), depths, group),
            computed(np.atleast_2d(found[stress])[0], found["depth"], group),
        ]
        across += [
            closed(_ARC, offsets, getattr(forms.arc(stope, depth, offsets), stress), group),
            closed("Marston", offsets[[0, -1]], [marston] * 2, group),
            computed(found["offset"], _across(found, stress, 0.75), group),
        ]
    reach = {"xlim": (0, 1.7 * float(forms.arc(stope, height).vertical)), "ylim": (0, height)}
    return (
        Panel(
            f"{title}2B = {width} m, φ = {angle}°: centre line", _STRESS, "Depth y (m)", down, downward=True, axes=reach
        ),
        Panel(f"{title}2B = {width} m, φ = {angle}°: y = {depth:.4g} m", _OFFSET, _STRESS, across, axes=FROM_ZERO),
    )


def _stresses(stopes: Mapping[str, Sizes], programme: Programme) -> Sheet:
    down, across = zip(*(_pair(programme, sizes, title) for title, sizes in stopes.items()), strict=True)
    caption = f"{_BONDED} Of the other solutions that the paper draws, Marston's and the overburden are shown."
    return Sheet([*down, *across], caption, height=4.0)


def _principal(programme: Programme) -> Sheet:
    found = _filled(programme, *TABLE_1[1])
    panels = []
    for title, sign in {"Major principal stress": 1, "Minor principal stress": -1}.items():
        maps = []
        if found:
            (xx, _, zz, _, _, xz) = found["stress"].T
            half = found["outlines"]
            outlines = np.concatenate([half, half * [-1, 1]])
            stress = np.tile((xx + zz) / 2 + sign * np.hypot((xx - zz) / 2, xz), 2)
            maps = [
                Map(
                    f"{title} (kPa)",
                    outlines,
                    np.insert(outlines.mean(axis=1), 1, 0.0, axis=1),
                    -stress,
                    own_scale=True,
                )
            ]
        panels.append(Panel(title, "x (m)", "Height (m)", maps=maps, axes={"xlim": (-8, 8)}))
    return Sheet(
        panels, f"Case 1, computed here. Compression is negative, as in the paper's figure. {_BONDED}", height=6.5
    )


def _coefficient(programme: Programme) -> Sheet:
    stope = _stope(*TABLE_1[1])
    found = _filled(programme, *TABLE_1[1])
    panels = []
    for share in (0.5, 0.75):
        arc = forms.arc(stope, depth := share * stope.height, offsets := np.linspace(0, stope.width / 2, 41))
        series = [
            closed("The arc (eq. 39)", offsets, arc.horizontal / np.asarray(arc.vertical)),
            computed(found["offset"], _across(found, "horizontal", share) / _across(found, "vertical", share)),
        ]
        panels.append(Panel(f"y = {depth:.4g} m", _OFFSET, "K = σh / σv", series, axes=FROM_ZERO))
    return Sheet(panels, f"Case 1. {_BONDED}", height=4.0)


def _of_cases(*numbers: int) -> partial[Sheet]:
    return partial(_stresses, {f"Case {number}, ": TABLE_1[number] for number in numbers})


FIGURES = [
    Figure("4", "The arc's correction factor", _correction),
    Figure(
        "5", "Stresses in the two stopes of the calibration", partial(_stresses, {"": (3, 40, 45), " ": (6, 30, 45)})
    ),
    Figure("7", "Principal stresses in case 1", _principal),
    Figure("8", "Stresses in case 1", _of_cases(1)),
    Figure("9", "The stress ratio across case 1", _coefficient),
    Figure("10", "Stresses in case 2", _of_cases(2)),
    Figure("11", "Stresses in cases 3 and 4", _of_cases(3, 4)),
    Figure("12", "Stresses in cases 5 and 6", _of_cases(5, 6)),
]
