"""Answering one case, by its closed forms or by a solve. Every command on a case comes down to this."""

import resource
import sys
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from numbers import Real
from pathlib import Path

import numpy as np

from analytical import NoSolutionError
from stopelab.reading.case_file import Source, naming
from stopelab.reading.limits import check_key
from stopelab.results.summary import summarise
from stopelab.results.unfinished import Unfinished, earlier_inputs
from stopelab.runtime.faults import explaining_faults
from stopelab.runtime.ranks import from_root
from verification.case.dotted import tidy
from verification.case.inputs import Case, InputError
from verification.case.vary import Limits
from verification.problems.problem import Problem
from verification.problems.registry import PROBLEMS
from verification.reporting.outcome import Outcome, Progress, Summary


@dataclass(frozen=True)
class Search:
    """What `onset` looks for. Values that no search could use raise `InputError`.

    Attributes:
        key: the input to vary; by default, the kind's usual one.
        limits: the ends of the range to search.
        factor: the multiple of the load to carry; by default, 1.
    """

    key: str | None = None
    limits: Limits | None = None
    factor: float | None = None

    def __post_init__(self) -> None:
        from verification.failure.push import HIGHEST_LOAD_FACTOR

        check_key(self.key or "")
        highest = HIGHEST_LOAD_FACTOR / 2
        is_number = isinstance(self.factor, Real) and not isinstance(self.factor, bool)
        if self.factor is not None and not (is_number and 1 <= self.factor <= highest):
            raise InputError(f"--factor {self.factor}: must be a number from 1 to {highest:g}, such as 1.5")
        if self.limits is not None and len(self.limits) != 2:
            raise InputError("--range needs a low and a high end, as in --range 2,8")

    @property
    def options(self) -> dict[str, object]:
        """By the names of the flags, as a checkpoint records them."""
        options: dict[str, object] = {"vary": self.key and tidy(self.key), "range": self.limits}
        if self.factor is not None and self.factor != 1:
            options["factor"] = float(self.factor)
        return options


@dataclass(frozen=True, kw_only=True)
class Request:
    """One solve.

    Attributes:
        case: what to solve.
        search: makes it an `onset`; with none, it is a `run`.
        file: where the case came from, for messages and the summary.
        folder: for its checkpoint and its results; with none, nothing is written.
        resume: carry on from what that folder has.
        pictures: draw those of its report.
    """

    case: Case
    search: Search | None = None
    file: str | None = None
    folder: Path | None = None
    resume: bool = False
    pictures: bool = True

    def __post_init__(self) -> None:
        if self.resume and not self.folder:
            raise InputError("resume needs the folder to resume from; give out=")
        with naming(self.source):
            check_solvable(self.case, self.command)

    @property
    def command(self) -> str:
        """Its name on the command line."""
        return "onset" if self.search else "run"

    @property
    def source(self) -> Source:
        """What messages name it by."""
        return self.file or self.case


def check_solvable(case: Case, command: str) -> None:
    """Refuse "run" or "onset" for a kind of case that does not have it."""
    problem = PROBLEMS[case.kind]
    if not problem.run:
        raise InputError(f'kind = "{case.kind}": has closed forms but no model; use `stopelab calc`')
    if command == "onset" and not problem.onset:
        raise InputError(f'kind = "{case.kind}": has no failure to search for; use `stopelab run`')


def closed_forms(problem: Problem[Case], cases: Sequence[Case]) -> Sequence[Outcome]:
    """What `calc` finds for each of some cases of one kind."""
    # A value that overflows is shown as absent, and one that is not a number is refused.
    with _refusing_no_solution(), np.errstate(all="ignore"):
        return problem.calc_together(cases) if problem.calc_together else [problem.calc(case) for case in cases]


def solve_request(request: Request, progress: Progress) -> Summary:
    """Solve on all ranks together, and give each of them the summary."""
    import fem
    from stopelab.results.checkpointing import solve_into_folder

    started = time.perf_counter()
    comm = fem.world()

    def solve() -> Outcome:
        with naming(request.source), _refusing_no_solution(), explaining_faults():
            return _outcome(request, progress)

    def summary_of(outcome: Outcome, resumed_steps: int) -> Summary:
        seconds = time.perf_counter() - started
        summary = from_root(
            lambda: summarise(request.command, request.case, request.file, outcome, seconds, comm.size, fem.versions())
        )
        return summary | {"peak_memory": comm.allreduce(_peak_memory()), "resumed_steps": resumed_steps}

    if not request.folder:
        return summary_of(solve(), resumed_steps=0)
    options = request.search.options if request.search else {}
    unfinished = Unfinished(request.folder, request.command, request.case, options, progress)
    if request.resume and (earlier := from_root(lambda: earlier_inputs(unfinished.folder, request.case))):
        request = replace(request, case=request.case.changed(earlier))
    return solve_into_folder(unfinished, solve, summary_of, progress, resume=request.resume, pictures=request.pictures)


def _outcome(request: Request, progress: Progress) -> Outcome:
    problem = PROBLEMS[request.case.kind]
    search = request.search
    if not search:
        assert problem.run
        return problem.run(request.case, progress)
    assert problem.onset
    key = search.key and tidy(search.key)
    return problem.onset(request.case, key, search.limits, progress, factor=float(search.factor or 1))


@contextmanager
def _refusing_no_solution() -> Iterator[None]:
    try:
        yield
    except NoSolutionError as error:
        raise InputError(f"the closed forms have no answer: {error}; check the sizes and their units") from None


def _peak_memory() -> int:
    """The most bytes that this process has held."""
    bytes_a_unit = 1 if sys.platform == "darwin" else 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * bytes_a_unit
