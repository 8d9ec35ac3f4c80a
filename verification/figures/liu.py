"""Liu et al. 2020: paste fill that drains through its barricade."""

from collections.abc import Mapping, Sequence
from functools import partial

import numpy as np

from verification.figures.agreement import against, pairs_against, sentences
from verification.figures.layout import Figure, Layout, Panel, Series, closed_form, computed, published
from verification.problems.drainage.case import DrainageCase
from verification.problems.drainage.closed_form import state
from verification.solves.answers import DrainageHistory, points
from verification.solves.programme import SolveProgramme
from verification.solves.stopes import drained
from verification.suite.cases import example

_DAY = 86_400.0
_DAYS = 6
# Tables 7 and 8.
_CONTROL = example(DrainageCase).changed({"fill.earth_pressure_coefficient": 0.27, "output.time": _DAYS * _DAY})
_STEADY_POUR: dict[str, object] = {"pour": {"rate": "12 m/day"}}
_FORMS = {"corrected": "Liu, corrected", "as_printed": "Liu, as printed"}
_IN_PROSE = {_FORMS["corrected"]: "corrected", _FORMS["as_printed"]: "as printed", "": "computed here"}
_EFFECTIVE = "effective_vertical_stress"
_TOTAL = "vertical_stress"
_PORE = "pore_pressure"
_LABELS = {_EFFECTIVE: "Effective stress", _TOTAL: "Total stress", _PORE: "Pore pressure"}
_ROUGH = (
    "The paper draws its closed form alone. That is a rough one, whose walls grip on total stress and whose water "
    "table falls as if the stope were all pores, so the model is not expected to agree."
)


def _solved(programme: SolveProgramme, case: DrainageCase) -> DrainageHistory | None:
    return programme.answer(drained, case.changed({"mesh.size": programme.pick(1.5, 1.0)}), seconds=5)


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


def _floor_panel(title: str, label: str, series: Sequence[Series], *, effective: bool) -> Panel:
    below_zero = "Negative effective stress: no fill can bear it" if effective else ""
    return Panel(title, "Time (days)", f"{label} on the floor (kPa)", series, below_zero=below_zero)


def _on_the_last_day(series: Sequence[Series], quantity: str) -> str:
    """A sentence with each source's range of a quantity."""
    ends: dict[str, list[float]] = {}
    for each in series:
        if each.source != "published" and each.visible:
            ends.setdefault(_IN_PROSE[each.name], []).append(float(np.asarray(each.y)[-1]))
    listed = "; ".join(f"{_span(values)} {source}" for source, values in ends.items())
    return f"{_LABELS[quantity]} on day {_DAYS}, in kPa: {listed}."


def _span(values: Sequence[float]) -> str:
    return " to ".join(dict.fromkeys(f"{value:.0f}" for value in (min(values), max(values))))


def _negative(effective: Sequence[Series]) -> str:
    """A warning, if a closed form's effective stress falls below zero."""
    lowest = min(
        (each for each in effective if each.source == "closed form"), key=lambda each: np.min(np.array(each.y))
    )
    least = np.min(np.array(lowest.y))
    if least >= 0:
        return ""
    return (
        f"The closed form's effective stress, {_IN_PROSE[lowest.name]}, falls to {least:.0f} kPa: its walls hold up so "
        "much that the total stress is under the pore pressure. Do not use it there."
    )


def _against_printed(series: Sequence[Series], printed: Sequence[Series]) -> str:
    """The model at the times of some printed points, each in its own group."""
    modelled = {each.group: each for each in series if each.source == "computed here"}
    at_their_times = [
        np.interp(np.array(point.x), np.array(modelled[point.group].x), np.array(modelled[point.group].y))
        for point in printed
    ]
    return against(at_their_times, [point.y for point in printed], "the printed values")


def _varied(
    programme: SolveProgramme,
    cases: Mapping[str, Mapping[str, object]],
    to_see: str,
    quantities: Sequence[str] = (_EFFECTIVE,),
    printed: Sequence[Series] = (),
) -> Layout:
    """A panel for each quantity. `cases` are changes to the control stope, and `printed` are effective stresses."""
    panels = []
    findings = []
    for quantity in quantities:
        series = []
        for group, changes in cases.items():
            series += _over_time(programme, _CONTROL.changed(changes), quantity, group)
        findings.append(_on_the_last_day(series, quantity))
        if quantity == _EFFECTIVE:
            findings += [_against_printed(series, printed), _negative(series)]
            series += printed
        title = _LABELS[quantity] if len(quantities) > 1 else ""
        panels.append(_floor_panel(title, _LABELS[quantity], series, effective=quantity == _EFFECTIVE))
    return Layout(panels, sentences(to_see, *findings, _ROUGH), columns=3, height=4.4)


def _control(programme: SolveProgramme) -> Layout:
    by_quantity = {quantity: _over_time(programme, _CONTROL, quantity, label) for quantity, label in _LABELS.items()}
    printed = published("Section 4.4", [1, 2], [86, 64], _LABELS[_PORE])
    series = [*(each for of_one in by_quantity.values() for each in of_one), printed]
    _, as_printed, modelled = (np.interp([1, 2], np.array(each.x), np.array(each.y)) for each in by_quantity[_PORE])
    caption = sentences(
        "The control stope rests for the second day, in which the paper's pore pressure falls from 86 to 64 kPa, and",
        "its effective stress rises.",
        against(as_printed, printed.y, "those", "Its equations' pressure"),
        against(modelled, printed.y, "them", "The model's"),
        _negative(by_quantity[_EFFECTIVE]),
        _ROUGH,
    )
    return Layout([_floor_panel("", "Stress", series, effective=True)], caption, height=5.4)


def _profiles(programme: SolveProgramme) -> Layout:
    series = []
    on_the_floor = []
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
        on_the_floor.append((points(answer, "pore_pressures")[-1], state(case, time, form="as_printed")[_PORE]))
    panel = Panel("", "Pore pressure (kPa)", "Height above the floor (m)", series, axes={"xlim": (-400, 250)})
    caption = sentences(
        "The control stope is full on day 4. The paper's water table rises until then, and afterwards falls, with",
        "suction above it.",
        pairs_against(on_the_floor, "that of the equations as printed", "On the floor the model's pressure"),
        "The corrected suction has no bound at the surface, and runs off the axis.",
        _ROUGH,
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
_ALIKE = "The model's points nearly coincide, since its fill has no cohesion and shears beside the walls."
_FRICTION = f"The control stope, with no rest. The paper finds less effective stress between rougher walls. {_ALIKE}"
_DRAINAGE = (
    "The control stope, with no rest. The paper finds more effective stress behind a more pervious barricade. The "
    "fill's conductivity is 0.002 Kb, as there."
)
_HEIGHT = (
    "The paper finds that a higher stope ends with more effective stress, by ever less. Its own equations do not give "
    "the three values that it prints."
)
_ADHESION = f"The paper finds that adhesion lowers both stresses. {_ALIKE}"

FIGURES = [
    Figure("3", "The effect of the walls' friction", partial(_varied, cases=_ANGLES, to_see=_FRICTION)),
    Figure("4", "The effect of the barricade's conductivity", partial(_varied, cases=_BARRICADES, to_see=_DRAINAGE)),
    Figure("5", "Stresses on the floor over time", _control),
    Figure("6", "Pore pressure up the stope", _profiles),
    Figure(
        "7",
        "The effect of the stope's height",
        partial(_varied, cases=_HEIGHTS, to_see=_HEIGHT, quantities=tuple(_LABELS), printed=_AT_THE_END),
    ),
    Figure(
        "8",
        "The effect of the walls' adhesion",
        partial(_varied, cases=_ADHESIONS, to_see=_ADHESION, quantities=(_TOTAL, _EFFECTIVE)),
    ),
]
