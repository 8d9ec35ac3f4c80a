"""Small collective steps that keep all ranks in step."""

from collections.abc import Callable
from contextvars import ContextVar
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fem.parallel.backend import MPI


class Team(NamedTuple):
    """The ranks that work on one case, and their share of this host."""

    comm: Any
    share: float


TEAM: ContextVar[Team | None] = ContextVar("team", default=None)


def world() -> Any:
    """The communicator of all ranks; or where ranks share out cases, of those on this one."""
    return team.comm if (team := TEAM.get()) else MPI.COMM_WORLD


def on_root[T](comm: Any, task: Callable[[], T]) -> T | None:
    """Run `task` on rank 0 and return its value there. If it raises, every rank raises."""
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


def on_all(comm: Any, task: Callable[[], object]) -> None:
    """Run a task that calls nothing collective on every rank. If it raises on any, every rank raises."""
    failure = None
    try:
        task()
    except Exception as error:
        failure = error
    if comm.allreduce(int(failure is not None)):
        raise next(each for each in comm.allgather(failure) if each is not None) from None


def total(comm: Any, values: ArrayLike) -> NDArray[np.float64]:
    """Sum a few numbers over the ranks."""
    summed = np.array(values, dtype=float)
    if comm.size > 1:
        comm.Allreduce(MPI.IN_PLACE, summed)
    return summed


def largest(comm: Any, values: NDArray[np.float64]) -> float:
    """The largest value on any rank; a rank may hold none."""
    return float(comm.allreduce(values.max(initial=-np.inf), op=MPI.MAX))


def rows_from_root(comm: Any, rows: NDArray[Any] | None, wanted: NDArray[Any]) -> NDArray[Any]:
    """The rows that this rank wants, of an array on rank 0."""
    asked = comm.gather(wanted)
    return np.asarray(comm.scatter(None if asked is None else [np.asarray(rows)[each] for each in asked]))


def routed(comm: Any, numbers: NDArray[Any], rows: NDArray[Any], wanted: NDArray[Any]) -> NDArray[Any]:
    """The rows with the `wanted` numbers, whichever ranks hold them. Each passes through rank number % size."""

    def posted(keys: NDArray[Any], values: NDArray[Any]) -> list[NDArray[Any]]:
        order = np.argsort(keys % comm.size, kind="stable")
        ends = np.cumsum(np.bincount(keys % comm.size, minlength=comm.size))
        return list(comm.alltoall(np.split(values[order], ends[:-1])))

    held = np.concatenate(posted(numbers, numbers))
    kept = np.concatenate(posted(numbers, rows))
    order = np.argsort(held)
    answers = [kept[order[np.searchsorted(held, asked, sorter=order)]] for asked in posted(wanted, wanted)]
    found = np.empty((len(wanted), *rows.shape[1:]), rows.dtype)
    found[np.argsort(wanted % comm.size, kind="stable")] = np.concatenate(comm.alltoall(answers))
    return found


def gather_rows(comm: Any, positions: NDArray[np.int64], rows: NDArray[Any]) -> NDArray[Any]:
    """Put every rank's rows at their positions in one array on rank 0. Other ranks get no rows."""
    parts = comm.gather((positions, rows))
    if parts is None:
        return rows[:0]
    order = np.argsort(np.concatenate([part[0] for part in parts]))
    return np.asarray(np.concatenate([part[1] for part in parts])[order])
