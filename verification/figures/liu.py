"""Liu et al. 2020: paste fill that drains through its barricade."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np

from verification.figures import solves
from verification.figures.common import example
from verification.figures.sheet import Figure, Panel, Programme, Series, Sheet, closed, computed, published
from verification.figures.solves import Found
from verification.problems.drainage.closed_form import state

_DAY = 86_400.0
_DAYS = 6
# Tables 7 and 8.
_CONTROL = example("drainage").changed({"fill.earth_pressure_coefficient": 0.27, "output.time": _DAYS * _DAY})
_STEADY: dict[str, Any] = {"pour": {"rate": "12 m/day"}}
_FORMS = {"corrected": "Liu, corrected", "as_printed": "Liu, as printed"}
_LABELS = {
    "effective_vertical_stress": "Effective stress",
    "vertical_stress": "Total stress",
    "pore_pressure": "Pore pressure",
}
_EFFECTIVE, _TOTAL, _PORE = _LABELS
_ROUGH = (
    "The paper draws its closed form alone. That is a rough one, whose walls grip on total stress and whose water "
    "table falls as if the stope were all pores, so the model is not expected to agree."
)


def _drained(programme: Programme, case: Any) -> Found:
    return programme.solved(solves.drained, case.changed({"mesh.size": programme.pick(1.5, 1.0)}), seconds=5)


def _over_time(programme: Programme, case: Any, key: str, group: str = "") -> list[Series]:
    days = np.linspace(0, _DAYS, 145)
    found = _drained(programme, case)
    forms = [closed(name, days, state(case, days * _DAY, form=form)[key], group) for form, name in _FORMS.items()]
    shown = ~(found["time"] > _DAYS * _DAY * (1 + 1e-9))
    return [*forms, computed(found["time"][shown] / _DAY, found[key][shown], group)]


def _panel(key: str, series: Sequence[Series], *, titled: bool = True) -> Panel:
    return Panel(_LABELS[key] * titled, "Time (days)", f"{_LABELS[key]} on the floor (kPa)", series)


def _varied(
    programme: Programme,
    cases: Mapping[str, Mapping[str, Any]],
    keys: Sequence[str] = (_EFFECTIVE,),
    printed: Sequence[Series] = (),
    caption: str = "",
) -> Sheet:
    panels = []
    for key in keys:
        series = [
            each
            for name, changes in cases.items()
            for each in _over_time(programme, _CONTROL.changed(changes), key, name)
        ]
        panels.append(_panel(key, [*series, *(printed if key == _EFFECTIVE else ())], titled=len(keys) > 1))
    return Sheet(panels, f"{caption} {_ROUGH}".strip(), columns=3, height=4.4)


def _control(programme: Programme) -> Sheet:
    panels = [_panel(key, _over_time(programme, _CONTROL, key)) for key in (_EFFECTIVE, _TOTAL)]
    printed = published("Section 4.4", [1, 2], [86, 64])
    panels.append(_panel(_PORE, [*_over_time(programme, _CONTROL, _PORE), printed]))
    return Sheet(panels, f"The control stope, which rests for the second day. {_ROUGH}", columns=3, height=4.4)


def _profiles(programme: Programme) -> Sheet:
    series = []
    for day in (1, 3, 4, 6):
        case = _CONTROL.changed({"output.time": day * _DAY})
        group = f"Day {day}"
        height = state(case, day * _DAY)["fill_height"]
        depths = np.linspace(0.1, 1, 46) * height
        found = _drained(programme, case)
        series += [
            closed(name, state(case, day * _DAY, depths, form)[_PORE], height - depths, group)
            for form, name in _FORMS.items()
        ]
        series.append(computed(found["pore_pressures"], found["heights"], group))
    panel = Panel("", "Pore pressure (kPa)", "Height above the floor (m)", series, axes={"xlim": (-400, 250)})
    caption = (
        f"The control stope. The closed form's suction has no bound at the surface, and runs off the axis. {_ROUGH}"
    )
    return Sheet([panel], caption, height=5.0)


_ANGLES = {f"δ = {angle}°": _STEADY | {"interface.friction_angle": angle} for angle in (25, 31.5, 40)}
# The paper holds the fill's conductivity at 0.002 of the barricade's.
_BARRICADES = {
    f"Kb = {each} cm/s": _STEADY | {"barricade.conductivity": each / 100, "fill.conductivity": 2e-5 * each}
    for each in (0.14, 0.17, 0.2)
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
            keys=tuple(_LABELS),
            printed=_AT_THE_END,
            caption="The paper's own equations do not give its three printed stresses.",
        ),
    ),
    Figure(
        "8",
        "The effect of the walls' adhesion",
        partial(_varied, cases=_ADHESIONS, keys=(_TOTAL, _EFFECTIVE), caption=_ALIKE),
    ),
]
