"""The pressure on a barricade over time, under a pour with rates and rests.

It joins three published pieces, and is not itself published: Gibson's equation for a rising layer (Zheng et al. 2019,
eq. 1), arching on the effective stress (their eq. 30), and Li and Aubertin's decay along the drift (Zhai 2021, eqs. 2.6
and 2.8). Units are m, kPa, kN/m³, degrees and seconds. Only the times may be an array.

The fill is saturated, cohesionless and linear in its consolidation. It drains through its surface alone: nothing
leaves through the barricade or the rock, so the pore pressure never falls under the hydrostatic one. Cement does not
hydrate.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from analytical._values import NOT_NEGATIVE, POSITIVE, Values, faded_length, plain, require
from analytical.barricade_load import Drift, along_drift
from analytical.drainage import Stage, fill_height
from analytical.stope import Stope

__all__ = ["Load", "barricade_load", "straight_pressure"]

# The terms left out come to 0.1% of the buoyant overburden at most, on the side of more pressure.
_ROOTS = np.pi * (np.arange(200) + 0.5)
_SIGNS = np.sin(_ROOTS)
_STEPS = 150


@dataclass(frozen=True, kw_only=True)
class Load:
    """The load on the barricade at each time.

    Attributes:
        force: in kN.
        top_pressure: at the roof, on the straight line with the same force and moment. Under low fill it is negative.
        base_pressure: at the floor, on that line.
        pore_pressure: at the floor.
    """

    force: Values
    top_pressure: Values
    base_pressure: Values
    pore_pressure: Values


def straight_pressure(force: Values, moment: Values, height: Values) -> tuple[Values, Values]:
    """The top and base of the linear pressure, in kPa, with a force and a moment about the base for each m of width."""
    tilt = 6 * (moment - force * height / 2) / POSITIVE("height", height) ** 2
    return plain(force / height + tilt), plain(force / height - tilt)


def barricade_load(
    stope: Stope,
    drift: Drift,
    stages: Sequence[Stage],
    time: Values,
    *,
    consolidation_coefficient: float,
    water_unit_weight: float = 9.81,
) -> Load:
    """The load `time` seconds after the first pour began, with c_v in m²/s. At a c_v of zero it is the fluid's.

    The stope's unit weight is the saturated one; its height and adhesion are not used. For validity see the module.
    """
    times = NOT_NEGATIVE("time", time)
    buoyant = stope.unit_weight - POSITIVE("water_unit_weight", water_unit_weight)
    require(buoyant >= 0, "the fill must not be lighter than the water")
    spread = float(NOT_NEGATIVE("consolidation_coefficient", consolidation_coefficient))
    points, weights = np.polynomial.legendre.leggauss(8)
    points = np.append((points + 1) / 2, 0.0)
    rate = stope._arching_rate
    found = {0.0: np.zeros(3)}
    for then, height, thickness, terms in _consolidating(stages, times.ravel(), spread):
        wetted = min(height, float(drift.height))
        waves = _ROOTS / thickness
        z = np.minimum(wetted * points, thickness)[:, None]
        settled = np.maximum(np.cos(waves * z) @ terms, 0)
        # Eq. 30 by parts: the walls take a fading share of the effective stress that there would be without them.
        above = np.exp(-rate * (thickness - z)) * waves * _SIGNS - waves * np.sin(waves * z) + rate * np.cos(waves * z)
        arched = np.maximum(settled - rate * (above / (rate**2 + waves**2)) @ terms, 0)
        pore = stope.unit_weight * (height - wetted * points) - buoyant * settled
        reaching = along_drift(stope, drift) if height >= drift.height else 1.0
        forces = (pore + reaching * stope._coefficient * buoyant * arched)[:-1] * weights * wetted / 2
        found[then] = np.array([forces.sum(), forces @ points[:-1] * wetted, pore[-1]])
    force, moment, pore = (each.reshape(times.shape) for each in np.array([found[t] for t in times.ravel()]).T)
    top, base = straight_pressure(force, moment, drift.height)
    return Load(force=plain(force * drift.width), top_pressure=top, base_pressure=base, pore_pressure=plain(pore))


def _consolidating(stages: Sequence[Stage], times: Any, spread: float) -> Iterator[tuple[float, float, float, Any]]:
    """At each time: the fill's height, and the effective stress over the buoyant weight, as a series on a thickness.

    It is Terzaghi's cosine series, carried over to a new thickness at every short step of the rise.
    """
    marks = [0.0]
    start = 0.0
    level = 0.0
    for stage in stages:
        stop = start + float((stage.height - level) / stage.rate)
        marks += list(np.linspace(start, stop, 2 + int(_STEPS * (stage.height - level) / stages[-1].height)))
        start = stop + float(stage.rest)
        level = float(stage.height)
    grid = np.union1d([mark for mark in marks if mark < times.max(initial=0)], times)
    heights: Any = fill_height(stages, grid)
    terms = np.zeros(len(_ROOTS))
    before = 0.0
    for step in range(1, len(grid)):
        thickness = (heights[step - 1] + heights[step]) / 2
        length = grid[step] - grid[step - 1]
        if 0 < before < thickness:
            terms = _carried_over(terms, before / thickness)
        decay = spread * (_ROOTS / thickness) ** 2
        before = thickness
        terms = terms * np.exp(-decay * length) + 2 * spread / thickness * faded_length(decay, length)
        if grid[step] in times:
            yield grid[step], heights[step], thickness, terms


def _carried_over(terms: Any, share: float) -> Any:
    """The same profile, with nothing above it, in the series of a layer of which it is the lower `share`."""
    gaps = _ROOTS**2 - (share * _ROOTS[:, None]) ** 2
    alike = np.abs(gaps) < 1e-8 * _ROOTS**2
    overlaps = np.cos(share * _ROOTS)[:, None] * (2 * _SIGNS * _ROOTS) / np.where(alike, 1.0, gaps)
    return share * np.where(alike, 1.0, overlaps) @ terms
