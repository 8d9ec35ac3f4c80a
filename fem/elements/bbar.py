"""Compiled strain and force operators of the B-bar element.

Each point's volumetric strain is its cell's mean, which keeps plastic flow at constant volume from
locking. `gradients` is DOLFINx's table of basis gradients, indexed by cell, point, direction, node.
"""

import math

import numpy as np
from numba import njit
from numpy.typing import NDArray

Array = NDArray[np.float64]
NODES = POINTS = 8

_compiled = njit(cache=True, error_model="numpy", fastmath=True)


@_compiled
def strains(gradients: Array, weights: Array, cell_nodes: NDArray[np.int32], moved: Array, out: Array) -> None:
    """Fill `out` (cell, point, component) with the strain of the nodal displacements `moved`."""
    u = np.empty((3, NODES))
    for cell in range(cell_nodes.shape[0]):
        for node in range(NODES):
            for axis in range(3):
                u[axis, node] = moved[cell_nodes[cell, node], axis]
        swell = volume = 0.0
        for point in range(POINTS):
            xx = yy = zz = xy = yz = xz = 0.0
            for node in range(NODES):
                gx = gradients[cell, point, 0, node]
                gy = gradients[cell, point, 1, node]
                gz = gradients[cell, point, 2, node]
                xx += gx * u[0, node]
                yy += gy * u[1, node]
                zz += gz * u[2, node]
                xy += gy * u[0, node] + gx * u[1, node]
                yz += gz * u[1, node] + gy * u[2, node]
                xz += gz * u[0, node] + gx * u[2, node]
            mean = (xx + yy + zz) / 3.0
            out[cell, point, 0] = xx - mean
            out[cell, point, 1] = yy - mean
            out[cell, point, 2] = zz - mean
            out[cell, point, 3] = 0.5 * xy
            out[cell, point, 4] = 0.5 * yz
            out[cell, point, 5] = 0.5 * xz
            swell += weights[cell, point] * mean
            volume += weights[cell, point]
        for point in range(POINTS):
            for axis in range(3):
                out[cell, point, axis] += swell / volume


@_compiled
def add_forces(gradients: Array, weights: Array, cell_nodes: NDArray[np.int32], stress: Array, out: Array) -> float:
    """Add the internal forces of `stress` to the nodes, and return the sum of all cell forces' sizes."""
    force = np.empty((3, NODES))
    sizes = 0.0
    for cell in range(cell_nodes.shape[0]):
        trace = volume = 0.0
        for point in range(POINTS):
            trace += weights[cell, point] * (stress[cell, point, 0] + stress[cell, point, 1] + stress[cell, point, 2])
            volume += weights[cell, point]
        force[:] = 0.0
        for point in range(POINTS):
            w = weights[cell, point]
            xx = stress[cell, point, 0]
            yy = stress[cell, point, 1]
            zz = stress[cell, point, 2]
            shift = (trace / volume - xx - yy - zz) / 3.0
            xx = w * (xx + shift)
            yy = w * (yy + shift)
            zz = w * (zz + shift)
            xy = w * stress[cell, point, 3]
            yz = w * stress[cell, point, 4]
            xz = w * stress[cell, point, 5]
            for node in range(NODES):
                gx = gradients[cell, point, 0, node]
                gy = gradients[cell, point, 1, node]
                gz = gradients[cell, point, 2, node]
                force[0, node] += xx * gx + xy * gy + xz * gz
                force[1, node] += xy * gx + yy * gy + yz * gz
                force[2, node] += xz * gx + yz * gy + zz * gz
        for node in range(NODES):
            sizes += math.sqrt(force[0, node] ** 2 + force[1, node] ** 2 + force[2, node] ** 2)
            for axis in range(3):
                out[cell_nodes[cell, node], axis] += force[axis, node]
    return sizes
