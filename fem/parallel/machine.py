"""What the solver needs of the machine, and what the machine has."""

import os
from collections.abc import Iterator
from pathlib import Path

from fem.parallel.backend import MPI, PETSc, dolfinx
from fem.parallel.collectives import TEAM

_MEMBERSHIP = Path("/proc/self/cgroup")
_CGROUPS = Path("/sys/fs/cgroup")


def memory_needed(nodes: float, *, iterative: bool = False) -> float:
    """An upper estimate of the bytes that a `Solid` with this many nodes takes.

    The Cholesky factor of a three-dimensional mesh grows as the unknowns to the power 4/3. The iterative solver's
    hierarchy grows in step with them.

    Args:
        nodes: in the whole mesh.
        iterative: whether it is solved by multigrid.
    """
    solver = 10e3 * nodes if iterative else 300 * (3 * nodes) ** (4 / 3)
    return float(0.5e9 + 30e3 * nodes + solver)


def memory_available(comm: MPI.Comm) -> float:
    """The bytes of memory on the hosts of all of `comm`'s ranks, within a container's or a batch job's limit."""
    limits = [os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES"), *_slurm_limits()]
    for path in _limit_files():
        if os.access(path, os.R_OK) and (text := path.read_text().strip()).isdigit():
            limits.append(int(text))
    team = TEAM.get()
    share = team.share if team else 1.0
    by_host = dict(comm.allgather((MPI.Get_processor_name(), share * min(limits))))
    return float(sum(by_host.values()))


def _slurm_limits() -> list[int]:
    """The bytes that a job asked for on this host, since not every cluster puts them in a control group."""

    def number(variable: str) -> int:
        setting = os.environ.get(variable, "")
        return int(setting) if setting.isdecimal() else 0

    by_cores = number("SLURM_MEM_PER_CPU") * number("SLURM_CPUS_ON_NODE")
    # `--mem=0` asks for all there is.
    return [mebibytes * 2**20 for mebibytes in (number("SLURM_MEM_PER_NODE"), by_cores) if mebibytes]


def _limit_files() -> Iterator[Path]:
    """Of this process's control groups and all above them, in either version. Slurm sets its limit part way up."""
    listed = _MEMBERSHIP.read_text().splitlines() if os.access(_MEMBERSHIP, os.R_OK) else []
    for group in {Path(), *(Path(line.split(":", 2)[-1].lstrip("/")) for line in listed)}:
        for level in (group, *group.parents):
            yield from (_CGROUPS / level / "memory.max", _CGROUPS / "memory" / level / "memory.limit_in_bytes")


def versions() -> dict[str, str]:
    """The versions of DOLFINx, PETSc and MPI, by their names in lower case."""
    vendor, release = MPI.get_vendor()
    return {
        "dolfinx": dolfinx.__version__,
        "petsc": ".".join(map(str, PETSc.Sys.getVersion())),
        "mpi": f"{vendor} {'.'.join(map(str, release))}",
    }
