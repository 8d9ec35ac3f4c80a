"""Zheng et al. 2019: slurry that consolidates as it rises."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np

from analytical import filling as forms
from verification.figures import solves
from verification.figures.common import case_of
from verification.figures.sheet import Figure, Panel, Programme, Series, Sheet, closed, computed, published
from verification.figures.solves import Found
from verification.problems.filling.closed_form import inputs
from verification.suite.consolidation import FIG_5

_HEIGHT = "Height above the base (m)"
_SPREAD = "fill.consolidation_coefficient"
_AT_THE_AXES = {"xlim": (0, None), "ylim": (0, None)}
# Section 4.
_SAMPLE = case_of(
    "filling",
    {
        "geometry": {"height": 40, "width": 6},
        "fill": {"unit_weight": 20, "friction_angle": 20, "consolidation_coefficient": "5 m2/h"},
        "pour.rate": "0.2 m/h",
        "water.unit_weight": 10,
    },
)


def _filled(programme: Programme, case: Any, offset: float = 0.0) -> Found:
    cells = programme.pick({"mesh.size": case.geometry.height / 25}, {"mesh.size": case.geometry.height / 60})
    return programme.solved(solves.consolidated, case.changed(cells), seconds=4, offset=offset)


def _both(case: Any, found: Found, stress: str, group: str, name: str = "") -> list[Series]:
    """One of the closed form's `Stresses`, and the model's."""
    heights = case.geometry.height * np.linspace(0, 1, 121) ** 1.5
    form = getattr(forms.stresses(*inputs(case), heights), stress)
    ours = found[stress if stress == "pore_pressure" else f"{stress}_stress"]
    return [closed(name or "Eqs. 12 and 28 to 31", form, heights, group), computed(ours, found["height"], group, name)]


def _overburden(case: Any) -> Series:
    return closed("Overburden γh", [case.fill.unit_weight * case.geometry.height, 0], [0, case.geometry.height])


def _terms(programme: Programme) -> Sheet:
    case = _SAMPLE.changed({"geometry": {"height": 20, "width": 4}, "fill.friction_angle": 10, "pour.rate": "0.1 m/h"})
    counts = np.unique(np.geomspace(3, 10_001, 50).round().astype(int))
    ends = [3, 10_001]
    sums = [forms.stresses_as_printed(*inputs(case), 0.0, points=int(count)).horizontal for count in counts]
    series = [
        closed("The paper's sum", counts, sums),
        closed("Its limit", ends, [forms.stresses(*inputs(case), 0.0).horizontal] * 2),
        computed(ends, [_filled(programme, case)["horizontal_stress"][0]] * 2, joined=True),
        published("Section 2.2", [1001, 10_001], [167.37, 167.27]),
    ]
    panel = Panel("", "Points in the sum, nmax", "σh at the base (kPa)", series, axes={"xscale": "log"})
    caption = (
        "The axis is logarithmic, to reach the two printed values. The model has no such sum, and is one level line."
    )
    return Sheet([panel], caption, height=4.4)


def _fahey(programme: Programme) -> Sheet:
    fill = {"unit_weight": 20, "friction_angle": 45, "youngs_modulus": 1e4, "poisson_ratio": 0.2}
    case = _SAMPLE.changed(
        {"geometry": {"height": 50, "width": 20}, "fill": fill, _SPREAD: "4.625 m2/h", "pour.rate": "1.89 m/h"}
    )
    found = _filled(programme, case, offset=2.0)
    series = [*_both(case, found, "vertical", "Vertical σv"), *_both(case, found, "horizontal", "Horizontal σh")]
    caption = "The stope of Fahey et al., 50 m high and 20 m wide, 2 m from its centre line at the end of filling."
    return Sheet([Panel("", "Total stress (kPa)", _HEIGHT, series, axes=_AT_THE_AXES)], caption, height=5.0)


def _plaxis(programme: Programme) -> Sheet:
    case = FIG_5.changed({_SPREAD: "4 m2/h"})
    found = _filled(programme, case)
    yielding = _filled(programme, FIG_5)
    stresses = {
        "Pore pressure": {"Pore pressure": "pore_pressure"},
        "Total stress": {"Vertical": "vertical", "Horizontal": "horizontal"},
        "Effective stress": {"Vertical": "effective_vertical", "Horizontal": "effective_horizontal"},
    }
    panels = []
    for title, parts in stresses.items():
        series = []
        for group, stress in parts.items():
            form, ours = _both(case, found, stress, group)
            other = _both(case, yielding, stress, group)[1]
            series += [
                form,
                computed(ours.x, ours.y, group, "cv = 4 m²/h"),
                computed(other.x, other.y, group, "From k, E and ν", marker="x"),
            ]
        series += [_overburden(case)] * (title != "Effective stress")
        panels.append(Panel(title, f"{title} (kPa)", _HEIGHT, series, axes=_AT_THE_AXES))
    caption = (
        "A stope 12 m high and 4 m wide, on its centre line at the end of filling. With the paper's k, E and ν the "
        "skeleton yields, and its cv falls from 4 to 2.5 m²/h."
    )
    return Sheet(panels, caption, columns=3, height=4.6)


def _sample(key: str, values: Mapping[str, Any], programme: Programme) -> Sheet:
    panels = []
    for title, prefix in {"Total stress": "", "Effective stress": "effective_"}.items():
        series = []
        for group, value in values.items():
            found = _filled(programme, case := _SAMPLE.changed({key: value}))
            for name, stress in {"σv": "vertical", "σh": "horizontal"}.items():
                series += _both(case, found, prefix + stress, group, name)
        series += [_overburden(_SAMPLE)] * (not prefix)
        panels.append(Panel(title, f"{title} (kPa)", _HEIGHT, series, axes=_AT_THE_AXES))
    caption = (
        "Otherwise H = 40 m, B = 6 m, m = 0.2 m/h, cv = 5 m²/h and φ = 20°. The paper draws its closed form alone, and "
        "its text does not list the values; these span what it says. In the model, arching also lowers the "
        "pore pressure."
    )
    return Sheet(panels, caption, height=5.0)


def _varying(key: str, words: str, unit: str, values: tuple[float, ...]) -> Any:
    return partial(_sample, key, {words.format(each): f"{each} {unit}" for each in values})


FIGURES = [
    Figure("2", "Convergence of the closed form's sum", _terms),
    Figure("3", "Total stresses in a wide stope", _fahey),
    Figure("5", "Pore pressure and stresses at the end of filling", _plaxis),
    Figure(
        "6", "The effect of the coefficient of consolidation", _varying(_SPREAD, "cv = {} m²/h", "m2/h", (0.1, 1, 10))
    ),
    Figure("7", "The effect of the filling rate", _varying("pour.rate", "m = {} m/h", "m/h", (0.1, 0.2, 1))),
    Figure("8", "The effect of the friction angle", _varying("fill.friction_angle", "φ = {}°", "deg", (10, 20, 30))),
    Figure("9", "The effect of the stope's width", _varying("geometry.width", "B = {} m", "m", (3, 6, 12))),
]
