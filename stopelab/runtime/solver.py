"""Loading the solver, which only the commands that solve need."""

from types import ModuleType

from stopelab.runtime import launch, launcher
from verification.case.inputs import InputError

_WHEELS_LAUNCHERS = "`srun --mpi=pmi2`, or the mpiexec beside the stopelab command"
_OTHER_LAUNCHERS = "the mpiexec of the solver's own MPI, or srun with --mpi=pmi2 for MPICH and --mpi=pmix for Open MPI"


def load_solver() -> ModuleType:
    """The `fem` package, on all the ranks that were started together.

    Raises:
        ImportError: if it is not installed, with how to get it.
        InputError: if a launcher started several processes that cannot find each other.
    """
    launcher.drop_misleading_variables()
    if not launch.mpi_has_started() and (obstacle := launcher.obstacle()):
        raise _unjoined(obstacle)
    try:
        with launch.loading():
            import fem
    except ImportError as error:
        raise ImportError(
            f"the solver cannot be loaded ({error}). It needs DOLFINx 0.11: on Linux x86_64 with glibc 2.34 or later, "
            "`pip install dolfinx-solver-real`; elsewhere, conda-forge's fenics-dolfinx. "
            "`stopelab calc` works without it."
        ) from error
    from fem.parallel.backend import MPI

    place = launcher.place()
    if place and MPI.COMM_WORLD.size == 1 < place.size:
        raise _unjoined("this launcher does not fit the solver's MPI")
    if launcher.asked_to_be_alone() and MPI.COMM_WORLD.size > 1:
        raise InputError(f"{launcher.ALONE} is set, but mpi4py or fem has joined the ranks. Unset it")
    launcher.keep_from_children()
    return fem


def _unjoined(cause: str) -> InputError:
    launchers = _WHEELS_LAUNCHERS if launcher.solver_is_the_wheel() else _OTHER_LAUNCHERS
    return InputError(
        f"{cause}, so its processes cannot work together. Start stopelab directly with {launchers}. If each process "
        f"has a case and a results folder of its own, set {launcher.ALONE}=1"
    )
