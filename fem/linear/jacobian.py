"""Matrices that are given entry by entry, and the solver of one that changes at every solve."""

import numpy as np

from fem.linear import options
from fem.linear.workspace import factorised
from fem.parallel.arrays import Array, Numbers
from fem.parallel.backend import PETSc
from fem.parallel.collectives import on_any_rank
from fem.parallel.partition import Partition


def coordinate_matrix(partition: Partition, rows: Numbers, columns: Numbers) -> PETSc.Mat:
    """An empty matrix with one unknown a node, for `setValuesCOO`. Rows and columns are local, and may repeat."""
    index_map = partition.index_map
    sizes = (index_map.size_local, index_map.size_global)
    matrix = PETSc.Mat().create(partition.comm)
    matrix.setSizes((sizes, sizes))
    matrix.setType(PETSc.Mat.Type.AIJ)
    global_rows = index_map.local_to_global(rows.astype(np.int32)).astype(PETSc.IntType)
    global_columns = index_map.local_to_global(columns.astype(np.int32)).astype(PETSc.IntType)
    matrix.setPreallocationCOO(global_rows, global_columns)
    return matrix


class JacobianSolver:
    """Owns an unsymmetric `coordinate_matrix`, which it factorises again for every solve."""

    def __init__(self, matrix: PETSc.Mat) -> None:
        self._matrix = matrix
        self._solution, self._right = matrix.createVecs()
        self._options = {**options.direct(matrix), "pc_type": "lu"}
        self._solver: PETSc.KSP | None = None

    def solve(self, entries: Array, right: Array) -> Array:
        """Factorise the matrix with these entries and solve. A singular one gives no finite answer."""
        if on_any_rank(self._matrix.comm.tompi4py(), ~np.isfinite(entries)):
            return np.full(len(right), np.nan)
        self._matrix.setValuesCOO(entries)
        self._right.array[:] = right
        self._solver = factorised(self._matrix, self._options, self._solver)
        self._solver.solve(self._right, self._solution)
        if self._solver.getConvergedReason() > 0:
            return np.array(self._solution.array_r)
        # PETSc remembers a failed factor, and would refuse every later matrix.
        self._drop_solver()
        return np.full(len(right), np.nan)

    def _drop_solver(self) -> None:
        if self._solver:
            self._solver.destroy()
        self._solver = None

    def destroy(self) -> None:
        """Free PETSc's objects, on all ranks together."""
        self._drop_solver()
        for owned in (self._solution, self._right, self._matrix):
            owned.destroy()
