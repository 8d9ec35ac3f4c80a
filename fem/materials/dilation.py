"""Sharing plastic dilation among a cell's points, so that dilating flow does not lock.

B-bar gives every point of a cell the same volume change. But dilation ties a point's volume change to its own
shearing, so the cell could then only shear uniformly. Here each point gets the room that its dilation needs, less
the cell's mean. The cell's volume is as it was, and shearing leaves one pressure throughout it.
"""

import math

import numpy as np
from numba import njit

from fem.materials.stress_return import Constants, shearing_multiplier
from fem.parallel.arrays import Array

_MOST_ITERATIONS = 25
# Of a hexahedron, the one element that needs this. A constant lets the compiler unroll the loops.
POINTS = 8


@njit(inline="always", error_model="numpy")
def _fill_principal(before: Array, strain: Array, lame: float, shear: float, out: Array) -> None:
    """The principal values of the elastic trial stress, greatest first."""
    swell = lame * (strain[0] + strain[1] + strain[2])
    xx = before[0] + 2 * shear * strain[0]
    yy = before[1] + 2 * shear * strain[1]
    zz = before[2] + 2 * shear * strain[2]
    xy = before[3] + 2 * shear * strain[3]
    yz = before[4] + 2 * shear * strain[4]
    xz = before[5] + 2 * shear * strain[5]
    mean = (xx + yy + zz) / 3.0
    xx = xx - mean
    yy = yy - mean
    zz = zz - mean
    radius = math.sqrt((0.5 * (xx * xx + yy * yy + zz * zz) + xy * xy + yz * yz + xz * xz) / 3.0)
    determinant = xx * (yy * zz - yz * yz) - xy * (xy * zz - yz * xz) + xz * (xy * yz - yy * xz)
    angle = math.acos(min(max(determinant / (2.0 * radius**3), -1.0), 1.0)) / 3.0 if radius > 1e-100 else 0.0
    first = 2.0 * radius * math.cos(angle)
    third = 2.0 * radius * math.cos(angle + 2.0 * math.pi / 3.0)
    out[0] = mean + swell + first
    out[2] = mean + swell + third
    out[1] = min(max(mean + swell - first - third, out[2]), out[0])


@njit(cache=True, error_model="numpy")
def share_dilation(before: Array, weights: Array, constants: Constants, strain: Array) -> None:
    """Change the volumetric part of `strain` (cell, point, component), by Newton's method in each yielding cell."""
    lame, shear, _, dilation, _, _ = constants
    bulk = lame + 2.0 * shear / 3.0
    trial = np.empty((POINTS, 3))
    room = np.empty(POINTS)
    dilated = np.empty(POINTS)
    slope = np.empty(POINTS)
    for cell in range(strain.shape[0]):
        for point in range(POINTS):
            _fill_principal(before[cell, point], strain[cell, point], lame, shear, trial[point])
        volume = weights[cell].sum()
        room[:] = 0.0
        for _ in range(_MOST_ITERATIONS):
            mean = 0.0
            for point in range(POINTS):
                shift = bulk * room[point]
                s1 = trial[point, 0] + shift
                s2 = trial[point, 1] + shift
                s3 = trial[point, 2] + shift
                flow = shearing_multiplier(s1, s2, s3, constants)
                nudge = 1e-6 * (s1 - s3)
                dilated[point] = (dilation - 1.0) * flow
                slope[point] = 0.0
                if flow > 0.0 and nudge > 0.0:
                    more = shearing_multiplier(s1 + nudge, s2 + nudge, s3 + nudge, constants) - flow
                    slope[point] = min(max((dilation - 1.0) * more * bulk / nudge, 0.0), 0.9999)
                mean += weights[cell, point] * dilated[point] / volume
            worst = 0.0
            pulled = 0.0
            give = 1.0
            for point in range(POINTS):
                short = dilated[point] - mean - room[point]
                share = weights[cell, point] / volume * slope[point] / (1.0 - slope[point])
                worst = max(worst, abs(short))
                pulled = pulled + share * short
                give = give + share
            if worst <= 1e-10 * mean:
                break
            for point in range(POINTS):
                room[point] += (dilated[point] - mean - room[point] - pulled / give) / (1.0 - slope[point])
        for point in range(POINTS):
            for axis in range(3):
                strain[cell, point, axis] += room[point] / 3.0
