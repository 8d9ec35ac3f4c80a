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
from typing import NamedTuple

import numpy as np

from analytical._gibson import gauss
from analytical._values import NOT_NEGATIVE, POSITIVE, Array, Values, faded_length, plain, require
from analytical.barricade_load import Drift, along_drift
from analytical.drainage import Stage, fill_height
from analytical.stope import Stope

__all__ = ["Load", "barricade_load", "straight_pressure"]

# The terms left out come to 0.1% of the buoyant overburden at most, on the side of more pressure.
_ROOTS = np.pi * (np.arange(200) + 0.5)
_SIGNS = np.sin(_ROOTS)
# Steps of time in which the fill rises to its last height.
_STEPS = 150


@dataclass(frozen=True, kw_only=True)
class Load:
    """The load on the barricade at each time. Pressures are in kPa.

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
    """The linear pressure that has a given force and moment.

    It is statics alone, so it holds for any load.

    Args:
        force: in kN for each m of width.
        moment: about the base, in kN·m for each m of width.
        height: of the loaded face, in m.

    Returns:
        The pressures at the top and at the base, in kPa.
    """
    moment_about_middle = moment - force * height / 2
    tilt = 6 * moment_about_middle / POSITIVE("height", height) ** 2
    return plain(force / height + tilt), plain(force / height - tilt)


class _Layer(NamedTuple):
    """The fill at one time.

    Attributes:
        time: since the first pour began, in s.
        height: of the fill, in m.
        thickness: on which the series stands, in m: the mean height over the last step.
        amplitudes: of Terzaghi's cosine series for the effective stress over the buoyant unit weight, in m.
    """

    time: float
    height: float
    thickness: float
    amplitudes: Array


def barricade_load(
    stope: Stope,
    drift: Drift,
    stages: Sequence[Stage],
    time: Values,
    *,
    consolidation_coefficient: float,
    water_unit_weight: float = 9.81,
) -> Load:
    """The load on the barricade during a pour: Zheng et al. 2019, eqs. 1 and 30; Zhai 2021, eqs. 2.6 and 2.8.

    Valid for saturated, uncemented fill that drains through its surface alone; the module gives the other assumptions.

    Args:
        stope: its size and its fill, whose unit weight is the saturated one. Its height and adhesion are not used.
        drift: its size, and the barricade's place in it.
        stages: the pours, in order.
        time: since the first pour began, in s.
        consolidation_coefficient: c_v, in m²/s. At zero the load is the fluid's.
        water_unit_weight: in kN/m³.

    Returns:
        The force in kN and the pressures in kPa, at each time.
    """
    times = NOT_NEGATIVE("time", time)
    buoyant_weight = stope.unit_weight - POSITIVE("water_unit_weight", water_unit_weight)
    require(buoyant_weight >= 0, "the fill must not be lighter than the water")
    c_v = float(NOT_NEGATIVE("consolidation_coefficient", consolidation_coefficient))
    load_at = {0.0: np.zeros(3)}
    for layer in _consolidating(stages, times.ravel(), c_v):
        load_at[layer.time] = _load_per_width(stope, drift, layer, buoyant_weight)
    loads = np.array([load_at[instant] for instant in times.ravel()])
    force, moment, pore_pressure = (column.reshape(times.shape) for column in loads.T)
    top, base = straight_pressure(force, moment, drift.height)
    return Load(
        force=plain(force * drift.width), top_pressure=top, base_pressure=base, pore_pressure=plain(pore_pressure)
    )


def _load_per_width(stope: Stope, drift: Drift, layer: _Layer, buoyant_weight: Values) -> Array:
    """The force in kN/m, its moment about the floor in kN·m/m, and the pore pressure at the floor in kPa."""
    points, weights = gauss(8)
    wetted_height = min(layer.height, float(drift.height))
    # The floor comes last, after the quadrature points.
    elevations = wetted_height * np.append(points, 0.0)
    without_walls, with_walls = _effective_heads(layer, elevations, stope._arching_rate)
    pore_pressure = stope.unit_weight * (layer.height - elevations) - buoyant_weight * without_walls
    reaching = along_drift(stope, drift) if layer.height >= drift.height else 1.0
    effective_pressure = reaching * stope._coefficient * buoyant_weight * with_walls
    forces = (pore_pressure + effective_pressure)[:-1] * weights * wetted_height
    return np.array([forces.sum(), forces @ points * wetted_height, pore_pressure[-1]])


def _effective_heads(layer: _Layer, elevations: Array, arching_rate: Values) -> tuple[Array, Array]:
    """The effective vertical stress over the buoyant unit weight, in m: without the walls' friction, and with it."""
    wavenumbers = _ROOTS / layer.thickness
    z = np.minimum(elevations, layer.thickness)[:, None]
    cosines = np.cos(wavenumbers * z)
    without_walls = np.maximum(cosines @ layer.amplitudes, 0)
    # Eq. 30 by parts: the walls take a fading share of the effective stress that there would be without them.
    at_surface = np.exp(-arching_rate * (layer.thickness - z)) * wavenumbers * _SIGNS
    numerators = at_surface - wavenumbers * np.sin(wavenumbers * z) + arching_rate * cosines
    integrals = numerators / (arching_rate**2 + wavenumbers**2)
    on_walls = arching_rate * integrals @ layer.amplitudes
    return without_walls, np.maximum(without_walls - on_walls, 0)


def _time_steps(stages: Sequence[Stage], times: Array) -> Array:
    """The `times`, and before the last of them, enough others to follow each pour's rise."""
    marks = [0.0]
    start = 0.0
    level = 0.0
    for stage in stages:
        rise = stage.height - level
        stop = start + float(rise / stage.rate)
        marks += list(np.linspace(start, stop, 2 + int(_STEPS * rise / stages[-1].height)))
        start = stop + float(stage.rest)
        level = float(stage.height)
    last_time = times.max(initial=0)
    return np.union1d([mark for mark in marks if mark < last_time], times)


def _consolidating(stages: Sequence[Stage], times: Array, c_v: float) -> Iterator[_Layer]:
    """The fill at each of the `times` but zero. Its series is carried over to a new thickness at every step."""
    grid = _time_steps(stages, times)
    heights = np.asarray(fill_height(stages, grid))
    amplitudes: Array = np.zeros(len(_ROOTS))
    last_thickness = 0.0
    for step in range(1, len(grid)):
        thickness = (heights[step - 1] + heights[step]) / 2
        duration = grid[step] - grid[step - 1]
        if 0 < last_thickness < thickness:
            amplitudes = _carried_over(amplitudes, last_thickness / thickness)
        last_thickness = thickness
        decay = c_v * (_ROOTS / thickness) ** 2
        gained = 2 * c_v / thickness * faded_length(decay, duration)
        amplitudes = amplitudes * np.exp(-decay * duration) + gained
        if grid[step] in times:
            yield _Layer(grid[step], heights[step], thickness, amplitudes)


def _carried_over(amplitudes: Array, share: float) -> Array:
    """The same profile, with nothing above it, in the series of a layer of which it is the lower `share`."""
    gaps = _ROOTS**2 - (share * _ROOTS[:, None]) ** 2
    alike = np.abs(gaps) < 1e-8 * _ROOTS**2
    overlaps = np.cos(share * _ROOTS)[:, None] * (2 * _SIGNS * _ROOTS) / np.where(alike, 1.0, gaps)
    return share * np.where(alike, 1.0, overlaps) @ amplitudes
