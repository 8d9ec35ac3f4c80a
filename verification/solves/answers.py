"""The shape of each solve's answer: numbers, words and arrays by name, which the cache stores as they are.

Lengths are in m, times in s, and stresses in kPa and positive in compression.
"""

import math
from collections.abc import Mapping
from typing import Literal, TypedDict

import numpy as np
from numpy.typing import NDArray

from fem.parallel.arrays import Array

# An end of a search's bracket.
type Side = Literal["stable", "failed"]


class Failure(TypedDict):
    """Why a solve has no answer."""

    failure: str


def no_equilibrium(stage: str) -> Failure:
    """For a solve that was lost at some stage."""
    return Failure(failure=f"the model found no equilibrium when {stage}")


class DikeDischarge(TypedDict):
    """The flow through a dike's whole width, in m³/s."""

    discharge: float


class DikeSaturation(TypedDict):
    """The faces on a dike's centre plane with their mean saturation, and points of the free `surface`."""

    corners: Array
    saturation: Array
    surface: Array


class OnsetSearch(TypedDict):
    """The value of an input at which failure starts. Unless `status` is "found", it is an end of the range.

    `stable_at` and `failed_at` bracket it. The arrays have an entry for each value `tried`, named as in a `BodyState`.
    """

    status: str
    value: float
    stable_at: float
    failed_at: float
    mode: str
    criterion: str
    tried: Array
    stood: NDArray[np.bool_]
    carried: Array
    farthest: Array


class BodyState(TypedDict):
    """A body's outer faces with their cells' fields, where its loading ended.

    It has `carried` that share of the load at most, and its `farthest` point has moved so far along x.
    """

    corners: Array
    displacement: Array
    stress: Array
    yield_state: NDArray[np.integer]
    active_shear: NDArray[np.integer]
    farthest: float
    verdict: str
    mode: str
    criterion: str
    carried: float


class CrestDisplacement(TypedDict):
    """Along the drift: under the full load if the barricade `stood`, and otherwise where it was left running away."""

    displacement: float
    stood: bool


class HoleFields(TypedDict):
    """Profiles along the radii at 0° and 90° from the x axis, and the cells near the hole with their yield flags."""

    radial_stress_0: Array
    hoop_stress_0: Array
    axial_stress_0: Array
    displacement_0: Array
    radial_stress_90: Array
    hoop_stress_90: Array
    axial_stress_90: Array
    displacement_90: Array
    corners: Array
    yield_state: NDArray[np.integer]


class ColumnCurve(TypedDict):
    """A crushed column at each step, with its outer faces' fields; and the stress at which yield coalesces."""

    travel: Array
    stress: Array
    banded: NDArray[np.bool_]
    coalescence: float
    corners: Array
    yield_state: NDArray[np.integer]
    active_shear: NDArray[np.integer]


class FillingProfile(TypedDict):
    """The pore pressure and the stresses at some heights above a stope's base."""

    height: Array
    pore_pressure: Array
    vertical_stress: Array
    horizontal_stress: Array
    effective_vertical_stress: Array
    effective_horizontal_stress: Array


class ArchedStresses(TypedDict):
    """`vertical` and `horizontal` stress on a grid of offsets by depths, and each cell's outline and `stress`."""

    offset: Array
    depth: Array
    vertical: Array
    horizontal: Array
    outlines: Array
    stress: Array


class DrainageHistory(TypedDict):
    """The state of a stope's floor at each time, and the `pore_pressures` at some `heights` at the output time."""

    time: Array
    pore_pressure: Array
    vertical_stress: Array
    effective_vertical_stress: Array
    heights: Array
    pore_pressures: Array


def value_of(search: OnsetSearch | None) -> float | None:
    """A search's onset or bound, if it has an answer."""
    return float(search["value"]) if search else None


def points(answer: Mapping[str, object] | None, name: str) -> Array:
    """The numbers of one name in an answer. With no answer, one point that is not drawn."""
    return np.atleast_1d(np.asarray(answer[name] if answer else math.nan, dtype=float))
