"""Direct solvers: a stiffness factorised once, and a matrix that changes at every solve."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fem._backend import PETSc
from fem._partition import Array

_PREFIX = "stopelab_"
_DEFAULTS = {
    "ksp_type": "preonly",
    "pc_type": "cholesky",
    "pc_factor_mat_solver_type": "mumps",
    "mat_mumps_icntl_14": 200,  # percent of spare workspace; MUMPS underestimates it on several ranks
}
# PORD orders alike on every run and gives a small factor, but ends the process on a mesh of a few cells.
_AMD, _PORD, _SMALL = 0, 4, 1000


@contextmanager
def _options(values: Mapping[str, Any]) -> Iterator[None]:
    """Set our PETSc options for a while, except those that the user has set."""
    options = PETSc.Options(_PREFIX)
    ours = {name: value for name, value in values.items() if not options.hasName(name)}
    for name, value in ours.items():
        options.setValue(name, value)
    try:
        yield
    finally:
        for name in ours:
            options.delValue(name)


def _solver(matrix: Any) -> Any:
    solver = PETSc.KSP().create(matrix.comm)
    solver.setOptionsPrefix(_PREFIX)
    solver.setOperators(matrix)
    solver.setFromOptions()
    return solver


def _ordering(matrix: Any) -> dict[str, Any]:
    return {"mat_mumps_icntl_7": _PORD if matrix.size[0] > _SMALL else _AMD}


class Factorisation:
    """Owns a symmetric PETSc matrix and its solver. Of this rank's unknowns, those not `kept` stay zero."""

    def __init__(self, matrix: Any, kept: NDArray[np.bool_], *, definite: bool = True) -> None:
        self._kept = kept.ravel()
        if matrix.comm.tompi4py().allreduce(int((~kept).sum())):
            numbers = matrix.owner_range[0] + np.flatnonzero(kept)
            rows, whole = PETSc.IS().createGeneral(numbers.astype(PETSc.IntType), comm=matrix.comm), matrix
            matrix = whole.createSubMatrix(rows, rows)
            rows.destroy()
            whole.destroy()
        matrix.setOption(PETSc.Mat.Option.SPD if definite else PETSc.Mat.Option.SYMMETRIC, True)
        self._matrix = matrix
        self._solution, self._forces = matrix.createVecs()
        with _options(_DEFAULTS | _ordering(matrix)):
            self._solver = _solver(matrix)
            self._solver.setErrorIfNotConverged(True)
            self._solver.setUp()

    def solve(self, forces: Array) -> Array:
        """The displacements that nodal forces cause, in the same shape."""
        self._forces.array[:] = forces.ravel()[self._kept]
        self._solver.solve(self._forces, self._solution)
        solution = np.zeros(forces.size)
        solution[self._kept] = self._solution.array_r
        return solution.reshape(forces.shape)

    def destroy(self) -> None:
        """Free PETSc's objects, on all ranks together; the garbage collector cannot."""
        for held in (self._solver, self._solution, self._forces, self._matrix):
            held.destroy()


class Refactorised:
    """Owns an unsymmetric PETSc matrix of fixed pattern. Rows and columns are local node numbers, and may repeat."""

    def __init__(self, index_map: Any, rows: NDArray[np.intp], columns: NDArray[np.intp], comm: Any) -> None:
        sizes = (index_map.size_local, index_map.size_global)
        matrix: Any = PETSc.Mat().create(comm)
        self._matrix = matrix
        self._matrix.setSizes((sizes, sizes))
        self._matrix.setType(PETSc.Mat.Type.AIJ)
        self._matrix.setPreallocationCOO(
            *(index_map.local_to_global(each.astype(np.int32)).astype(PETSc.IntType) for each in (rows, columns))
        )
        self._solution, self._right = self._matrix.createVecs()
        self._options = _DEFAULTS | _ordering(self._matrix) | {"pc_type": "lu"}
        with _options(self._options):
            self._solver = _solver(self._matrix)

    def solve(self, entries: Array, right: Array) -> Array:
        """Factorise the matrix with these entries and solve. A singular one gives no finite answer."""
        self._matrix.setValuesCOO(entries)
        self._right.array[:] = right
        with _options(self._options):
            self._solver.solve(self._right, self._solution)
        return (
            np.array(self._solution.array_r) if self._solver.getConvergedReason() > 0 else np.full(len(right), np.nan)
        )

    def destroy(self) -> None:
        """Free PETSc's objects, on all ranks together."""
        for held in (self._solver, self._solution, self._right, self._matrix):
            held.destroy()
