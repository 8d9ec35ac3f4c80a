"""Steps that the ranks take together. They load the solver, so `calc` takes none of them."""

import time
from collections.abc import Callable

# Seconds that a rank which has failed waits for the rest of its team.
_PATIENCE = 10.0


def from_root[T](task: Callable[[], T]) -> T:
    """Run a task on rank 0, and give every rank its value or its error."""
    import fem

    comm = fem.world()
    value: T = comm.bcast(fem.on_root(comm, task))
    return value


def attempt[T, F](task: Callable[[], T], describe: Callable[[Exception], F]) -> T | F:
    """Run a task on all ranks together, and have them agree on whether it failed.

    Args:
        task: may communicate, and may raise on any of the ranks.
        describe: turns an error into something that can be sent between ranks.

    Returns:
        The task's value; or on every rank, the description from the lowest one that failed.

    Raises:
        Exception: the task's own, where it leaves other ranks waiting inside the task. Only ending the job frees them.
    """
    import fem

    # A communicator of its own, so that nothing here is taken for a step of the task.
    comm = fem.world().Dup()
    failure = None
    try:
        value = task()
    except Exception as error:
        all_are_out = comm.Ibarrier()
        deadline = time.monotonic() + _PATIENCE
        while not all_are_out.Test():
            if time.monotonic() > deadline:
                raise
            time.sleep(0.01)
        failure = describe(error)
    else:
        comm.Ibarrier().Wait()
    failures: list[F] = [theirs for theirs in comm.allgather(failure) if theirs is not None]
    comm.Free()
    return failures[0] if failures else value
