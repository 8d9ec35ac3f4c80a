"""The B-bar hexahedron.

Each point's volumetric strain is its cell's mean, which keeps plastic flow at constant volume from
locking.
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

NODES = 8
POINTS = 8

_compiled = njit(cache=True, error_model="numpy", fastmath=True)


@dataclass(frozen=True)
class BBar(Element):
    """Eight nodes and eight points."""

    averages_volume_change = True

    def operator(self, cells: Cells, components: int) -> Operator:
        """As for every `Element`."""
        require_components(self, 6, components)
        return KernelOperator(cells, _strains, _add_forces)

    def stiffness(self, partition: Partition, blocks: Sequence[Block]) -> PETSc.Mat:
        """Shear at every point, and the change of volume by each cell's mean."""
        u = displacement_of(ufl.TrialFunction(partition.space))
        v = displacement_of(ufl.TestFunction(partition.space))
        dx = measure(partition)
        bulk, shear = moduli(partition, blocks)
        matrix = assembled(2 * shear * ufl.inner(ufl.dev(ufl.sym(ufl.grad(u))), ufl.grad(v)) * dx)

        # A row for each cell: its change of volume, times the root of its stiffness against that.
        root = bulk
        for block in blocks:
            numbers = block.cells.numbers
            root.x.array[numbers] = np.sqrt(bulk.x.array[numbers] / block.cells.volumes.sum(axis=1))
        swell = assembled(root * ufl.div(u) * ufl.TestFunction(root.function_space) * dx)
        volumetric = swell.transposeMatMult(swell)
        matrix.axpy(1.0, volumetric, PETSc.Mat.Structure.SUBSET_NONZERO_PATTERN)
        swell.destroy()
        volumetric.destroy()
        return matrix


@_compiled
def _strains(gradients: Array, volumes: Array, cell_nodes: Indices, unknowns: Array, out: Array) -> None:
    u = np.empty((3, NODES))
    for cell in range(cell_nodes.shape[0]):
        for node in range(NODES):
            for axis in range(3):
                u[axis, node] = unknowns[cell_nodes[cell, node], axis]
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
            swell += volumes[cell, point] * mean
            volume += volumes[cell, point]
        for point in range(POINTS):
            for axis in range(3):
                out[cell, point, axis] += swell / volume


@_compiled
def _add_forces(gradients: Array, volumes: Array, cell_nodes: Indices, stress: Array, out: Array) -> float:
    force = np.empty((3, NODES))
    norms = 0.0
    for cell in range(cell_nodes.shape[0]):
        trace = volume = 0.0
        for point in range(POINTS):
            trace += volumes[cell, point] * (stress[cell, point, 0] + stress[cell, point, 1] + stress[cell, point, 2])
            volume += volumes[cell, point]
        force[:] = 0.0
        for point in range(POINTS):
            w = volumes[cell, point]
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
            norms += math.sqrt(force[0, node] ** 2 + force[1, node] ** 2 + force[2, node] ** 2)
            for axis in range(3):
                out[cell_nodes[cell, node], axis] += force[axis, node]
    return norms
