"""Factorising again with more workspace, when MUMPS runs short of it.

MUMPS sizes its workspace before it sees the entries, and pivots that it has to put off can outgrow that.
"""

from fem.linear import options
from fem.parallel.backend import PETSc
from fem.parallel.collectives import on_any_rank

# MUMPS's errors that more of it mends.
_SHORT = (-8, -9, -11, -12, -14, -15, -17, -20)
_SPARE_PERCENT = 14
# Each doubles it. They are few, since a singular matrix runs short too, and would fill any.
_RETRIES = 2


def factorised(matrix: PETSc.Mat, defaults: options.Options, earlier: PETSc.KSP | None = None) -> PETSc.KSP:
    """A solver that is set up for the matrix's present entries, unless it `has_failed`.

    Args:
        matrix: assembled.
        defaults: the options that hold where the user gave none.
        earlier: a sound solver of the same matrix, which has its order of elimination. It is returned or destroyed.
    """
    with options.defaults(defaults):
        solver = earlier or options.krylov_solver(matrix)
        solver.setOperators(matrix)
        solver.setUp()
        for _ in range(_RETRIES):
            if mumps_error(solver) not in _SHORT:
                break
            spare = solver.getPC().getFactorMatrix().getMumpsIcntl(_SPARE_PERCENT)
            solver.destroy()
            with options.overriding(f"mat_mumps_icntl_{_SPARE_PERCENT}", 2 * max(spare, 0) + 100):
                solver = options.krylov_solver(matrix)
                solver.setUp()
    return solver


def has_failed(solver: PETSc.KSP) -> bool:
    """Whether its set-up failed on any rank. PETSc then never factorises with it again."""
    return on_any_rank(solver.comm.tompi4py(), [solver.getPC().getFailedReason() != PETSc.PC.FailedReason.NOERROR])


def mumps_error(solver: PETSc.KSP) -> int:
    """MUMPS's INFOG(1), which is the same on all ranks; 0 if the solver is another."""
    preconditioner = solver.getPC()
    if preconditioner.getType() not in options.FACTORS or preconditioner.getFactorSolverType() != "mumps":
        return 0
    return int(preconditioner.getFactorMatrix().getMumpsInfog(1))
