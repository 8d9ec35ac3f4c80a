"""The `with` block of a solver."""

from abc import ABC, abstractmethod
from typing import ClassVar, Self

from threadpoolctl import threadpool_limits

from fem.parallel.backend import MPI


class CollectiveSolver(ABC):
    """Keeps to one thread within a `with` block, and frees PETSc's objects at its end."""

    _comm: MPI.Comm
    # Errors that every rank raises together.
    _COLLECTIVE_ERRORS: ClassVar[tuple[type[Exception], ...]] = ()

    def __enter__(self) -> Self:
        # The dense work is too small for threads, which would only fight the other ranks for cores.
        self._threads = threadpool_limits(limits=1)
        return self

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> None:
        self._threads.restore_original_limits()
        # Freeing is collective, and any other error may have struck this rank alone.
        if kind is None or kind in self._COLLECTIVE_ERRORS or self._comm.size == 1:
            self._destroy()

    @abstractmethod
    def _destroy(self) -> None:
        """Free PETSc's objects, on all ranks together."""
