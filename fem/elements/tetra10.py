"""Compiled strain and force operators of the ten-node tetrahedron, with the arguments of those in `_bbar`.

It needs no B-bar, and is better without: it holds a stress that is linear in depth exactly, which fill with no
cohesion needs at its surface.
"""

import math

import numpy as np
from numba import njit
from numpy.typing import NDArray

Array = NDArray[np.float64]
NODES = 10
POINTS = 4

_compiled = njit(cache=True, error_model="numpy", fastmath=True)


@_compiled
def strains(gradients: Array, weights: Array, cell_nodes: NDArray[np.int32], moved: Array, out: Array) -> None:
    """Fill `out` (cell, point, component) with the strain of the nodal displacements `moved`."""
    u = np.empty((3, NODES))
    slope = np.empty((3, 3))
    for cell in range(cell_nodes.shape[0]):
        for node in range(NODES):
            for axis in range(3):
                u[axis, node] = moved[cell_nodes[cell, node], axis]
        for point in range(POINTS):
            for axis in range(3):
                for along in range(3):
                    summed = 0.0
                    for node in range(NODES):
                        summed += u[axis, node] * gradients[cell, point, along, node]
                    slope[axis, along] = summed
            for axis in range(3):
                out[cell, point, axis] = slope[axis, axis]
                out[cell, point, 3 + axis] = 0.5 * (slope[axis, (axis + 1) % 3] + slope[(axis + 1) % 3, axis])


@_compiled
def add_forces(gradients: Array, weights: Array, cell_nodes: NDArray[np.int32], stress: Array, out: Array) -> float:
    """Add the internal forces of `stress` to the nodes, and return the sum of all cell forces' sizes."""
    sizes = 0.0
    for cell in range(cell_nodes.shape[0]):
        for node in range(NODES):
            fx = fy = fz = 0.0
            for point in range(POINTS):
                w = weights[cell, point]
                s = stress[cell, point]
                g = gradients[cell, point, :, node]
                fx += w * (s[0] * g[0] + s[3] * g[1] + s[5] * g[2])
                fy += w * (s[3] * g[0] + s[1] * g[1] + s[4] * g[2])
                fz += w * (s[5] * g[0] + s[4] * g[1] + s[2] * g[2])
            sizes += math.sqrt(fx * fx + fy * fy + fz * fz)
            row = cell_nodes[cell, node]
            out[row, 0] += fx
            out[row, 1] += fy
            out[row, 2] += fz
    return sizes
