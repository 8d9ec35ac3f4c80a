"""This process among the ranks: which it is, what it passes to PETSc, and how it ends after an error."""

import atexit
import gc
import os
import re
import signal
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from importlib import import_module
from typing import Any

# Seconds that a rank waits to hear which others have failed too.
_PATIENCE = 3.0
_FAILED = 32_700


class Terminated(KeyboardInterrupt):
    """SIGTERM, as a batch system sends it before the time limit."""


def _from_launcher(*names: str) -> int | None:
    return next((int(os.environ[name]) for name in names if os.environ.get(name, "").isdigit()), None)


def launched_ranks() -> int:
    """How many processes the launcher says it started."""
    return _from_launcher("PMI_SIZE", "OMPI_COMM_WORLD_SIZE") or 1


def is_root() -> bool:
    """Whether this is the process that prints and writes."""
    return not _from_launcher("PMI_RANK", "PMIX_RANK", "OMPI_COMM_WORLD_RANK")


def pass_to_petsc(options: str | None) -> None:
    """Add to PETSC_OPTIONS before PETSc loads. The process is ours, so a solver's option needs no prefix."""
    if text := f"{os.environ.get('PETSC_OPTIONS', '')} {options or ''}".strip():
        os.environ["PETSC_OPTIONS"] = re.sub(r"(?<!\S)-(?=(ksp|pc|mg|sub|mat_mumps)_)", "-stopelab_", text)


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
    """Ignore both while ending, since a launcher may pass on a signal that its ranks have had already."""
    return _handling(signal.SIG_IGN, signal.SIGTERM, signal.SIGINT)


@contextmanager
def _handling(handler: Any, *signals: signal.Signals) -> Iterator[None]:
    allowed = threading.current_thread() is threading.main_thread()
    before = {each: signal.signal(each, handler) for each in signals if allowed}
    try:
        yield
    finally:
        for each, was in before.items():
            signal.signal(each, was or signal.SIG_DFL)


def end_with(message: str, status: int, *, solving: bool) -> int:
    """Print an error once, whichever ranks met it, and leave none waiting.

    If all ranks come here, they return. Otherwise the lowest that did prints, and aborts the job.
    """
    if solving and launched_ranks() > 1:
        # The others may be waiting for this rank to start MPI.
        with suppress(ImportError):
            import_module("fem.parallel.backend")
    mpi = sys.modules.get("mpi4py.MPI")
    comm = mpi.COMM_WORLD if mpi and mpi.Is_initialized() and mpi.COMM_WORLD.size > 1 else None
    failed = _roll_call(comm) if comm else set()
    if comm.rank == min(failed) if comm else is_root():
        print(message, file=sys.stderr, flush=True)
    if comm and len(failed) < comm.size:
        # The launcher must pass the message on before the job ends, and MPI's own words would make it two.
        time.sleep(0.2 if comm.rank == min(failed) else 3 * _PATIENCE)
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.__stderr__.fileno() if sys.__stderr__ else 2)
        comm.Abort(status)
    return status


def _roll_call(comm: Any) -> set[int]:
    """The ranks that have failed. Nothing here is collective, since the others may be anywhere."""
    failed = {comm.rank}
    deadline = time.monotonic() + _PATIENCE
    sent = [comm.isend(comm.rank, other, _FAILED) for other in range(comm.size) if other != comm.rank]
    while len(failed) < comm.size and time.monotonic() < deadline:
        if comm.iprobe(tag=_FAILED):
            failed.add(comm.recv(tag=_FAILED))
        else:
            time.sleep(0.01)
    for request in sent:
        request.wait() if len(failed) == comm.size else request.test()
    return failed
