"""The Python twin of `verify`."""

import time
from collections.abc import Iterable
from pathlib import Path

from stopelab.commands.batch import Workers, run_batch
from stopelab.commands.solve import Folder
from stopelab.results import writing
from stopelab.results.suite import suite_outcome
from stopelab.results.summary import Result, summarise
from stopelab.runtime.ranks import from_root
from stopelab.runtime.solver import load_solver
from verification.reporting.outcome import Summary

_UNFINISHED = "unfinished"


def verify(
    names: str | Iterable[str] = (),
    *,
    full: bool = False,
    jobs: int = 1,
    out: Folder = None,
    progress: bool = False,
    ranks_per_case: int | None = None,
    pictures: bool = True,
) -> Result:
    """Solve problems with known answers, and judge each against its reference. Under MPI every rank must call it.

    Args:
        names: checks or groups of them, such as "prandtl" or "table-5.1"; by default, the default set.
        full: add the long comparisons to the default set.
        jobs: how many checks to solve at once, each in a process of its own.
        out: a folder for the results. A run that was interrupted resumes from it.
        progress: report on standard error.
        ranks_per_case: under MPI, the fewest ranks that solve one check. By default, they are shared out rank by rank.
        pictures: draw the pictures of the report in `out`.

    Returns:
        The result, whose `summary["verify"]["passed"]` says whether every row passed.
    """
    started = time.perf_counter()
    fem = load_solver()
    from stopelab.commands.verify.task import CheckStore, CheckTask
    from verification.suite import select

    folder = None if out is None else Path(out)
    names = [names] if isinstance(names, str) else list(names)
    tasks = [CheckTask(check.name) for check in select(names, full=full)]
    workers = Workers(jobs, ranks_per_case)
    store = None
    if folder:
        from_root(lambda: writing.check_writable(folder))
        store = CheckStore(folder / _UNFINISHED, fem.versions())
    batch = run_batch(tasks, workers, store=store, progress=progress, since=started)

    def finish() -> Summary:
        outcome, findings = suite_outcome(batch.results, default_set=not (names or full))
        seconds = time.perf_counter() - started
        summary = summarise("verify", None, None, outcome, seconds, fem.world().size, fem.versions())
        summary["verify"] = findings | {"full": full, "resumed": [tasks[index].name for index in batch.resumed]}
        if folder and store:
            summary = writing.write(folder, summary, outcome, pictures=pictures)
            # They are in a report now, so the next run solves them afresh.
            store.discard(tasks)
        return summary

    return Result(summary=from_root(finish), folder=folder)
