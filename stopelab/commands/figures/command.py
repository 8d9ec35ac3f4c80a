"""The Python twin of `figures`."""

import os
import time
from collections.abc import Iterable
from pathlib import Path

from stopelab.commands.batch import Workers, run_batch
from stopelab.results import writing
from stopelab.results.summary import Result, summarise
from stopelab.runtime.progress import progress_display
from stopelab.runtime.ranks import from_root
from stopelab.runtime.solver import load_solver
from verification.reporting.outcome import Summary

DEFAULT_FOLDER = Path("results") / "figures"
_CACHE = "cache"


def figures(
    names: str | Iterable[str] = (),
    *,
    full: bool = False,
    jobs: int = 1,
    out: str | os.PathLike[str] = DEFAULT_FOLDER,
    progress: bool = False,
    ranks_per_case: int | None = None,
    cache: str | os.PathLike[str] | None = None,
) -> Result:
    """Redraw the papers' validation figures, each as PNG, PDF and CSV, with a gallery in report.html.

    Under MPI every rank must call it.

    Args:
        names: figures or papers, such as "zhai2021-6.8" or "wang2020"; by default, all.
        full: use the papers' own programmes and meshes, which take hours.
        jobs: how many solves to make at once, each in a process of its own.
        out: the folder for the figures. It keeps the solves too, and a later call makes only those that it lacks.
        progress: report on standard error.
        ranks_per_case: under MPI, the fewest ranks that make one solve. By default, they are shared out rank by rank.
        cache: another folder to keep the solves in, which `verify` may share.

    Returns:
        The result, whose `summary["figures"]["drawn"]` lists the figures.
    """
    started = time.perf_counter()
    fem = load_solver()
    from stopelab.commands.figures.gallery import draw_gallery
    from stopelab.commands.solves import Cache, by_key, tasks_for
    from verification.figures import select

    folder = Path(out)
    chosen = select([names] if isinstance(names, str) else names)
    workers = Workers(jobs, ranks_per_case)
    from_root(lambda: writing.check_writable(folder))
    tasks = tasks_for({name: figure.compose for name, (_, figure) in chosen.items()}, full=full)
    kept_in = folder / _CACHE if cache is None else Path(cache)
    from_root(lambda: writing.check_writable(kept_in, "--out" if cache is None else "--cache"))
    store = Cache(kept_in, fem.versions())
    batch = run_batch(tasks, workers, store=store, progress=progress, since=started)

    def finish() -> Summary:
        solved = by_key(tasks, batch.results)
        with progress_display(enabled=progress, since=started) as show:
            gallery = draw_gallery(chosen, solved, show, full=full)
        seconds = time.perf_counter() - started
        summary = summarise("figures", None, None, gallery.outcome, seconds, fem.world().size, fem.versions())
        summary["figures"] = {
            "full": full,
            "drawn": gallery.entries,
            "solves": len(tasks),
            "cached": len(batch.resumed),
        }
        return writing.write(folder, summary, gallery.outcome, attached=gallery.files)

    return Result(summary=from_root(finish), folder=folder)
