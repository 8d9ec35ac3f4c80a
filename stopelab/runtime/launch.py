"""This process among the ranks: which it is, what it passes to PETSc, and how it ends after an error."""

from __future__ import annotations

import atexit
import gc
import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from importlib import import_module
from types import FrameType
from typing import TYPE_CHECKING

from stopelab.runtime import launcher

if TYPE_CHECKING:
    from mpi4py import MPI

type _Handler = Callable[[int, FrameType | None], None] | signal.Handlers

# Seconds that a rank waits to hear which others have failed too.
_PATIENCE = 3.0
# Of the message by which a rank tells the others that it has failed.
_FAILURE_TAG = 32_700


class Terminated(KeyboardInterrupt):
    """SIGTERM, as a batch system sends it before the time limit."""


def launched_ranks() -> int:
    """How many processes the launcher says it started."""
    place = launcher.place()
    return place.size if place else 1


def is_root() -> bool:
    """Whether this is the process that prints and writes."""
    place = launcher.place()
    if place is None:
        return launcher.asked_to_be_alone() or not launcher.number_in("PMIX_RANK")
    return place.rank == 0 or _is_independent()


def _is_independent() -> bool:
    """With no MPI plugin, srun's tasks have nothing to do with each other until one needs the solver."""
    place = launcher.place()
    return place is not None and place.launcher == "srun" and "PMIX_RANK" not in os.environ and not mpi_has_started()


def mpi_has_started() -> bool:
    """Whether this process has loaded and started MPI, on any number of ranks."""
    mpi = sys.modules.get("mpi4py.MPI")
    return bool(mpi and mpi.Is_initialized())


def pass_to_petsc(options: str | None) -> None:
    """Add to PETSC_OPTIONS before PETSc loads. The process is ours, so a solver's option needs no prefix."""
    all_options = f"{os.environ.get('PETSC_OPTIONS', '')} {options or ''}".strip()
    if all_options:
        os.environ["PETSC_OPTIONS"] = all_options
        # `fem.linear.options` reads this.
        os.environ["STOPELAB_OWNS_PETSC"] = "1"


@contextmanager
def loading() -> Iterator[None]:
    """Pause the garbage collector, which otherwise takes a sixth of the time that large libraries need to load."""
    collecting = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if collecting:
            gc.enable()


def exit_quickly() -> None:
    """Collect no garbage at exit, where searching the libraries' objects takes nearly half a second."""
    atexit.register(gc.freeze)


def stopping_on_sigterm() -> AbstractContextManager[None]:
    """Treat SIGTERM as Ctrl-C."""

    def stop(*_: object) -> None:
        raise Terminated

    return _handling(stop, signal.SIGTERM)


def undisturbed() -> AbstractContextManager[None]:
    """Ignore SIGTERM and Ctrl-C while ending, since a launcher may pass on a signal that its ranks have had already."""
    return _handling(signal.SIG_IGN, signal.SIGTERM, signal.SIGINT)


@contextmanager
def _handling(handler: _Handler, *signals: signal.Signals) -> Iterator[None]:
    """Handle some signals for a while. Only the main thread may, so in any other this does nothing."""
    in_main_thread = threading.current_thread() is threading.main_thread()
    earlier_handlers = {number: signal.signal(number, handler) for number in signals if in_main_thread}
    try:
        yield
    finally:
        for number, earlier in earlier_handlers.items():
            signal.signal(number, earlier or signal.SIG_DFL)


def end_with(message: str, status: int, *, solving: bool) -> int:
    """Print an error once, whichever ranks met it, and leave none waiting.

    If all ranks come here, they return. Otherwise the lowest that did prints, and aborts the job.

    Args:
        message: for standard error.
        status: the exit status, which is also returned.
        solving: whether the command starts MPI.
    """
    if solving and launched_ranks() > 1 and not _is_independent():
        # The others may be waiting for this rank to start MPI.
        launcher.drop_misleading_variables()
        if not launcher.obstacle():
            with suppress(ImportError):
                import_module("fem.parallel.backend")
    comm = _running_ranks()
    if comm is None:
        if is_root():
            print(message, file=sys.stderr, flush=True)
        else:
            # A launcher ends all its processes when one fails, and the first may not have spoken yet.
            time.sleep(_PATIENCE)
        return status

    failed = _roll_call(comm)
    reports = comm.rank == min(failed)
    if reports:
        print(message, file=sys.stderr, flush=True)
    if len(failed) < comm.size:
        # The launcher must pass the message on before the job ends.
        time.sleep(0.2 if reports else 3 * _PATIENCE)
        _abort_silently(comm, status)
    return status


def _running_ranks() -> MPI.Comm | None:
    """The communicator of all ranks, if MPI has started with more than one."""
    comm = sys.modules["mpi4py.MPI"].COMM_WORLD if mpi_has_started() else None
    return comm if comm and comm.size > 1 else None


def _abort_silently(comm: MPI.Comm, status: int) -> None:
    """End every rank. MPI's own words would make a second message."""
    standard_error = sys.__stderr__.fileno() if sys.__stderr__ else 2
    os.dup2(os.open(os.devnull, os.O_WRONLY), standard_error)
    comm.Abort(status)
    # MPICH may return before the launcher acts, and the clean-up at exit would then talk to ranks that still solve.
    os._exit(status)


def _roll_call(comm: MPI.Comm) -> set[int]:
    """The ranks that have failed. Nothing here is collective, since the others may be anywhere."""
    failed = {comm.rank}
    deadline = time.monotonic() + _PATIENCE
    sent = [comm.isend(comm.rank, other, _FAILURE_TAG) for other in range(comm.size) if other != comm.rank]
    while len(failed) < comm.size and time.monotonic() < deadline:
        if comm.iprobe(tag=_FAILURE_TAG):
            failed.add(comm.recv(tag=_FAILURE_TAG))
        else:
            time.sleep(0.01)
    for request in sent:
        if len(failed) == comm.size:
            request.wait()
        else:
            request.test()
    return failed
