"""Running tasks one after another, in several processes, or in teams of MPI ranks."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

from stopelab.commands.batch.failure import Failure, failure_from
from stopelab.commands.batch.store import Store
from stopelab.commands.batch.task import Task
from stopelab.runtime.faults import explaining_faults
from stopelab.runtime.jobs import in_processes
from stopelab.runtime.progress import progress_display
from stopelab.runtime.ranks import attempt, from_root
from verification.case.inputs import InputError
from verification.reporting.outcome import Progress, labelled_progress


@dataclass(frozen=True)
class Workers:
    """Who solves. Numbers that cannot be used raise `InputError`.

    Attributes:
        jobs: how many tasks to solve at once, each in a process of its own.
        ranks_per_case: under MPI, the fewest ranks that solve one task.
    """

    jobs: int = 1
    ranks_per_case: int | None = None

    def __post_init__(self) -> None:
        self.check(ranks=1)

    def check(self, ranks: int) -> None:
        """Refuse numbers that cannot be used on so many ranks."""
        if self.jobs < 1 or (self.jobs > 1 and ranks > 1):
            raise InputError(f"--jobs {self.jobs}: must be at least 1, and only 1 on several ranks")
        if self.ranks_per_case is not None and self.ranks_per_case < 1:
            raise InputError(f"--ranks-per-case {self.ranks_per_case}: must be at least 1")


class Batch[R](NamedTuple):
    """Each task's result, in the order of the tasks; and the indices of those that came from the store."""

    results: list[R]
    resumed: list[int]


def run_batch[R](
    tasks: Sequence[Task[R]], workers: Workers, *, store: Store[Any, R] | None = None, progress: bool, since: float
) -> Batch[R]:
    """Solve every task that the store lacks. All ranks call this together, and rank 0 gets every result whole.

    A task that raises gets its `unanswered` result, and the others go on. That result is not stored, so the next
    run tries again.

    Args:
        tasks: in the order in which they start.
        workers: who solves them.
        store: where these tasks' results are kept as they finish.
        progress: report on standard error.
        since: the reading of `time.perf_counter` that progress counts from.
    """
    import fem
    from fem.parallel.teams import shared_out

    workers.check(fem.world().size)
    display = partial(progress_display, since=since)

    def load() -> dict[int, R]:
        stored = enumerate(map(store.load, tasks) if store else ())
        return {index: result for index, result in stored if result is not None}

    def label(index: int) -> str:
        return f"{index + 1}/{len(tasks)} {tasks[index].name}"

    def in_a_team(index: int) -> R:
        with display(enabled=progress and fem.world().rank == 0) as show:
            show_task = labelled_progress(show, label(index))
            result = _solve(tasks[index], store, show_task)
            _announce(tasks[index], result, show_task)
            return result

    results = from_root(load)
    resumed = list(results)
    unsolved = [index for index in range(len(tasks)) if index not in results]
    if resumed and unsolved:
        with display(enabled=progress and fem.world().rank == 0) as show:
            show(f"resuming: {len(resumed)} of {len(tasks)} were finished earlier", finished=True)

    if workers.jobs == 1 or len(unsolved) < 2:
        results.update(zip(unsolved, shared_out(unsolved, in_a_team, workers.ranks_per_case), strict=True))
    else:
        with display(enabled=progress) as show:
            show(f"solving {len(unsolved)}, {workers.jobs} at a time", finished=True)
            in_a_job = partial(_solve, store=store, progress=_silent)
            for place, result in in_processes(in_a_job, [tasks[index] for index in unsolved], workers.jobs):
                index = unsolved[place]
                results[index] = result
                _announce(tasks[index], result, labelled_progress(show, label(index)))
    return Batch([results[index] for index in range(len(tasks))], resumed)


def _solve[R](task: Task[R], store: Store[Task[R], R] | None, progress: Progress) -> R:
    """Solve one task and store its result, on all ranks of a team together."""

    def solve() -> R:
        with explaining_faults():
            return task.solve(progress)

    progress("solving")
    result = attempt(solve, failure_from)
    if isinstance(result, Failure):
        if result.fatal:
            raise result.fatal
        return task.unanswered(result.reason)
    if store:
        from_root(partial(store.save, task, result))
    return result


def _announce[R](task: Task[R], result: R, progress: Progress) -> None:
    remark = task.remark(result)
    progress(remark or "solved", finished=bool(remark))


def _silent(text: str, *, finished: bool = False) -> None:
    """The progress of a job, whose parent speaks for it."""
