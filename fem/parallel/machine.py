"""What the solver needs of the machine, and what the machine has."""

import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from fem.parallel.backend import MPI, PETSc, dolfinx
from fem.parallel.collectives import TEAM

_MEMBERSHIP = Path("/proc/self/cgroup")
_CGROUPS = Path("/sys/fs/cgroup")


def memory_needed(nodes: float, *, iterative: bool = False) -> float:
    """An upper estimate of the bytes that a `Solid` with this many nodes takes.

    The Cholesky factor of a three-dimensional mesh grows as the unknowns to the power 4/3. The iterative solver's
    hierarchy grows in step with them.
    """
    return float(0.5e9 + 30e3 * nodes + (10e3 * nodes if iterative else 300 * (3 * nodes) ** (4 / 3)))


def memory_available(comm: Any) -> float:
    """The bytes of memory on all the ranks' hosts together, within a container's or a batch job's limit."""
    limits = [os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")]
    for path in _limit_files():
        if os.access(path, os.R_OK) and (text := path.read_text().strip()).isdigit():
            limits.append(int(text))
    share = team.share if (team := TEAM.get()) else 1.0
    return float(sum(dict(comm.allgather((MPI.Get_processor_name(), share * min(limits)))).values()))


def _limit_files() -> Iterator[Path]:
    """Of this process's control groups and all above them, in either version. Slurm sets its limit part way up."""
    listed = _MEMBERSHIP.read_text().splitlines() if os.access(_MEMBERSHIP, os.R_OK) else []
    for group in {Path(), *(Path(line.split(":", 2)[-1].lstrip("/")) for line in listed)}:
        for level in (group, *group.parents):
            yield from (_CGROUPS / level / "memory.max", _CGROUPS / "memory" / level / "memory.limit_in_bytes")


def versions() -> dict[str, str]:
    """The versions of the solver's libraries."""
    vendor, release = MPI.get_vendor()
    return {
        "dolfinx": dolfinx.__version__,
        "petsc": ".".join(map(str, PETSc.Sys.getVersion())),
        "mpi": f"{vendor} {'.'.join(map(str, release))}",
    }
