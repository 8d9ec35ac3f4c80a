"""The `with` block of a solver."""

from abc import ABC, abstractmethod
from contextlib import ExitStack
from typing import ClassVar, Self

from fem.parallel.backend import MPI
from fem.parallel.threads import one_thread


class CollectiveSolver(ABC):
    """Keeps to one thread within a `with` block, and frees PETSc's objects at its end."""

    _comm: MPI.Comm
    # Errors that every rank raises together.
    _COLLECTIVE_ERRORS: ClassVar[tuple[type[Exception], ...]] = ()

    def __enter__(self) -> Self:
        self._limits = ExitStack()
        self._limits.enter_context(one_thread())
        return self

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> None:
        self._limits.close()
        # Freeing is collective, and any other error may have struck this rank alone.
        if kind is None or kind in self._COLLECTIVE_ERRORS or self._comm.size == 1:
            self._destroy()

    @abstractmethod
    def _destroy(self) -> None:
        """Free PETSc's objects, on all ranks together."""
