"""What mpiexec, mpirun or srun has told this process through its environment, and whether that holds for it."""

import os
import re
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path
from typing import Literal, NamedTuple

ALONE = "STOPELAB_ALONE"
# What makes an MPI look for its launcher. PMIX_MCA_ holds a site's settings.
_RANK_VARIABLE = re.compile(r"PMI_|PMIX_(?!MCA_)|OMPI_COMM_|OMPI_MCA_(orte|ess|pmix)|HYDI_|SLURM_STEP")


class Place(NamedTuple):
    """A process among those that a launcher started.

    Attributes:
        launcher: "open_mpi" is its mpirun; "pmi" is MPICH's mpiexec, or `srun --mpi=pmi2`; "srun" is any other srun.
        rank: from 0.
        size: how many were started.
    """

    launcher: Literal["open_mpi", "pmi", "srun"]
    rank: int
    size: int


def number_in(variable: str) -> int:
    """The whole number in an environment variable; 0 if it holds none."""
    setting = os.environ.get(variable, "")
    return int(setting) if setting.isdecimal() else 0


def asked_to_be_alone() -> bool:
    """Whether the user has said that each process has a case of its own."""
    return os.environ.get(ALONE, "") not in ("", "0")


def place() -> Place | None:
    """This process's place, if a launcher that we know started it. With no others to join, it is rank 0 of 1."""
    told = _told_place()
    if told and (asked_to_be_alone() or (_is_cut_off() and _descends_from_a_rank())):
        return told._replace(rank=0, size=1)
    return told


def _told_place() -> Place | None:
    # An MPI's launcher starts its helpers through srun, so its ranks have srun's variables too.
    if size := number_in("OMPI_COMM_WORLD_SIZE"):
        return Place("open_mpi", number_in("OMPI_COMM_WORLD_RANK"), size)
    if size := number_in("PMI_SIZE"):
        return Place("pmi", number_in("PMI_RANK"), size)
    if "PMI_PORT" in os.environ or not os.environ.get("PMIX_NAMESPACE", "slurm").startswith("slurm"):
        return None
    # A batch script has SLURM_NTASKS too, but only srun sets this.
    size = number_in("SLURM_STEP_NUM_TASKS")
    if size == 0 or (size > 1 and _is_sruns_only_copy()):
        return None
    return Place("srun", number_in("SLURM_PROCID"), size)


def _is_sruns_only_copy() -> bool:
    """Whether this was typed into `srun --pty bash`, or is in a batch script that one of srun's tasks submitted."""
    task = number_in("SLURM_TASK_PID")
    if "SLURM_PTY_PORT" in os.environ and task != os.getpid():
        return True
    with suppress(OSError):
        return b".batch]" in Path(f"/proc/{_parent_of(task)}/cmdline").read_bytes()
    return False


def _parent_of(process: int) -> int:
    # It is the second field after the name, which is in brackets.
    return int(Path(f"/proc/{process}/stat").read_bytes().rpartition(b")")[2].split()[1])


def _is_cut_off() -> bool:
    """Whether a process between the launcher and this one has closed the socket to it."""
    return "PMI_FD" in os.environ and Path("/dev/fd").is_dir() and not Path("/dev/fd", os.environ["PMI_FD"]).is_socket()


def _descends_from_a_rank() -> bool:
    """An ancestor that has loaded MPI is the rank. One that has not, such as `conda run`, was meant to start one."""
    ancestor = os.getppid()
    with suppress(OSError):
        while ancestor > 1:
            was_launched = b"PMI_FD=" in Path(f"/proc/{ancestor}/environ").read_bytes()
            if was_launched and b"/libmpi" in Path(f"/proc/{ancestor}/maps").read_bytes():
                return True
            ancestor = _parent_of(ancestor)
    return False


def solver_is_the_wheel() -> bool:
    """Whether the solver's MPI is the wheel's MPICH, which speaks PMI and not PMIx."""
    return find_spec("dolfinx_solver") is not None


def drop_misleading_variables() -> None:
    """Before MPI starts, take out of the environment what would send it to the wrong launcher."""
    ours = place()
    if asked_to_be_alone() or (ours and ours.size == 1):
        # One rank needs no launcher, and its jobs and other children could not reach it.
        misleading = rank_variables()
    elif ours and ours.launcher == "pmi" and solver_is_the_wheel():
        # These are of the srun by which mpiexec reached this host.
        misleading = [name for name in rank_variables() if name.startswith("PMIX_")]
    else:
        misleading = []
    for name in misleading:
        del os.environ[name]


def obstacle() -> str | None:
    """Why MPI would abort as it starts, if it would. Ask after `drop_misleading_variables`."""
    if "PMIX_NAMESPACE" in os.environ and solver_is_the_wheel():
        return "this launcher speaks PMIx, as Open MPI does, and the solver's MPICH does not"
    if _is_cut_off():
        return "a program between the launcher and stopelab, such as `conda run`, has closed the way to it"
    return None


def keep_from_children() -> None:
    """Once MPI has started, keep the socket to the launcher from any program that this rank runs."""
    if socket := number_in("PMI_FD"):
        with suppress(OSError):
            os.set_inheritable(socket, False)


def rank_variables() -> list[str]:
    """The names of the environment variables by which a process would take itself for a rank."""
    return [name for name in os.environ if _RANK_VARIABLE.match(name)]
