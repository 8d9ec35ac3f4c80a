"""Zheng et al. 2019: slurry that consolidates as it rises."""

import itertools
from collections.abc import Iterable, Sequence
from functools import partial

import numpy as np

from analytical import filling as forms
from verification.figures.agreement import against, of_the_peak, sentences
from verification.figures.layout import (
    AxesSettings,
    Figure,
    Layout,
    Panel,
    Series,
    closed_form,
    computed,
    published,
)
from verification.problems.filling.case import FillingCase
from verification.problems.filling.closed_form import inputs
from verification.solves.answers import FillingProfile, points
from verification.solves.programme import SolveProgramme
from verification.solves.stopes import consolidated
from verification.suite.cases import case_of
from verification.suite.consolidation import FIG_5

_HEIGHT = "Height above the base (m)"
_CV = "fill.consolidation_coefficient"
_FROM_ORIGIN = AxesSettings(xlim=(0, None), ylim=(0, None))
# Section 4.
_SAMPLE = case_of(
    FillingCase,
    {
        "geometry": {"height": 40, "width": 6},
        "fill": {"unit_weight": 20, "friction_angle": 20, "consolidation_coefficient": "5 m2/h"},
        "pour.rate": "0.2 m/h",
        "water.unit_weight": 10,
    },
)


def _solved(programme: SolveProgramme, case: FillingCase, offset: float = 0.0) -> FillingProfile | None:
    size = case.geometry.height / programme.pick(25, 60)
    return programme.answer(consolidated, case.changed({"mesh.size": size}), seconds=4, offset=offset)


def _by_closed_form(case: FillingCase, stress: str, group: str, name: str = "Eqs. 12 and 28 to 31") -> Series:
    """One of the closed form's `Stresses`, up the stope."""
    heights = case.geometry.height * np.linspace(0, 1, 121) ** 1.5
    return closed_form(name, getattr(forms.stresses(*inputs(case), heights), stress), heights, group)


def _by_model(
    answer: FillingProfile | None, stress: str, group: str, name: str = "", marker: str | None = None
) -> Series:
    """The same, computed here."""
    key = stress if stress == "pore_pressure" else f"{stress}_stress"
    return computed(points(answer, key), points(answer, "height"), group, name, marker=marker)


def _gap(solved: Sequence[tuple[FillingCase, FillingProfile | None]], stresses: Iterable[str], subject: str) -> str:
    """The model against the closed form, for some of its `Stresses` in some stopes."""
    modelled = []
    by_equations = []
    for (case, answer), stress in itertools.product(solved, stresses):
        if answer:
            modelled.append(_by_model(answer, stress, "").x)
            by_equations.append(getattr(forms.stresses(*inputs(case), answer["height"]), stress))
    return of_the_peak(modelled, by_equations, "the closed form", subject)


def _overburden(case: FillingCase) -> Series:
    return closed_form("Overburden γh", [case.fill.unit_weight * case.geometry.height, 0], [0, case.geometry.height])


def _convergence(programme: SolveProgramme) -> Layout:
    case = _SAMPLE.changed({"geometry": {"height": 20, "width": 4}, "fill.friction_angle": 10, "pour.rate": "0.1 m/h"})
    counts = np.unique(np.geomspace(3, 10_001, 50).round().astype(int))
    ends = [3, 10_001]
    sums = [forms.stresses_as_printed(*inputs(case), 0.0, points=int(count)).horizontal for count in counts]
    limit = float(forms.stresses(*inputs(case), 0.0).horizontal)
    modelled = points(_solved(programme, case), "horizontal_stress")[0]
    series = [
        closed_form("The paper's sum", counts, np.array(sums)),
        closed_form("Its limit", ends, [limit, limit]),
        computed(ends, [modelled, modelled], joined=True),
        published("Section 2.2", [1001, 10_001], [167.37, 167.27]),
    ]
    panel = Panel("", "Points in the sum, nmax", "σh at the base (kPa)", series, axes={"xscale": "log"})
    at_101 = float(forms.stresses_as_printed(*inputs(case), 0.0, points=101).horizontal)
    caption = sentences(
        "The paper finds its sum stable from 101 points. The axis here is logarithmic, to reach the two values that",
        "it prints.",
        against(at_101, limit, f"its limit of {limit:.2f} kPa", "At 101 the sum"),
        against(modelled, limit, "that limit, and is one level line, since it has no such sum"),
    )
    return Layout([panel], caption, height=4.4)


def _fahey(programme: SolveProgramme) -> Layout:
    fill = {"unit_weight": 20, "friction_angle": 45, "youngs_modulus": 1e4, "poisson_ratio": 0.2}
    case = _SAMPLE.changed(
        {"geometry": {"height": 50, "width": 20}, "fill": fill, _CV: "4.625 m2/h", "pour.rate": "1.89 m/h"}
    )
    answer = _solved(programme, case, offset=2.0)
    series = []
    for group, stress in {"Vertical σv": "vertical", "Horizontal σh": "horizontal"}.items():
        series += [_by_closed_form(case, stress, group), _by_model(answer, stress, group)]
    caption = sentences(
        "The stope of Fahey et al., 50 m high and 20 m wide, 2 m from its centre line at the end of filling. It is",
        "filled too fast to drain, so the two stresses part only towards the draining base. The paper finds fair",
        "agreement with Plaxis.",
        _gap([(case, answer)], ["vertical"], "The model's σv"),
        _gap([(case, answer)], ["horizontal"], "Its σh"),
    )
    return Layout([Panel("", "Total stress (kPa)", _HEIGHT, series, axes=_FROM_ORIGIN)], caption, height=5.0)


def _plaxis(programme: SolveProgramme) -> Layout:
    case = FIG_5.changed({_CV: "4 m2/h"})
    with_given_cv = _solved(programme, case)
    yielding = _solved(programme, FIG_5)
    stresses = {
        "Pore pressure": {"Pore pressure": "pore_pressure"},
        "Total stress": {"Vertical": "vertical", "Horizontal": "horizontal"},
        "Effective stress": {"Vertical": "effective_vertical", "Horizontal": "effective_horizontal"},
    }
    panels = []
    for title, parts in stresses.items():
        series = []
        for group, stress in parts.items():
            series += [
                _by_closed_form(case, stress, group),
                _by_model(with_given_cv, stress, group, "cv = 4 m²/h"),
                _by_model(yielding, stress, group, "From k, E and ν", marker="s"),
            ]
        if title != "Effective stress":
            series.append(_overburden(case))
        panels.append(Panel(title, f"{title} (kPa)", _HEIGHT, series, axes=_FROM_ORIGIN))
    caption = sentences(
        "A stope 12 m high and 4 m wide, on its centre line at the end of filling. The paper finds good agreement",
        "with Plaxis.",
        *(
            _gap([(case, with_given_cv)], parts.values(), f"With its cv, the {title.lower()}")
            for title, parts in stresses.items()
        ),
        "With its k, E and ν the skeleton yields, and its cv falls from 4 to 2.5 m²/h.",
        _gap([(case, yielding)], ["pore_pressure"], "The pore pressure then"),
    )
    return Layout(panels, caption, columns=3, height=4.6)


def _varied(
    key: str, template: str, unit: str, values: Sequence[float], to_see: str, programme: SolveProgramme
) -> Layout:
    """The sample stope with some values of one input, in `unit`. `template` makes each value's legend entry."""
    cases = {template.format(value): _SAMPLE.changed({key: f"{value} {unit}"}) for value in values}
    solved = {group: (case, _solved(programme, case)) for group, case in cases.items()}
    panels = []
    gaps = []
    for title, prefix in {"Total stress": "", "Effective stress": "effective_"}.items():
        series = []
        stresses = {"σv": f"{prefix}vertical", "σh": f"{prefix}horizontal"}
        gaps.append(_gap(list(solved.values()), stresses.values(), f"The model's {title.lower()}"))
        for group, (case, answer) in solved.items():
            for name, stress in stresses.items():
                series += [_by_closed_form(case, stress, group, name), _by_model(answer, stress, group, name)]
        if title == "Total stress":
            series.append(_overburden(_SAMPLE))
        panels.append(Panel(title, f"{title} (kPa)", _HEIGHT, series, axes=_FROM_ORIGIN))
    caption = sentences(
        to_see,
        *gaps,
        "In the model, arching also lowers the pore pressure. The paper draws its closed form alone, and its text",
        "does not list the values; these span what it says. Otherwise H = 40 m, B = 6 m, m = 0.2 m/h, cv = 5 m²/h and",
        "φ = 20°.",
    )
    return Layout(panels, caption, height=5.0)


_SLOW = "Fill that drains slowly keeps total stresses near the overburden, and has effective stress only near its base."
_FAST = "A fast pour leaves high total stresses and low effective ones, but for near the draining base."
_ROUGH = "More friction means more arching, and lower stresses of both kinds."
_WIDE = "A wider stope arches less, and has higher stresses of both kinds."

FIGURES = [
    Figure("2", "Convergence of the closed form's sum", _convergence),
    Figure("3", "Total stresses in a wide stope", _fahey),
    Figure("5", "Pore pressure and stresses at the end of filling", _plaxis),
    Figure(
        "6",
        "The effect of the coefficient of consolidation",
        partial(_varied, _CV, "cv = {} m²/h", "m2/h", (0.1, 1, 10), _SLOW),
    ),
    Figure(
        "7", "The effect of the filling rate", partial(_varied, "pour.rate", "m = {} m/h", "m/h", (0.1, 0.2, 1), _FAST)
    ),
    Figure(
        "8",
        "The effect of the friction angle",
        partial(_varied, "fill.friction_angle", "φ = {}°", "deg", (10, 20, 30), _ROUGH),
    ),
    Figure(
        "9", "The effect of the stope's width", partial(_varied, "geometry.width", "B = {} m", "m", (3, 6, 12), _WIDE)
    ),
]
