"""Zhai 2021, appendix C: the crushed column on which yield coalescence is shown to be failure."""

from collections.abc import Callable
from functools import partial

import numpy as np

from analytical.exposed_fill import compressive_strength
from verification.figures.agreement import against, sentences
from verification.figures.from_answers import shear_map
from verification.figures.layout import FROM_ZERO, AxesSettings, Figure, Layout, Panel, Series, closed_form, computed
from verification.solves.answers import ColumnCurve, points
from verification.solves.column import ColumnMaterial, column
from verification.solves.programme import SolveProgramme

_MATERIAL = ColumnMaterial(
    youngs_modulus=1e5, poisson_ratio=0.3, unit_weight=20, friction_angle=40, cohesion=1000, tensile_strength=1000
)
# In MPa.
_PRELOAD = 2.0
_STRENGTH = float(compressive_strength(1.0, 40))
_OF_STRENGTH = f"the unconfined strength of {_STRENGTH:.3f} MPa"
_COLUMN = (
    "The cohesion is 1 MPa and the friction angle 40°, and the curve starts from a stress of 2 MPa. The thesis does "
    "not give the column's size, which sets the displacements; here it is 1 by 1 by 3 m."
)


def _solved(programme: SolveProgramme) -> ColumnCurve | None:
    return programme.answer(column, None, seconds=5, cells=8, material=_MATERIAL, preload=1e3 * _PRELOAD)


def _curve(answer: ColumnCurve | None, last: int) -> list[Series]:
    """Up to the step of that index."""
    shortening = np.append(0.0, 1e3 * points(answer, "travel"))
    stress = np.append(_PRELOAD if answer else np.nan, points(answer, "stress") / 1e3)
    return [
        closed_form("Unconfined strength", [0, shortening.max()], [_STRENGTH, _STRENGTH]),
        computed(shortening[: last + 2], stress[: last + 2], joined=True),
    ]


def _curve_panel(title: str, series: list[Series], axes: AxesSettings = FROM_ZERO) -> Panel:
    return Panel(title, "Axial displacement (mm)", "Axial stress (MPa)", series, axes=axes)


def _first_yield(answer: ColumnCurve) -> int:
    return int(np.argmax(answer["yield_state"].any(axis=1)))


def _first_band(answer: ColumnCurve) -> int:
    return int(np.argmax(answer["banded"]))


def _half_spread(answer: ColumnCurve) -> int:
    """The step in which yield has spread nearest to half as far as it will."""
    yielded = (answer["yield_state"] > 0).sum(axis=1)
    return int(np.argmin(np.abs(yielded - yielded[-1] / 2)))


def _stage(step_of: Callable[[ColumnCurve], int], to_see: str, programme: SolveProgramme) -> Layout:
    """The column at one step, beside its curve so far. Where yield has coalesced, the curve's top is enlarged too."""
    answer = _solved(programme)
    step = step_of(answer) if answer else 0
    series = _curve(answer, step)
    maps = []
    shares = ""
    gap = ""
    if answer:
        maps = [shear_map(answer["corners"], answer["yield_state"][step], answer["active_shear"][step])]
        stress = answer["stress"][step] / 1e3
        series.append(computed([1e3 * answer["travel"][step]], [stress], name="The state shown", marker="*"))
        yielded = (answer["yield_state"][step] > 0).mean()
        active = (answer["active_shear"][step] > 0).mean()
        shares = f"Of its surface {yielded:.0%} has yielded, and {active:.0%} shears actively."
        gap = against(stress, _STRENGTH, _OF_STRENGTH, "The stress")
    panels = [Panel("The column", "x (m)", "z (m)", maps=maps), _curve_panel("Its curve so far", series)]
    if step_of is _first_band:
        panels.append(_curve_panel("Enlarged", series, AxesSettings(ylim=(0.97 * _STRENGTH, 1.02 * _STRENGTH))))
    return Layout(panels, sentences(to_see, shares, gap, _COLUMN), columns=3, height=4.2)


def _crushed(programme: SolveProgramme) -> Layout:
    answer = _solved(programme)
    stress = points(answer, "stress") / 1e3
    coalescence = points(answer, "coalescence")[0] / 1e3
    travel = 1e3 * points(answer, "travel")[np.argmax(stress >= coalescence)]
    series = [*_curve(answer, len(stress)), computed([travel], [coalescence], name="Yield coalescence", marker="*")]
    caption = sentences(
        "The column is elastic, and then flows at a steady stress.",
        against(stress.max(), _STRENGTH, _OF_STRENGTH, "Its peak"),
        against(coalescence, _STRENGTH, "it", "Yield coalesces at a stress that"),
        _COLUMN,
    )
    return Layout([_curve_panel("", series)], caption, height=4.4)


_SPORADIC = "The first step in which any of it has yielded. That is no failure: the curve still rises."
_SPREADING = "Yield has spread, and the column still takes more load. No band of active shear crosses it."
_COALESCED = "The first step in which a band of active shear has stayed across the column. The curve has levelled off."

FIGURES = [
    Figure("C.1", "A column as it starts to yield", partial(_stage, _first_yield, _SPORADIC)),
    Figure("C.2", "A column as yield spreads", partial(_stage, _half_spread, _SPREADING)),
    Figure("C.3", "A column as yield coalesces", partial(_stage, _first_band, _COALESCED)),
    Figure("C.4", "A column in uniaxial compression", _crushed),
]
