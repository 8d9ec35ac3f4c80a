"""The ten-node tetrahedron.

It needs no B-bar, and is better without: it holds a stress that is linear in depth exactly, which fill with no
cohesion needs at its surface.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numba import njit

from fem.elements.element import Block, Cells, Element, Operator, moduli, require_components
from fem.elements.kernels import KernelOperator
from fem.elements.quadrature import measure
from fem.parallel.arrays import Array, Indices
from fem.parallel.backend import PETSc, ufl
from fem.parallel.forms import assembled
from fem.parallel.partition import Partition, displacement_of

NODES = 10
POINTS = 4

_compiled = njit(cache=True, error_model="numpy", fastmath=True)


@dataclass(frozen=True)
class Tetra10(Element):
    """Ten nodes and four points."""

    def operator(self, cells: Cells, components: int) -> Operator:
        """As for every `Element`."""
        require_components(self, 6, components)
        return KernelOperator(cells, _strains, _add_forces)

    def stiffness(self, partition: Partition, blocks: Sequence[Block]) -> PETSc.Mat:
        """As for every `Element`."""
        u = displacement_of(ufl.TrialFunction(partition.space))
        v = displacement_of(ufl.TestFunction(partition.space))
        bulk, shear = moduli(partition, blocks)
        distortion = 2 * shear * ufl.inner(ufl.dev(ufl.sym(ufl.grad(u))), ufl.grad(v))
        return assembled((distortion + bulk * ufl.div(u) * ufl.div(v)) * measure(partition))


@_compiled
def _strains(gradients: Array, volumes: Array, cell_nodes: Indices, unknowns: Array, out: Array) -> None:
    u = np.empty((3, NODES))
    slope = np.empty((3, 3))
    for cell in range(cell_nodes.shape[0]):
        for node in range(NODES):
            for axis in range(3):
                u[axis, node] = unknowns[cell_nodes[cell, node], axis]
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
def _add_forces(gradients: Array, volumes: Array, cell_nodes: Indices, stress: Array, out: Array) -> float:
    norms = 0.0
    for cell in range(cell_nodes.shape[0]):
        for node in range(NODES):
            fx = fy = fz = 0.0
            for point in range(POINTS):
                w = volumes[cell, point]
                s = stress[cell, point]
                g = gradients[cell, point, :, node]
                fx += w * (s[0] * g[0] + s[3] * g[1] + s[5] * g[2])
                fy += w * (s[3] * g[0] + s[1] * g[1] + s[4] * g[2])
                fz += w * (s[5] * g[0] + s[4] * g[1] + s[2] * g[2])
            norms += math.sqrt(fx * fx + fy * fy + fz * fz)
            row = cell_nodes[cell, node]
            out[row, 0] += fx
            out[row, 1] += fy
            out[row, 2] += fz
    return norms
