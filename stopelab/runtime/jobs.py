"""Independent solves in processes of their own, for a machine with several cores and no mpiexec."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor, as_completed
from concurrent.futures.process import BrokenProcessPool

from stopelab.runtime import launcher

_BYTES_A_JOB = 1.5e9


def default_jobs(memory: float) -> int:
    """One for each core that this process may use, as far as `memory` bytes go."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return max(min(cores, _slurms_cores() or cores, int(memory / _BYTES_A_JOB)), 1)


def _slurms_cores() -> int:
    """The cores that Slurm has given us, to which not every cluster binds a job; 0 outside Slurm."""
    on_this_host = launcher.number_in("SLURM_CPUS_ON_NODE")
    if on_this_host and launcher.asked_to_be_alone():
        return launcher.number_in("SLURM_CPUS_PER_TASK") or 1
    return on_this_host


def _follow_the_parent() -> None:
    """Leave Ctrl-C to the parent, which says so once; and end with it, even if it is killed."""

    def watch() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()


def in_processes[T, R](solve: Callable[[T], R], cases: Sequence[T], jobs: int) -> Iterator[tuple[int, R]]:
    """Each case's index and result, as it finishes. They start in the order given, `jobs` at a time."""
    other_children = set(multiprocessing.active_children())
    # MPI does not survive a fork.
    context = multiprocessing.get_context("spawn")
    with ProcessPoolExecutor(jobs, mp_context=context, initializer=_follow_the_parent) as pool:
        try:
            indices = {pool.submit(solve, case): index for index, case in enumerate(cases)}
            for future in as_completed(indices):
                yield indices[future], future.result()
        except BrokenProcessPool:
            raise OSError(
                "a job was killed, perhaps for lack of memory; run again with --resume, and fewer --jobs"
            ) from None
        except BaseException:
            # Leaving the pool would otherwise wait for every case.
            for worker in set(multiprocessing.active_children()) - other_children:
                worker.kill()
            raise
