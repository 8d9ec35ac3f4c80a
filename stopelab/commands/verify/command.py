"""The Python twin of `verify`."""

import time
from collections.abc import Iterable
from functools import partial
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
    cache: Folder = None,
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
        cache: a folder that keeps every finished check and solve for later runs, and for `figures`.

    Returns:
        The result, whose `summary["verify"]["passed"]` says whether every row passed.
    """
    started = time.perf_counter()
    fem = load_solver()
    from stopelab.commands.solves import Cache, by_key, tasks_for
    from stopelab.commands.verify.task import CheckStore, CheckTask, composed
    from verification.suite import select
    from verification.suite.check import FromSolves

    folder = None if out is None else Path(out)
    names = [names] if isinstance(names, str) else list(names)
    checks = select(names, full=full)
    composers = {check.name: check.measure.compose for check in checks if isinstance(check.measure, FromSolves)}
    check_tasks = [CheckTask(check.name) for check in checks if check.name not in composers]
    solve_tasks = tasks_for(composers, full=True)
    run = partial(run_batch, workers=Workers(jobs, ranks_per_case), progress=progress, since=started)
    if folder:
        from_root(lambda: writing.check_writable(folder))
    kept_in = folder and folder / _UNFINISHED
    if cache is not None:
        kept_in = Path(cache)
        from_root(lambda: writing.check_writable(Path(cache), "--cache"))
    check_store = CheckStore(kept_in, fem.versions()) if kept_in else None
    solve_store = Cache(kept_in, fem.versions()) if kept_in else None
    measured = run(check_tasks, store=check_store)
    solved = run(solve_tasks, store=solve_store)

    def finish() -> Summary:
        results = {task.name: result for task, result in zip(check_tasks, measured.results, strict=True)}
        resumed = {check_tasks[index].name for index in measured.resumed}
        known = by_key(solve_tasks, solved.results)
        cached = {solve_tasks[index].request.key for index in solved.resumed}
        for check in checks:
            if check.name in composers:
                results[check.name], keys = composed(check, known)
                resumed |= {check.name} if keys <= cached else set()
        outcome, findings = suite_outcome([results[check.name] for check in checks], default_set=not (names or full))
        seconds = time.perf_counter() - started
        summary = summarise("verify", None, None, outcome, seconds, fem.world().size, fem.versions())
        in_order = [check.name for check in checks if check.name in resumed]
        summary["verify"] = findings | {"full": full, "resumed": in_order}
        if folder:
            summary = writing.write(folder, summary, outcome, pictures=pictures)
        if check_store and solve_store and cache is None:
            # They are in a report now, so the next run solves them afresh.
            check_store.discard(check_tasks)
            solve_store.discard(solve_tasks)
        return summary

    return Result(summary=from_root(finish), folder=folder)
