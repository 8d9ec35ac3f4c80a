"""Hexahedra that bend without locking, for regions that are thin beside their cells' length.

A brick that is bent also shears, which a plate does not, and that stiffens it as the square of its slenderness. Here a
cell keeps only the strain that does work on the 18 stress fields of Pian and Tong (1986), in which that shear has no
part. What is left is linear in the nodes' displacements, so each cell has one table and no unknowns of its own.
"""

import math
from typing import Any

import numpy as np
from numba import njit

from fem.elements.bbar import NODES, POINTS
from fem.parallel.backend import PETSc
from fem.parallel.partition import Array, Indices

_UNKNOWNS = 3 * NODES
# The axes of each tensor component, and how often it counts in a double contraction.
_FIRST = np.array([0, 1, 2, 0, 1, 0])
_SECOND = np.array([0, 1, 2, 1, 2, 2])
_COUNTED = np.array([1.0, 1.0, 1.0, 2.0, 2.0, 2.0])
_NORMAL = np.array([1.0, 1.0, 1.0, 0.0, 0.0, 0.0])
_MEAN = np.outer(_NORMAL, _NORMAL) / 3


class Plates:
    """The strain and force operators of some cells of one material.

    Args:
        gradients: of the shape functions, by cell, point, direction and node.
        weights: the volume that each point of each cell stands for.
        nodes: of each cell.
        points: the nodes' coordinates.
        shapes: the shape functions' values, by point and node.
        poisson_ratio: of the material.
    """

    def __init__(
        self, gradients: Array, weights: Array, nodes: Indices, points: Array, shapes: Array, poisson_ratio: float
    ) -> None:
        self._nodes = nodes
        compatible = _compatible_strains(gradients)
        stresses = _stress_fields(points[nodes], shapes)
        compliance = (1 + poisson_ratio) * np.eye(6) - 3 * poisson_ratio * _MEAN
        strains = compliance @ stresses
        work = np.einsum("cp,i,cpif->cfpi", weights, _COUNTED, stresses).reshape(len(weights), -1, POINTS * 6)
        flexibility = work @ strains.reshape(len(weights), POINTS * 6, -1)
        amounts = np.linalg.solve(flexibility, work @ compatible.reshape(len(weights), POINTS * 6, -1))
        self._table = (strains @ amounts[:, None]).reshape(len(weights), POINTS * 6, _UNKNOWNS)
        self._weights = (weights[:, :, None] * _COUNTED).reshape(len(weights), POINTS * 6)

    def strains(self, moved: Array, out: Array) -> None:
        """Fill `out` (cell, point, component) with the strain of the nodal displacements `moved`."""
        _strains(self._table, self._nodes, moved, out.reshape(self._weights.shape))

    def add_forces(self, stress: Array, out: Array) -> float:
        """Add the internal forces of `stress` to the nodes, and return the sum of all cell forces' sizes."""
        return float(_add_forces(self._table, self._weights, self._nodes, stress.reshape(self._weights.shape), out))

    def add_stiffness(self, bulk_modulus: float, shear_modulus: float, matrix: Any) -> None:
        """Add the cells' elastic stiffness to a PETSc matrix."""
        elasticity = 3 * bulk_modulus * _MEAN + 2 * shear_modulus * (np.eye(6) - _MEAN)
        stresses = (elasticity @ self._table.reshape(-1, POINTS, 6, _UNKNOWNS)).reshape(self._table.shape)
        blocks = self._table.transpose(0, 2, 1) @ (self._weights[:, :, None] * stresses)
        for nodes, block in zip(self._nodes.astype(PETSc.IntType), blocks, strict=True):
            matrix.setValuesBlockedLocal(nodes, nodes, block, addv=True)


@njit(cache=True, fastmath=True)
def _strains(table: Array, nodes: Indices, moved: Array, out: Array) -> None:
    own = np.empty(_UNKNOWNS)
    for cell in range(len(nodes)):
        for unknown in range(_UNKNOWNS):
            own[unknown] = moved[nodes[cell, unknown // 3], unknown % 3]
        for row in range(6 * POINTS):
            strain = 0.0
            for unknown in range(_UNKNOWNS):
                strain += table[cell, row, unknown] * own[unknown]
            out[cell, row] = strain


@njit(cache=True, fastmath=True)
def _add_forces(table: Array, weights: Array, nodes: Indices, stress: Array, out: Array) -> float:
    force = np.empty(_UNKNOWNS)
    sizes = 0.0
    for cell in range(len(nodes)):
        force[:] = 0.0
        for row in range(6 * POINTS):
            weighted = weights[cell, row] * stress[cell, row]
            for unknown in range(_UNKNOWNS):
                force[unknown] += weighted * table[cell, row, unknown]
        for node in range(NODES):
            sizes += math.sqrt(force[3 * node] ** 2 + force[3 * node + 1] ** 2 + force[3 * node + 2] ** 2)
            for axis in range(3):
                out[nodes[cell, node], axis] += force[3 * node + axis]
    return sizes


def _compatible_strains(gradients: Array) -> Array:
    """The strain (cell, point, component) of each unknown."""
    table = np.zeros((len(gradients), POINTS, 6, NODES, 3))
    for component, (first, second) in enumerate(zip(_FIRST, _SECOND, strict=True)):
        table[:, :, component, :, first] += gradients[:, :, second] / 2
        table[:, :, component, :, second] += gradients[:, :, first] / 2
    return table.reshape(len(gradients), POINTS, 6, _UNKNOWNS)


def _stress_fields(corners: Array, shapes: Array) -> Array:
    """The stress (cell, point, component) of each field. A component varies only along the cell's other axes."""
    # DOLFINx numbers a hexahedron's nodes by the bits of their place.
    places = 2.0 * (np.arange(NODES)[:, None] >> np.arange(3) & 1) - 1
    natural = shapes @ places
    axes = np.einsum("na,cnx->cax", places, corners)
    axes /= np.linalg.norm(axes, axis=2, keepdims=True)
    fields = []
    for first, second in zip(_FIRST, _SECOND, strict=True):
        tensor = axes[:, first, _FIRST] * axes[:, second, _SECOND] + axes[:, second, _FIRST] * axes[:, first, _SECOND]
        others = [natural[:, axis] for axis in range(3) if axis not in (first, second)]
        variations = [np.ones(POINTS), *others, *([others[0] * others[1]] if first == second else [])]
        fields += [tensor[:, None, :] * variation[:, None] for variation in variations]
    return np.stack(fields, axis=-1)
