"""PETSc's options for our solvers. The user's own, under the same prefix, come first."""

import os
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Literal

from fem.parallel.backend import PETSc

LinearSolver = Literal["auto", "direct", "iterative"]
type Options = Mapping[str, str | float]

# The relative residual of a solve that stands for an exact one.
EXACT = 1e-10
# Up to this many unknowns, a matrix is too small for the better orders of elimination.
SMALL = 1000
FACTORS = ("cholesky", "lu")
_PREFIX = "stopelab_"
# The command line sets this variable. The process is then ours, so its options need no prefix.
_OWN_PROCESS = "STOPELAB_OWNS_PETSC"
# An option of a solver, a preconditioner or a factor, under whatever prefix PETSc gives those within ours.
_OF_A_SOLVER = re.compile(r"(?!mat_view|mat_type)(\w+_)?(ksp|pc|mat)_", re.IGNORECASE)
_DIRECT: Options = {
    "ksp_type": "preonly",
    "pc_type": "cholesky",
    "pc_factor_mat_solver_type": "mumps",
    "mat_mumps_icntl_14": 200,  # percent of spare workspace; MUMPS underestimates it on several ranks
}
# PORD orders alike on every run and gives a small factor, but ends the process on a mesh of a few cells.
_AMD = 0
_PORD = 4
# Above this many unknowns METIS orders, if PETSc has it. It takes longer over that, and saves more in the factor.
_LARGE = 150_000
_METIS = 5


class NotConvergedError(RuntimeError):
    """A solve found no answer. The message says what did not settle."""


def users_options() -> PETSc.Options:
    """Those under our prefix. In our own process, a solver's option that has none is put under it."""
    ours = PETSc.Options(_PREFIX)
    if _OWN_PROCESS in os.environ:
        database = PETSc.Options()
        given = database.getAll()
        for name in given:
            if _OF_A_SOLVER.match(name) and not name.startswith(_PREFIX) and _PREFIX + name not in given:
                ours.setValue(name, database.getString(name) or None)
    return ours


def are_given() -> bool:
    """Whether the user has any option for our solvers."""
    return bool(users_options().getAll())


def users_choice() -> LinearSolver:
    """The kind of solver that the user's options name, if they name one."""
    preconditioner = users_options().getString("pc_type", "")
    if not preconditioner:
        return "auto"
    return "direct" if preconditioner in FACTORS else "iterative"


@contextmanager
def defaults(options: Options) -> Iterator[None]:
    """Set some options for a while, except those that the user has set."""
    database = users_options()
    # Asking for an option by name would hide it from PETSc's -options_left.
    given = {name.lower() for name in database.getAll()}
    unset = {name: value for name, value in options.items() if name not in given}
    for name, value in unset.items():
        database.setValue(name, value)
    try:
        yield
    finally:
        for name in unset:
            database.delValue(name)


@contextmanager
def overriding(name: str, value: float) -> Iterator[None]:
    """Give another value, for a while, to an option that the user or `defaults` has set."""
    database = users_options()
    earlier = database.getString(name)
    database.setValue(name, value)
    try:
        yield
    finally:
        database.setValue(name, earlier)


def direct(matrix: PETSc.Mat) -> Options:
    """The options of an exact solve. A preconditioner of the user's that is no factor gets iterations around it."""
    options = {**_DIRECT, "mat_mumps_icntl_7": _ordering(matrix.size[0])}
    if users_choice() == "iterative":
        options |= {"ksp_type": "gmres", "ksp_rtol": EXACT}
    return options


def _ordering(unknowns: int) -> int:
    if unknowns > _LARGE and PETSc.Sys.hasExternalPackage("metis"):
        return _METIS
    return _PORD if unknowns > SMALL else _AMD


def krylov_solver(matrix: PETSc.Mat) -> PETSc.KSP:
    """A solver of the matrix, by the options now set."""
    solver = PETSc.KSP().create(matrix.comm)
    solver.setOptionsPrefix(_PREFIX)
    solver.setOperators(matrix)
    solver.setFromOptions()
    return solver
