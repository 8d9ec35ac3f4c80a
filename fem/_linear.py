"""The elastic stiffness, factorised once and solved many times."""

from typing import Any

import numpy as np

from fem._backend import PETSc
from fem._domain import Array

_PREFIX = "stopelab_"
_DEFAULTS = {
    "ksp_type": "preonly",
    "pc_type": "cholesky",
    "pc_factor_mat_solver_type": "mumps",
    "mat_mumps_icntl_14": 200,  # percent of spare workspace; MUMPS underestimates it on several ranks
}
# PORD orders alike on every run and gives a small factor, but ends the process on a mesh of a few cells.
_AMD, _PORD, _SMALL = 0, 4, 1000


class Factorisation:
    """Owns a symmetric positive definite PETSc matrix and its solver."""

    def __init__(self, matrix: Any) -> None:
        matrix.setOption(PETSc.Mat.Option.SPD, True)
        self._matrix = matrix
        self._solution, self._forces = matrix.createVecs()
        self._solver = PETSc.KSP().create(matrix.comm)
        self._solver.setOptionsPrefix(_PREFIX)
        self._solver.setOperators(matrix)
        options = PETSc.Options(_PREFIX)
        ordering = {"mat_mumps_icntl_7": _PORD if matrix.size[0] > _SMALL else _AMD}
        ours = {name: value for name, value in (_DEFAULTS | ordering).items() if not options.hasName(name)}
        for name, value in ours.items():
            options.setValue(name, value)
        self._solver.setFromOptions()
        self._solver.setErrorIfNotConverged(True)
        self._solver.setUp()
        for name in ours:
            options.delValue(name)

    def solve(self, forces: Array) -> Array:
        """The displacements that nodal forces cause."""
        self._forces.array[:] = forces.ravel()
        self._solver.solve(self._forces, self._solution)
        return np.array(self._solution.array_r).reshape(-1, 3)

    def destroy(self) -> None:
        """Free PETSc's objects, on all ranks together; the garbage collector cannot."""
        for held in (self._solver, self._solution, self._forces, self._matrix):
            held.destroy()
