"""One solve of a batch."""

from typing import Protocol

from verification.reporting.outcome import Progress


class Task[R](Protocol):
    """A solve that gives an `R`. Both must pickle, since they may pass between processes."""

    @property
    def name(self) -> str:
        """What progress calls it."""

    def solve(self, progress: Progress) -> R:
        """Solve, on all ranks of `fem.world()` together. The result must be whole on rank 0."""

    def unanswered(self, reason: str) -> R:
        """What stands for the result where `solve` raised. It must never read as an answer."""

    def remark(self, result: R) -> str:
        """A few words on a result, to stay on the screen; or nothing."""
