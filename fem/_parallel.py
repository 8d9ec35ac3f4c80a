"""Small collective steps that keep all ranks in step."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fem._backend import MPI


def world() -> Any:
    """The communicator of all ranks."""
    return MPI.COMM_WORLD


def on_root[T](comm: Any, task: Callable[[], T]) -> T | None:
    """Run `task` on rank 0 and return its value there. If it raises, every rank raises."""
    value, failure = None, None
    if comm.rank == 0:
        try:
            value = task()
        except Exception as error:
            failure = error
    shared = comm.bcast(failure)
    if shared is not None:
        raise failure or shared
    return value


def total(comm: Any, values: ArrayLike) -> NDArray[np.float64]:
    """Sum a few numbers over the ranks."""
    summed = np.array(values, dtype=float)
    if comm.size > 1:
        comm.Allreduce(MPI.IN_PLACE, summed)
    return summed


def largest(comm: Any, values: NDArray[np.float64]) -> float:
    """The largest value on any rank; a rank may hold none."""
    return float(comm.allreduce(values.max(initial=-np.inf), op=MPI.MAX))


def gather_rows(comm: Any, positions: NDArray[np.int64], rows: NDArray[Any]) -> NDArray[Any]:
    """Put every rank's rows at their positions in one array on rank 0. Other ranks get no rows."""
    parts = comm.gather((positions, rows))
    if parts is None:
        return rows[:0]
    order = np.argsort(np.concatenate([part[0] for part in parts]))
    return np.asarray(np.concatenate([part[1] for part in parts])[order])
