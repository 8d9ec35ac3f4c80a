"""The Python twin of `figures`."""

from __future__ import annotations

import os
import time
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from stopelab.commands.figures.cache import FOLDER, Cache
from stopelab.commands.solve import check_team, solver
from stopelab.results import folder as results_folder
from stopelab.results.summary import Result, summarise
from stopelab.runtime import stamp
from stopelab.runtime.faults import explaining_faults
from stopelab.runtime.jobs import check, side_by_side
from stopelab.runtime.progress import progress_display

if TYPE_CHECKING:
    from verification.figures.solves import Solve

USUAL_FOLDER = Path("results") / "figures"


def figures(
    names: str | Iterable[str] = (),
    *,
    full: bool = False,
    jobs: int = 1,
    out: str | os.PathLike[str] = USUAL_FOLDER,
    progress: bool = False,
    ranks_per_case: int | None = None,
) -> Result:
    """Redraw the papers' validation figures, each as PNG, PDF and CSV, with a gallery in report.html.

    `summary["figures"]["drawn"]` lists them. Under MPI every rank must call it.

    Args:
        names: figures or papers, such as "zhai2021-6.8" or "wang2020"; by default, all.
        full: use the papers' own programmes and meshes, which take hours.
        jobs: how many solves to make at once, each in a process of its own.
        out: the folder for the figures. It keeps the solves too, and a later call makes only those that it lacks.
        progress: report on standard error.
        ranks_per_case: under MPI, the fewest ranks that make one solve. By default, they are shared out rank by rank.
    """
    started = time.perf_counter()
    fem = solver()
    folder = Path(out)
    from stopelab.commands.figures import gallery
    from verification.figures import select

    comm = fem.world()
    chosen = select([names] if isinstance(names, str) else names)
    check(jobs, comm.size)
    check_team(ranks_per_case)
    fem.on_root(comm, lambda: results_folder.check_writable(folder))
    cache = Cache(folder / FOLDER, stamp.of_the_code(fem.versions()))
    (needed, users) = gallery.solves_of(chosen, full=full)
    lacking = comm.bcast(fem.on_root(comm, lambda: [key for key, solve in needed.items() if cache.load(solve) is None]))
    left = sorted((needed[key] for key in lacking), key=lambda solve: -solve.seconds)
    with explaining_faults():
        _solve_all(left, users, cache, jobs, ranks_per_case, started if progress else None)

    def finish() -> dict[str, Any]:
        known = {key: cache.load(solve) or {"failure": "its file left the cache"} for key, solve in needed.items()}
        with progress_display(enabled=progress, since=started) as tell:
            outcome, drawn, files = gallery.drawn(chosen, known, tell, full=full)
        summary = summarise("figures", None, None, outcome, time.perf_counter() - started, comm.size, fem.versions())
        summary["figures"] = {"full": full, "drawn": drawn, "solves": len(needed), "cached": len(needed) - len(left)}
        return results_folder.write(folder, summary, outcome, attached=files)

    return Result(summary=comm.bcast(fem.on_root(comm, finish)), folder=folder)


def _solve_all(
    solves: Sequence[Solve], users: Mapping[str, str], cache: Cache, jobs: int, ranks: int | None, since: float | None
) -> None:
    """`users` names a figure for each solve. Progress is shown if there is a time to count it `since`."""
    from fem import world
    from fem.parallel.teams import shared_out

    def words(number: int, key: str) -> str:
        return f"{number}/{len(solves)} solves: for {users[key]}"

    def one(numbered: tuple[int, Solve]) -> None:
        number, solve = numbered
        with progress_display(enabled=since is not None and world().rank == 0, since=since) as tell:
            cache.fill(solve, lambda text, **_: tell(f"{words(number, solve.key)}: {text}"))

    if jobs == 1 or len(solves) < 2:
        shared_out(list(enumerate(solves, start=1)), one, ranks)
        return
    with progress_display(enabled=since is not None, since=since) as tell:
        tell(f"making {len(solves)} solves, {jobs} at a time, the longest first", finished=True)
        for number, key in enumerate(side_by_side(cache.fill, solves, jobs), start=1):
            tell(words(number, key))
