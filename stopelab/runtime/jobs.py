"""Independent solves in processes of their own, for a machine with several cores and no mpiexec."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor, as_completed
from concurrent.futures.process import BrokenProcessPool

from verification.case.inputs import InputError

_BYTES_A_JOB = 1.5e9


def check(jobs: int, ranks: int) -> None:
    """Refuse a number of jobs that cannot be used."""
    if jobs < 1 or (jobs > 1 and ranks > 1):
        raise InputError(f"--jobs {jobs}: must be at least 1, and only 1 under mpiexec")


def usual(memory: float) -> int:
    """One for each core that this process may use, as far as `memory` bytes go."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return max(min(cores, int(memory / _BYTES_A_JOB)), 1)


def _follow_the_parent() -> None:
    """Leave Ctrl-C to the parent, which says so once; and end with it, even if it is killed."""

    def watch() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()


def side_by_side[T, R](solve: Callable[[T], R], cases: Sequence[T], jobs: int) -> Iterator[R]:
    """Each case's result, as it finishes. They start in the order given."""
    others = set(multiprocessing.active_children())
    # MPI does not survive a fork.
    with ProcessPoolExecutor(
        jobs, mp_context=multiprocessing.get_context("spawn"), initializer=_follow_the_parent
    ) as pool:
        try:
            yield from (done.result() for done in as_completed([pool.submit(solve, case) for case in cases]))
        except BrokenProcessPool:
            raise OSError(
                "a job was killed, perhaps for lack of memory; run again to resume, with fewer --jobs"
            ) from None
        except BaseException:
            # Leaving the pool would otherwise wait for every case.
            for worker in set(multiprocessing.active_children()) - others:
                worker.kill()
            raise
