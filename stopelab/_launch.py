"""Which rank this process is, known without starting MPI."""

import os
import sys


def _from_launcher(*names: str) -> int | None:
    return next((int(os.environ[name]) for name in names if os.environ.get(name, "").isdigit()), None)


def launched_ranks() -> int:
    """How many processes the launcher says it started."""
    return _from_launcher("PMI_SIZE", "OMPI_COMM_WORLD_SIZE") or 1


def is_root() -> bool:
    """Whether this is the process that prints and writes."""
    return not _from_launcher("PMI_RANK", "PMIX_RANK", "OMPI_COMM_WORLD_RANK")


def abort_other_ranks(status: int) -> None:
    """End the whole job after an error that may have struck this rank alone, so that none is left waiting."""
    mpi = sys.modules.get("mpi4py.MPI")
    if mpi and mpi.Is_initialized() and mpi.COMM_WORLD.size > 1:
        sys.stderr.flush()
        mpi.COMM_WORLD.Abort(status)
