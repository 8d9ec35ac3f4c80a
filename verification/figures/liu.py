"""Liu et al. 2020: paste fill that drains through its barricade."""

from collections.abc import Mapping, Sequence
from functools import partial

import numpy as np

from verification.figures import solves
from verification.figures.answers import DrainageHistory, points
from verification.figures.layout import Figure, Layout, Panel, Series, SolveProgramme, closed_form, computed, published
from verification.problems.drainage.case import DrainageCase
from verification.problems.drainage.closed_form import state
from verification.suite.cases import example

_DAY = 86_400.0
_DAYS = 6
# Tables 7 and 8.
_CONTROL = example(DrainageCase).changed({"fill.earth_pressure_coefficient": 0.27, "output.time": _DAYS * _DAY})
_STEADY_POUR: dict[str, object] = {"pour": {"rate": "12 m/day"}}
_FORMS = {"corrected": "Liu, corrected", "as_printed": "Liu, as printed"}
_EFFECTIVE = "effective_vertical_stress"
_TOTAL = "vertical_stress"
_PORE = "pore_pressure"
_LABELS = {_EFFECTIVE: "Effective stress", _TOTAL: "Total stress", _PORE: "Pore pressure"}
_ROUGH = (
    "The paper draws its closed form alone. That is a rough one, whose walls grip on total stress and whose water "
    "table falls as if the stope were all pores, so the model is not expected to agree."
)


def _solved(programme: SolveProgramme, case: DrainageCase) -> DrainageHistory | None:
    return programme.answer(solves.drained, case.changed({"mesh.size": programme.pick(1.5, 1.0)}), seconds=5)


def _over_time(programme: SolveProgramme, case: DrainageCase, quantity: str, group: str = "") -> list[Series]:
    """One of `_LABELS` on the floor, by both closed forms and by the model."""
    days = np.linspace(0, _DAYS, 145)
    series = [
        closed_form(name, days, state(case, days * _DAY, form=form)[quantity], group) for form, name in _FORMS.items()
    ]
    answer = _solved(programme, case)
    times = points(answer, "time")
    too_late = times > _DAYS * _DAY * (1 + 1e-9)
    return [*series, computed(times[~too_late] / _DAY, points(answer, quantity)[~too_late], group)]


def _floor_panel(quantity: str, series: Sequence[Series], *, titled: bool = True) -> Panel:
    label = _LABELS[quantity]
    return Panel(label if titled else "", "Time (days)", f"{label} on the floor (kPa)", series)


def _varied(
    programme: SolveProgramme,
    cases: Mapping[str, Mapping[str, object]],
    quantities: Sequence[str] = (_EFFECTIVE,),
    printed: Sequence[Series] = (),
    caption: str = "",
) -> Layout:
    """A panel for each quantity. `cases` are changes to the control stope, and `printed` are effective stresses."""
    panels = []
    for quantity in quantities:
        series = []
        for group, changes in cases.items():
            series += _over_time(programme, _CONTROL.changed(changes), quantity, group)
        if quantity == _EFFECTIVE:
            series += printed
        panels.append(_floor_panel(quantity, series, titled=len(quantities) > 1))
    return Layout(panels, f"{caption} {_ROUGH}".strip(), columns=3, height=4.4)


def _control(programme: SolveProgramme) -> Layout:
    panels = [_floor_panel(stress, _over_time(programme, _CONTROL, stress)) for stress in (_EFFECTIVE, _TOTAL)]
    printed = published("Section 4.4", [1, 2], [86, 64])
    panels.append(_floor_panel(_PORE, [*_over_time(programme, _CONTROL, _PORE), printed]))
    return Layout(panels, f"The control stope, which rests for the second day. {_ROUGH}", columns=3, height=4.4)


def _profiles(programme: SolveProgramme) -> Layout:
    series = []
    for day in (1, 3, 4, 6):
        time = day * _DAY
        case = _CONTROL.changed({"output.time": time})
        group = f"Day {day}"
        height = state(case, time)["fill_height"]
        depths = np.linspace(0.1, 1, 46) * height
        for form, name in _FORMS.items():
            series.append(closed_form(name, state(case, time, depths, form)[_PORE], height - depths, group))
        answer = _solved(programme, case)
        series.append(computed(points(answer, "pore_pressures"), points(answer, "heights"), group))
    panel = Panel("", "Pore pressure (kPa)", "Height above the floor (m)", series, axes={"xlim": (-400, 250)})
    caption = (
        f"The control stope. The closed form's suction has no bound at the surface, and runs off the axis. {_ROUGH}"
    )
    return Layout([panel], caption, height=5.0)


_ANGLES = {f"δ = {angle}°": _STEADY_POUR | {"interface.friction_angle": angle} for angle in (25, 31.5, 40)}
# The paper holds the fill's conductivity at 0.002 of the barricade's.
_BARRICADES = {
    f"Kb = {kb} cm/s": _STEADY_POUR | {"barricade.conductivity": kb / 100, "fill.conductivity": 2e-5 * kb}
    for kb in (0.14, 0.17, 0.2)
}
_HEIGHTS = {f"H = {height} m": {"geometry.height": height} for height in (15, 30, 45)}
_AT_THE_END = [
    published("Section 4.5", [day], [stress], group)
    for group, day, stress in zip(_HEIGHTS, (2.25, 3.5, 4.75), (117, 163, 178), strict=True)
]
_ADHESIONS = {f"c = {adhesion} kPa": {"interface.adhesion": adhesion} for adhesion in (10, 15, 20)}
_NO_REST = "The control stope, poured with no rest."
_ALIKE = "The model's points nearly coincide, since its fill has no cohesion and shears beside the walls."

FIGURES = [
    Figure("3", "The effect of the walls' friction", partial(_varied, cases=_ANGLES, caption=f"{_NO_REST} {_ALIKE}")),
    Figure(
        "4",
        "The effect of the barricade's conductivity",
        partial(
            _varied, cases=_BARRICADES, caption=f"{_NO_REST} The fill's conductivity is 0.002 Kb, as in the paper."
        ),
    ),
    Figure("5", "Stresses on the floor over time", _control),
    Figure("6", "Pore pressure up the stope", _profiles),
    Figure(
        "7",
        "The effect of the stope's height",
        partial(
            _varied,
            cases=_HEIGHTS,
            quantities=tuple(_LABELS),
            printed=_AT_THE_END,
            caption="The paper's own equations do not give its three printed stresses.",
        ),
    ),
    Figure(
        "8",
        "The effect of the walls' adhesion",
        partial(_varied, cases=_ADHESIONS, quantities=(_TOTAL, _EFFECTIVE), caption=_ALIKE),
    ),
]
