"""Elements that are given by a table: the strain of each unknown at each point, or B matrix."""

import math
from abc import abstractmethod
from collections.abc import Sequence

import numpy as np
from numba import njit

from fem.elements.element import Block, Cells, Element, Operator, require_components
from fem.parallel.arrays import Array, Indices
from fem.parallel.backend import PETSc, dolfinx, ufl
from fem.parallel.forms import compiled
from fem.parallel.partition import Partition

# The axes of each tensor component.
FIRST_AXIS = np.array([0, 1, 2, 0, 1, 0])
SECOND_AXIS = np.array([0, 1, 2, 1, 2, 2])


def work_factors(components: int) -> Array:
    """How often each component counts in the work of a stress on a strain: a shear twice, and any other once."""
    factors = np.ones(components)
    factors[3:6] = 2.0
    return factors


class TabulatedElement(Element):
    """An element that gives its `strain_table`. Its forces and its stiffness follow from that by virtual work."""

    @abstractmethod
    def strain_table(self, cells: Cells) -> Array:
        """The strain of a unit of each unknown, by cell, point, component, node and the node's unknown."""

    @staticmethod
    def compatible_strains(cells: Cells) -> Array:
        """The table of the plain, fully integrated element, to build on: six strains of three unknowns a node."""
        count, points, _, nodes = cells.gradients.shape
        table = np.zeros((count, points, 6, nodes, 3))
        for component, (first, second) in enumerate(zip(FIRST_AXIS, SECOND_AXIS, strict=True)):
            table[:, :, component, :, first] += cells.gradients[:, :, second] / 2
            table[:, :, component, :, second] += cells.gradients[:, :, first] / 2
        return table

    def operator(self, cells: Cells, components: int) -> Operator:
        """As for every `Element`."""
        table = self.strain_table(cells)
        require_components(self, table.shape[2], components)
        return _Table(cells, table)

    def stiffness(self, partition: Partition, blocks: Sequence[Block]) -> PETSc.Mat:
        """As for every `Element`."""
        pattern = ufl.inner(ufl.TrialFunction(partition.space), ufl.TestFunction(partition.space)) * ufl.dx
        matrix = dolfinx.fem.petsc.create_matrix(compiled(pattern))
        for block in blocks:
            assert isinstance(block.operator, _Table)
            block.operator.add_stiffness(block.law.elasticity(), partition.components, matrix)
        matrix.assemble()
        return matrix


class _Table:
    """The `Operator` of a table, which is kept as one matrix a cell."""

    def __init__(self, cells: Cells, table: Array) -> None:
        count, self._points, components, nodes, self._each_node = table.shape
        rows = self._points * components
        self._nodes = cells.nodes
        self._table = np.ascontiguousarray(table).reshape(count, rows, nodes * self._each_node)
        self._weights = (cells.volumes[:, :, None] * work_factors(components)).reshape(count, rows)

    def strains(self, unknowns: Array, out: Array) -> None:
        _strains(self._table, self._nodes, unknowns, out.reshape(self._weights.shape))

    def add_forces(self, stress: Array, nodal: Array) -> float:
        return float(_add_forces(self._table, self._weights, self._nodes, stress.reshape(self._weights.shape), nodal))

    def add_stiffness(self, elasticity: Array, block_size: int, matrix: PETSc.Mat) -> None:
        """Add the cells' stiffness to a matrix with `block_size` unknowns a node, of which theirs are the first."""
        count, _, unknowns = self._table.shape
        strains = self._table.reshape(count, self._points, len(elasticity), unknowns)
        stresses = (elasticity @ strains).reshape(self._table.shape)
        matrices = self._table.transpose(0, 2, 1) @ (self._weights[:, :, None] * stresses)
        rows = (block_size * self._nodes[:, :, None] + np.arange(self._each_node)).reshape(count, unknowns)
        for listed, entries in zip(rows.astype(PETSc.IntType), matrices, strict=True):
            matrix.setValuesLocal(listed, listed, entries, addv=True)


@njit(cache=True, fastmath=True)
def _strains(table: Array, nodes: Indices, unknowns: Array, out: Array) -> None:
    _, rows, columns = table.shape
    each_node = columns // nodes.shape[1]
    local = np.empty(columns)
    for cell in range(len(nodes)):
        for node in range(nodes.shape[1]):
            for unknown in range(each_node):
                local[each_node * node + unknown] = unknowns[nodes[cell, node], unknown]
        for row in range(rows):
            strain = 0.0
            for column in range(columns):
                strain += table[cell, row, column] * local[column]
            out[cell, row] = strain


@njit(cache=True, fastmath=True)
def _add_forces(table: Array, weights: Array, nodes: Indices, stress: Array, nodal: Array) -> float:
    _, rows, columns = table.shape
    each_node = columns // nodes.shape[1]
    force = np.empty(columns)
    norms = 0.0
    for cell in range(len(nodes)):
        force[:] = 0.0
        for row in range(rows):
            weighted = weights[cell, row] * stress[cell, row]
            for column in range(columns):
                force[column] += weighted * table[cell, row, column]
        for first in range(0, columns, 3):
            norms += math.sqrt(force[first] ** 2 + force[first + 1] ** 2 + force[first + 2] ** 2)
        for node in range(nodes.shape[1]):
            for unknown in range(each_node):
                nodal[nodes[cell, node], unknown] += force[each_node * node + unknown]
    return norms
