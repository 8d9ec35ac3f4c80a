"""Linear solvers: a stiffness by its factor or by multigrid, and a matrix that changes at every solve."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray
from threadpoolctl import threadpool_limits

from fem.parallel.backend import PETSc
from fem.parallel.collectives import total
from fem.parallel.machine import memory_available, memory_needed
from fem.parallel.partition import Array

LinearSolver = Literal["auto", "direct", "iterative"]
_PREFIX = "stopelab_"
_DEFAULTS = {
    "ksp_type": "preonly",
    "pc_type": "cholesky",
    "pc_factor_mat_solver_type": "mumps",
    "mat_mumps_icntl_14": 200,  # percent of spare workspace; MUMPS underestimates it on several ranks
}
# PORD orders alike on every run and gives a small factor, but ends the process on a mesh of a few cells.
_AMD = 0
_PORD = 4
_SMALL = 1000
_MULTIGRID = {
    "ksp_type": "cg",
    "ksp_max_it": 2000,
    "pc_type": "gamg",
    "mg_levels_ksp_max_it": 2,
    "pc_gamg_coarse_eq_limit": 2000,
    "mg_coarse_sub_pc_type": "cholesky",
}
# The residual to which a correction is solved, since the next one mends what is left; and any other solve.
_ROUGH = 0.1
_EXACT = 1e-10
# For the streamed factor every rank reads the whole matrix and repeats the top of the tree, so MUMPS takes the rest.
_MOST_STREAMED = 150_000
_FEW_RANKS = 8
# A factor this small fits anywhere.
_FEW_NODES = 10_000


class NotConvergedError(RuntimeError):
    """A solve found no answer. The message says what did not settle."""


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


def _direct(matrix: Any) -> dict[str, Any]:
    """The options of an exact solve. A preconditioner of the user's that is no factor gets iterations around it."""
    around = {"ksp_type": "gmres", "ksp_rtol": _EXACT} if _users_choice() == "iterative" else {}
    return _DEFAULTS | {"mat_mumps_icntl_7": _PORD if matrix.size[0] > _SMALL else _AMD} | around


def _users_choice() -> LinearSolver:
    chosen = PETSc.Options(_PREFIX).getString("pc_type", "")
    return "auto" if not chosen else "direct" if chosen in ("cholesky", "lu") else "iterative"


def is_iterative(comm: Any, nodes: float, wanted: LinearSolver) -> bool:
    """Whether a stiffness goes to multigrid. PETSc's options come first, then the caller, then the memory."""
    wanted = wanted if _users_choice() == "auto" else _users_choice()
    if wanted != "auto":
        return wanted == "iterative"
    return nodes > _FEW_NODES and memory_needed(nodes) > memory_available(comm) / 2


def stiffness_solver(
    matrix: Any, kept: NDArray[np.bool_], points: Array, numbers: NDArray[np.int64], wanted: LinearSolver
) -> "Inverse":
    """The solver of a stiffness, with three unknowns at each of this rank's `points`. `numbers` are the mesh's own."""
    comm = matrix.comm.tompi4py()
    unknowns = float(total(comm, kept.sum()))
    if is_iterative(comm, unknowns / 3, wanted):
        return Multigrid(matrix, kept, points)
    streamed = _SMALL < unknowns <= _MOST_STREAMED and comm.size <= _FEW_RANKS and not PETSc.Options(_PREFIX).getAll()
    return Streamed(matrix, kept, numbers) if streamed else Factorisation(matrix, kept)


class Inverse(ABC):
    """Owns a symmetric PETSc matrix and its solver. Of this rank's unknowns, those not `kept` stay zero."""

    _solver: Any = None

    _BLOCK = 1
    # Of an iterative method, in all solves so far.
    iterations = 0

    def __init__(self, matrix: Any, kept: NDArray[np.bool_], *, definite: bool = True) -> None:
        self._kept = kept.ravel()
        if matrix.comm.tompi4py().allreduce(int((~kept).sum())):
            numbers = (matrix.owner_range[0] + np.flatnonzero(kept))[:: self._BLOCK] // self._BLOCK
            rows = PETSc.IS().createBlock(self._BLOCK, numbers.astype(PETSc.IntType), comm=matrix.comm)
            whole = matrix
            matrix = whole.createSubMatrix(rows, rows)
            rows.destroy()
            whole.destroy()
        matrix.setOption(PETSc.Mat.Option.SPD if definite else PETSc.Mat.Option.SYMMETRIC, True)
        self._matrix = matrix
        self._solution, self._forces = matrix.createVecs()
        self._set_up()

    @abstractmethod
    def _set_up(self) -> None: ...

    def solve(self, forces: Array, *, roughly: bool = False) -> Array:
        """The displacements that nodal forces cause, in the same shape."""
        solution = np.zeros(forces.size)
        solution[self._kept] = self._solved(forces.ravel()[self._kept])
        return solution.reshape(forces.shape)

    def _solved(self, forces: Array) -> Array:
        self._forces.array[:] = forces
        self._solver.solve(self._forces, self._solution)
        return np.asarray(self._solution.array_r)

    def destroy(self) -> None:
        """Free PETSc's objects, on all ranks together; the garbage collector cannot."""
        for held in (self._solver, self._solution, self._forces, self._matrix):
            if held is not None:
                held.destroy()


class Factorisation(Inverse):
    """A factor by MUMPS, or whatever PETSc's options name."""

    def _set_up(self) -> None:
        with _options(_direct(self._matrix)):
            self._solver = _solver(self._matrix)
            self._solver.setErrorIfNotConverged(True)
            self._solver.setUp()


class Streamed(Factorisation):
    """A factor whose solves are several times quicker. MUMPS takes over a matrix that is not positive definite."""

    def __init__(self, matrix: Any, kept: NDArray[np.bool_], numbers: NDArray[np.int64]) -> None:
        self._numbers = numbers[kept[:, 0]]
        super().__init__(matrix, kept)

    def _set_up(self) -> None:
        from fem.linear.cholesky import Cholesky

        with threadpool_limits(limits=1):
            self._factor = Cholesky(self._matrix, self._numbers)
        if not self._factor.definite:
            super()._set_up()

    def _solved(self, forces: Array) -> Array:
        return self._factor.solve(forces) if self._factor.definite else super()._solved(forces)


class Multigrid(Inverse):
    """Conjugate gradients under GAMG, which coarsens around the six rigid movements of the nodes."""

    _BLOCK = 3

    def __init__(self, matrix: Any, kept: NDArray[np.bool_], points: Array) -> None:
        self._points = points[kept[:, 0]]
        super().__init__(matrix, kept)

    def _set_up(self) -> None:
        comm = self._matrix.comm.tompi4py()
        coordinates = self._forces.duplicate()
        centre = total(comm, self._points.sum(axis=0)) / (coordinates.size / 3)
        coordinates.setBlockSize(3)
        coordinates.array[:] = (self._points - centre).ravel()
        movements = PETSc.NullSpace().createRigidBody(coordinates)
        self._matrix.setBlockSize(3)
        self._matrix.setNearNullSpace(movements)
        coordinates.destroy()
        movements.destroy()
        self._rough = PETSc.Options(_PREFIX).getReal("ksp_rtol", _ROUGH)
        with _options(_MULTIGRID):
            self._solver = _solver(self._matrix)
            self._solver.setUp()
            self._solver.getPC().setUpOnBlocks()

    def solve(self, forces: Array, *, roughly: bool = False) -> Array:
        """A rough solve may fall short, since the force ratio judges what comes of it. Any other must converge."""
        self._solver.setTolerances(rtol=self._rough if roughly else min(self._rough, _EXACT))
        solution = super().solve(forces)
        self.iterations += self._solver.getIterationNumber()
        if not roughly and (reason := self._solver.getConvergedReason()) <= 0:
            raise NotConvergedError(
                f"the iterative solver did not converge (PETSc's reason {reason}); check the supports and the "
                "stiffness of interfaces, or use the direct solver on more memory"
            )
        return solution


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
        self._options = _direct(self._matrix) | {"pc_type": "lu"}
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
