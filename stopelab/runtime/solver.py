"""Loading the solver, which only the commands that solve need."""

from types import ModuleType

from stopelab.runtime import launch
from verification.case.inputs import InputError


def load_solver() -> ModuleType:
    """The `fem` package, or an error that says how to get it."""
    try:
        with launch.loading():
            import fem
    except ImportError as error:
        raise ImportError(
            f"the solver cannot be loaded ({error}). It needs DOLFINx 0.11: on Linux x86_64, "
            "`pip install dolfinx-solver-real`; elsewhere, conda-forge's fenics-dolfinx. "
            "`stopelab calc` works without it."
        ) from error
    from fem.parallel.backend import MPI

    if MPI.COMM_WORLD.size == 1 < launch.launched_ranks():
        raise InputError(
            "this mpiexec belongs to another MPI than the solver's; use the one beside the stopelab command"
        )
    return fem
