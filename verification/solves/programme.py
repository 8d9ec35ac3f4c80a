"""A solve with all its inputs, and the programme through which a figure or a check asks for solves."""

import hashlib
import json
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, cast

import numpy as np

import fem
from verification.case.inputs import Case
from verification.reporting.outcome import Progress
from verification.solves.answers import Failure

# One of the shapes of answers.py, as the cache sees it: anything that NumPy can save, by name.
StoredAnswer = Mapping[str, Any]


@dataclass(frozen=True)
class Solve:
    """A task with all its inputs, and a rough guess of its time in s."""

    task: Callable[..., StoredAnswer | None]
    case: Case | None
    options: Mapping[str, object]
    seconds: float

    @cached_property
    def inputs(self) -> str:
        """All that the answer depends on, apart from the code, as JSON."""
        inputs = {"task": self.task.__name__, "case": self.case and self.case.to_mapping(), **self.options}
        return json.dumps(inputs, sort_keys=True)

    @property
    def key(self) -> str:
        """A name that equal solves share."""
        return f"{self.task.__name__}-{hashlib.sha256(self.inputs.encode()).hexdigest()[:16]}"

    def run(self, progress: Progress) -> StoredAnswer:
        """Solve, on all ranks together. Beyond rank 0 the answer may be empty."""
        try:
            return self.task(self.case, progress, **self.options) or {}
        except fem.NotConvergedError as error:
            return Failure(failure=str(error))


class SolveProgramme:
    """Hands out the answers of solves, and notes which were asked for.

    Whatever uses one is composed twice: with no answer `known`, to learn its solves, and then with all of them.

    Attributes:
        full: whether to use all of the paper's points, and the finest cells.
        asked: the solves asked for so far, by their keys.
        reduced: whether it took fewer points or coarser cells than the full programme has.
    """

    def __init__(self, *, full: bool, known: Mapping[str, StoredAnswer]) -> None:
        self.full = full
        self._known = known
        self.asked: dict[str, Solve] = {}
        self.reduced = False

    def pick[T](self, reduced: T, full: T) -> T:
        """One of two choices of cells."""
        self.reduced = not self.full
        return full if self.full else reduced

    def thinned[T](self, points: Sequence[T], count: int = 3) -> list[T]:
        """All of a paper's points; or in a reduced programme, so many at even steps from its first to its last."""
        places = np.linspace(0, len(points) - 1, min(count, len(points))).round().astype(int)
        return self.pick([points[place] for place in places], list(points))

    def answer[A: Mapping[str, object]](
        self, task: Callable[..., A | Failure | None], case: Case | None, *, seconds: float, **options: object
    ) -> A | None:
        """Ask for a solve.

        Args:
            task: a function of this package.
            case: what it solves.
            seconds: a rough guess of its time, so that the longest can go first.
            options: the task's other arguments, as JSON values.

        Returns:
            The task's answer; None if it failed, or is not known yet.
        """
        solve = Solve(task, case, options, seconds)
        self.asked[solve.key] = solve
        stored = self._known.get(solve.key)
        if stored is None or "failure" in stored:
            return None
        # The key names the task, so what is stored under it has that task's shape.
        return cast(A, stored)

    @property
    def failures(self) -> list[str]:
        """Why each solve that was asked for and has no answer has none."""
        answers = (self._known.get(key, {}) for key in self.asked)
        return [str(answer["failure"]) for answer in answers if "failure" in answer]
