"""What the solver needs of the machine, and what the machine has."""

import os
from pathlib import Path
from typing import Any

from fem._backend import MPI, PETSc, dolfinx

_CGROUP_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


def memory_needed(nodes: float) -> float:
    """An upper estimate of the bytes that a `Solid` with this many nodes takes.

    The Cholesky factor of a three-dimensional mesh grows as the unknowns to the power 4/3.
    """
    return float(0.5e9 + 30e3 * nodes + 300 * (3 * nodes) ** (4 / 3))


def memory_available(comm: Any) -> float:
    """The bytes of memory on all the ranks' hosts together, within any container limit."""
    limits = [os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")]
    for path in map(Path, _CGROUP_LIMITS):
        if os.access(path, os.R_OK) and (text := path.read_text().strip()).isdigit():
            limits.append(int(text))
    return float(sum(dict(comm.allgather((MPI.Get_processor_name(), min(limits)))).values()))


def versions() -> dict[str, str]:
    """The versions of the solver's libraries."""
    vendor, release = MPI.get_vendor()
    return {
        "dolfinx": dolfinx.__version__,
        "petsc": ".".join(map(str, PETSc.Sys.getVersion())),
        "mpi": f"{vendor} {'.'.join(map(str, release))}",
    }
