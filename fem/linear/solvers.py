"""Solvers of a symmetric matrix that serves for many solves: by its factor, or by multigrid."""

from abc import ABC, abstractmethod

import numpy as np

from fem.linear import options
from fem.linear.options import LinearSolver, NotConvergedError
from fem.linear.workspace import factorised, has_failed, mumps_error
from fem.parallel.arrays import Array, Mask, Numbers
from fem.parallel.backend import MPI, PETSc
from fem.parallel.collectives import global_sum, on_any_rank
from fem.parallel.machine import memory_available, memory_needed
from fem.parallel.threads import one_thread

_MULTIGRID: options.Options = {
    "ksp_type": "cg",
    "ksp_max_it": 2000,
    "pc_type": "gamg",
    "mg_levels_ksp_max_it": 2,
    "pc_gamg_coarse_eq_limit": 2000,
    "mg_coarse_sub_pc_type": "cholesky",
}
# The residual to which a correction is solved, since the next one mends what is left.
_ROUGH = 0.1
# For the streamed factor every rank reads the whole matrix and repeats the top of the tree, so MUMPS takes the rest.
_MOST_STREAMED = 300_000
_FEW_RANKS = 8
# The unknowns that the ranks read between them.
_MOST_READ = 1_200_000
# A factor this small fits anywhere.
_FEW_NODES = 10_000


class Inverse(ABC):
    """Owns a symmetric PETSc matrix and its solver. Of this rank's unknowns, those not `active` stay zero.

    Attributes:
        iterations: of an iterative method, in all solves so far.
    """

    _BLOCK = 1

    def __init__(self, matrix: PETSc.Mat, active: Mask, *, definite: bool = True) -> None:
        self.iterations = 0
        self._active = active.ravel()
        if on_any_rank(matrix.comm.tompi4py(), ~active):
            blocks = (matrix.owner_range[0] + np.flatnonzero(active))[:: self._BLOCK] // self._BLOCK
            rows = PETSc.IS().createBlock(self._BLOCK, blocks.astype(PETSc.IntType), comm=matrix.comm)
            whole = matrix
            matrix = whole.createSubMatrix(rows, rows)
            rows.destroy()
            whole.destroy()
        matrix.setOption(PETSc.Mat.Option.SPD if definite else PETSc.Mat.Option.SYMMETRIC, True)
        self._matrix = matrix
        self._solution, self._forces = matrix.createVecs()
        self._solver = PETSc.KSP()
        self._set_up()

    @abstractmethod
    def _set_up(self) -> None: ...

    def solve(self, forces: Array, *, roughly: bool = False) -> Array:
        """The displacements that nodal forces cause, in the same shape. An iterative solver may solve `roughly`."""
        solution = np.zeros(forces.size)
        solution[self._active] = self._solved(forces.ravel()[self._active])
        return solution.reshape(forces.shape)

    def correction(self, residual: Array) -> Array:
        """As a rough `solve`, for thousands of iterations: a factor too may give up some digits for speed."""
        return self.solve(residual, roughly=True)

    def _solved(self, forces: Array) -> Array:
        self._forces.array[:] = forces
        self._solver.solve(self._forces, self._solution)
        return np.asarray(self._solution.array_r)

    def destroy(self) -> None:
        """Free PETSc's objects, on all ranks together; the garbage collector cannot."""
        for owned in (self._solver, self._solution, self._forces, self._matrix):
            owned.destroy()


class Factorisation(Inverse):
    """A factor by MUMPS, or whatever PETSc's options name."""

    def _set_up(self) -> None:
        self._solver = factorised(self._matrix, options.direct(self._matrix))
        if has_failed(self._solver):
            error = mumps_error(self._solver)
            cause = f"MUMPS's error {error}" if error else f"PETSc's reason {self._solver.getPC().getFailedReason()}"
            self.destroy()
            raise NotConvergedError(
                f"the matrix could not be factorised ({cause}); check the supports, the memory and any options for "
                'PETSc, or try --petsc="-pc_type gamg"'
            )
        self._solver.setErrorIfNotConverged(True)


class Streamed(Factorisation):
    """A factor whose solves are several times quicker. MUMPS takes over a matrix that is not positive definite."""

    def __init__(self, matrix: PETSc.Mat, active: Mask, numbers: Numbers) -> None:
        """The factor sees each three unknowns of a node as a node of their own."""
        vectors = active.shape[1] // 3
        self._numbers = (vectors * numbers[:, None] + np.arange(vectors))[active[:, ::3]]
        super().__init__(matrix, active)

    def _set_up(self) -> None:
        from fem.linear.cholesky import Cholesky

        with one_thread():
            self._factor = Cholesky(self._matrix, self._numbers)
        if not self._factor.definite:
            super()._set_up()

    def correction(self, residual: Array) -> Array:
        """By the factor's short copy, if it has one."""
        if not self._factor.definite:
            return super().correction(residual)
        solution = np.zeros(residual.size)
        solution[self._active] = self._factor.correction(residual.ravel()[self._active])
        return solution.reshape(residual.shape)

    def _solved(self, forces: Array) -> Array:
        return self._factor.solve(forces) if self._factor.definite else super()._solved(forces)


class Multigrid(Inverse):
    """Conjugate gradients under GAMG, which coarsens around the six rigid movements of the nodes."""

    _BLOCK = 3

    def __init__(self, matrix: PETSc.Mat, active: Mask, points: Array) -> None:
        self._points = points[active[:, 0]]
        self._rough = options.users_options().getReal("ksp_rtol", _ROUGH)
        super().__init__(matrix, active)

    def _set_up(self) -> None:
        comm = self._matrix.comm.tompi4py()
        coordinates = self._forces.duplicate()
        centre = global_sum(comm, self._points.sum(axis=0)) / (coordinates.size / 3)
        coordinates.setBlockSize(3)
        coordinates.array[:] = (self._points - centre).ravel()
        movements = PETSc.NullSpace().createRigidBody(coordinates)
        self._matrix.setBlockSize(3)
        self._matrix.setNearNullSpace(movements)
        coordinates.destroy()
        movements.destroy()
        with options.defaults(_MULTIGRID):
            self._solver = options.krylov_solver(self._matrix)
            self._solver.setUp()
            self._solver.getPC().setUpOnBlocks()

    def solve(self, forces: Array, *, roughly: bool = False) -> Array:
        """A rough solve may fall short, since the force ratio judges what comes of it. Any other must converge."""
        self._solver.setTolerances(rtol=self._rough if roughly else min(self._rough, options.EXACT))
        solution = super().solve(forces)
        self.iterations += self._solver.getIterationNumber()
        reason = self._solver.getConvergedReason()
        if not roughly and reason <= 0:
            raise NotConvergedError(
                f"the iterative solver did not converge (PETSc's reason {reason}); check the supports and the "
                "stiffness of interfaces, or use the direct solver on more memory"
            )
        return solution


def is_iterative(comm: MPI.Comm, nodes: float, wanted: LinearSolver) -> bool:
    """Whether a stiffness goes to multigrid. PETSc's options come first, then the caller, then the memory."""
    for choice in (options.users_choice(), wanted):
        if choice != "auto":
            return choice == "iterative"
    return nodes > _FEW_NODES and memory_needed(nodes) > memory_available(comm) / 2


def stiffness_solver(matrix: PETSc.Mat, active: Mask, points: Array, numbers: Numbers, wanted: LinearSolver) -> Inverse:
    """The solver of a stiffness, which then owns it.

    Args:
        matrix: with three unknowns at each node, or a multiple of three.
        active: by owned node and unknown, those that take part. A node's come in threes.
        points: the owned nodes' coordinates.
        numbers: theirs in the mesh that was given.
        wanted: the caller's choice. Multigrid knows displacements alone, so more unknowns than those are factorised.
    """
    comm = matrix.comm.tompi4py()
    unknowns = float(global_sum(comm, active.sum()))
    if active.shape[1] == 3 and is_iterative(comm, unknowns / 3, wanted):
        return Multigrid(matrix, active, points)
    most_streamed = min(_MOST_STREAMED, _MOST_READ / comm.size)
    suits_streaming = options.SMALL < unknowns <= most_streamed and comm.size <= _FEW_RANKS
    if suits_streaming and not options.are_given():
        return Streamed(matrix, active, numbers)
    return Factorisation(matrix, active)
