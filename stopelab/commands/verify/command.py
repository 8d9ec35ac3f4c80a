"""The Python twin of `verify`."""

import time
from collections.abc import Iterable
from functools import partial
from pathlib import Path
from typing import Any

from stopelab.commands.solve import Folder, check_team, solver
from stopelab.commands.verify.running import measure, measure_all
from stopelab.commands.verify.saved import Saved
from stopelab.results import folder as results_folder
from stopelab.results import suite
from stopelab.results.summary import Result, summarise
from stopelab.runtime import jobs as jobs_module
from stopelab.runtime.faults import explaining_faults
from stopelab.runtime.progress import progress_display
from verification.reporting.outcome import Progress


def verify(
    names: str | Iterable[str] = (),
    *,
    full: bool = False,
    jobs: int = 1,
    out: Folder = None,
    progress: bool = False,
    ranks_per_case: int | None = None,
) -> Result:
    """Solve problems with known answers, and judge each against its reference.

    `summary["verify"]["passed"]` says whether every row passed. Under MPI every rank must call it.

    Args:
        names: checks or groups of them, such as "prandtl" or "table-5.1"; by default, the default set.
        full: add the long comparisons to the default set.
        jobs: how many checks to solve at once, each in a process of its own.
        out: a folder for the results. A run that was interrupted resumes from it.
        progress: report on standard error.
        ranks_per_case: under MPI, the fewest ranks that solve one check. By default, they are shared out rank by rank.
    """
    started = time.perf_counter()
    fem = solver()
    from fem.parallel.teams import shared_out
    from verification.suite import select

    comm = fem.world()
    folder = None if out is None else Path(out)
    named = [names] if isinstance(names, str) else list(names)
    wanted = [check.name for check in select(named, full=full)]
    jobs_module.check(jobs, comm.size)
    check_team(ranks_per_case)
    saved = Saved(folder, fem.versions()) if folder else None
    if folder:
        fem.on_root(comm, lambda: results_folder.check_writable(folder))
    done = comm.bcast(fem.on_root(comm, lambda: saved.load(wanted))) if saved else {}
    resumed = list(done)

    def kept(check: dict[str, Any], tell: Progress) -> dict[str, Any]:
        if saved:
            fem.on_root(fem.world(), partial(saved.keep, check))
        tell(f"{wanted.index(check['name']) + 1}/{len(wanted)} {check['name']}: {suite.verdict(check)}", finished=True)
        return check

    def by_a_team(name: str) -> dict[str, Any]:
        with progress_display(enabled=progress and fem.world().rank == 0, since=started) as tell:
            return kept(measure(name, tell), tell)

    left = [name for name in wanted if name not in done]
    with progress_display(enabled=progress and comm.rank == 0) as tell, explaining_faults():
        if resumed:
            tell(f"resuming: {len(resumed)} of {len(wanted)} checks were finished earlier", finished=True)
        checks = [] if comm.size > 1 else [kept(check, tell) for check in measure_all(left, jobs, tell)]
    with explaining_faults():
        checks += shared_out(left, by_a_team, ranks_per_case) if comm.size > 1 else []
    done |= {check["name"]: check for check in checks}

    def finish() -> dict[str, Any]:
        outcome, found = suite.of([done[name] for name in wanted], default_set=not (named or full))
        summary = summarise("verify", None, None, outcome, time.perf_counter() - started, comm.size, fem.versions())
        summary["verify"] = found | {"full": full, "resumed": resumed}
        if folder and saved:
            summary = results_folder.write(folder, summary, outcome)
            saved.clear(wanted)
        return summary

    return Result(summary=comm.bcast(fem.on_root(comm, finish)), folder=folder)
