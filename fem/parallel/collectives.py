"""Small collective steps that keep all ranks in step."""

from collections.abc import Callable
from contextvars import ContextVar
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fem.parallel.arrays import Array, Numbers
from fem.parallel.backend import MPI
from fem.parallel.messages import for_large_messages


class Team(NamedTuple):
    """The ranks that work on one case, and their share of this host."""

    comm: MPI.Comm
    share: float


TEAM: ContextVar[Team | None] = ContextVar("team", default=None)


def world() -> MPI.Comm:
    """The communicator of all ranks; or where ranks share out cases, of those on this one.

    Its `bcast`, `gather`, `scatter`, `allgather` and `alltoall` take objects of any size.
    """
    team = TEAM.get()
    return for_large_messages(team.comm if team else MPI.COMM_WORLD)


def on_root[T](comm: MPI.Comm, task: Callable[[], T]) -> T | None:
    """Run a task on rank 0 alone. If it raises, every rank raises.

    Args:
        comm: the ranks that wait for it. All of them must call this.
        task: must call nothing collective.

    Returns:
        The task's value on rank 0, and None on the others.
    """
    value = None
    failure = None
    if comm.rank == 0:
        try:
            value = task()
        except Exception as error:
            failure = error
    shared = comm.bcast(failure)
    if shared is not None:
        raise failure or shared
    return value


def on_all(comm: MPI.Comm, task: Callable[[], object]) -> None:
    """Run a task that calls nothing collective on every rank. If it raises on any, every rank raises."""
    failure = None
    try:
        task()
    except Exception as error:
        failure = error
    if on_any_rank(comm, failure is not None):
        raise next(raised for raised in comm.allgather(failure) if raised is not None) from None


def on_any_rank(comm: MPI.Comm, flags: ArrayLike) -> bool:
    """Whether any rank has a flag set; a rank may hold none."""
    return bool(comm.allreduce(int(np.any(flags))))


def global_sum(comm: MPI.Comm, values: ArrayLike) -> Array:
    """Sum a few numbers over the ranks."""
    summed = np.array(values, dtype=float)
    if comm.size > 1:
        comm.Allreduce(MPI.IN_PLACE, summed)
    return summed


def global_dot(comm: MPI.Comm, first: Array, second: Array) -> float:
    """The inner product of two arrays over the owned nodes, such as forces and displacements."""
    return float(global_sum(comm, np.vdot(first, second)))


def global_max(comm: MPI.Comm, values: Array) -> float:
    """The largest value on any rank; a rank may hold none."""
    return float(comm.allreduce(values.max(initial=-np.inf), op=MPI.MAX))


def rows_from_root[T: np.generic](comm: MPI.Comm, rows: NDArray[T] | None, wanted: Numbers) -> NDArray[T]:
    """The rows that this rank wants, of an array on rank 0."""
    requests = comm.gather(wanted)
    replies = None if requests is None else [np.asarray(rows)[request] for request in requests]
    return np.asarray(comm.scatter(replies))


def rows_by_number[T: np.generic](comm: MPI.Comm, numbers: Numbers, rows: NDArray[T], wanted: Numbers) -> NDArray[T]:
    """The rows with the `wanted` numbers, whichever ranks hold them. Each passes through rank number % size."""

    def posted[V: np.generic](keys: Numbers, values: NDArray[V]) -> list[NDArray[V]]:
        order = np.argsort(keys % comm.size, kind="stable")
        ends = np.cumsum(np.bincount(keys % comm.size, minlength=comm.size))
        return list(comm.alltoall(np.split(values[order], ends[:-1])))

    received_numbers = np.concatenate(posted(numbers, numbers))
    received_rows = np.concatenate(posted(numbers, rows))
    order = np.argsort(received_numbers)
    replies = [
        received_rows[order[np.searchsorted(received_numbers, request, sorter=order)]]
        for request in posted(wanted, wanted)
    ]
    wanted_rows = np.empty((len(wanted), *rows.shape[1:]), rows.dtype)
    wanted_rows[np.argsort(wanted % comm.size, kind="stable")] = np.concatenate(comm.alltoall(replies))
    return wanted_rows


def gather_rows[T: np.generic](comm: MPI.Comm, positions: Numbers, rows: NDArray[T]) -> NDArray[T]:
    """Put every rank's rows at their positions in one array on rank 0. Other ranks get no rows."""
    parts = comm.gather((positions, rows))
    if parts is None:
        return rows[:0]
    order = np.argsort(np.concatenate([part[0] for part in parts]))
    return np.asarray(np.concatenate([part[1] for part in parts])[order])
