"""Solving checks, one after another or in several processes."""

import time
from collections.abc import Iterator, Sequence
from dataclasses import asdict
from typing import Any

from stopelab.results.summary import plain
from stopelab.runtime.jobs import side_by_side
from verification.reporting.outcome import Progress


def measure(name: str, progress: Progress | None = None) -> dict[str, Any]:
    """Solve one check on all ranks together, and return its part of the summary."""
    from verification.suite import CHECKS

    check = next(check for check in CHECKS if check.name == name)
    started = time.perf_counter()

    def tell(text: str, *, finished: bool = False) -> None:
        if progress:
            progress(f"{name}: {text}")

    tell("solving")
    lines = check.measure(tell)
    rows = [
        asdict(line) | {"series": line.series and line.series._asdict(), "error": line.error, "verdict": line.verdict}
        for line in lines
    ]
    seconds = round(time.perf_counter() - started, 1)
    return dict(plain({"name": name, "title": check.title, "nature": check.nature, "seconds": seconds, "rows": rows}))


def measure_all(names: Sequence[str], jobs: int, progress: Progress) -> Iterator[dict[str, Any]]:
    """Each check's result, as it finishes."""
    if jobs == 1 or len(names) < 2:
        yield from (measure(name, progress) for name in names)
        return
    yield from side_by_side(measure, names, jobs)
