"""Writing a results folder, without losing what it held before."""

import csv
import itertools
import tempfile
import time
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import tomli_w

from stopelab.results.fields import write_whole
from stopelab.results.summary import SUMMARY, as_json, load_result, plain
from verification.case.inputs import InputError
from verification.reporting.outcome import Outcome

REPORT = "report.html"
SCRATCH = ".writing-"


def check_writable(folder: Path) -> None:
    """Refuse a folder that cannot be written, before any long work and without creating it."""
    try:
        nearest = next(path for path in (folder, *folder.absolute().parents) if path.exists())
        tempfile.TemporaryDirectory(dir=nearest).cleanup()
    except OSError as error:
        raise InputError(f"--out {folder}: cannot write there ({error.strerror}); give another folder") from None


def write(
    folder: Path,
    summary: dict[str, Any],
    outcome: Outcome,
    attached: Mapping[str, bytes] | None = None,
    ready: Path | None = None,
) -> dict[str, Any]:
    """Write everything aside, then move it in with the summary last. Returns the summary as written.

    `ready` is a folder on the same disk, whose contents join the results.
    """
    from stopelab.results.report import render

    started = time.perf_counter()
    outcome = _with_profiles(outcome)
    folder.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=folder, prefix=SCRATCH) as scratch:
        staged = Path(scratch)
        if summary["inputs"]:
            (staged / "resolved_case.toml").write_text(tomli_w.dumps(summary["inputs"]), encoding="utf-8")
        for name, rows in outcome.tables.items():
            if rows:
                _write_table(staged / f"{name}.csv", rows)
        for name, content in (attached or {}).items():
            (staged / name).write_bytes(content)
        for path in list(ready.iterdir()) if ready else ():
            path.replace(staged / path.name)
        if outcome.mesh and outcome.frames:
            write_whole(staged, outcome.mesh, outcome.frames)
        # A path that is not valid text must not cost the user the report.
        (staged / REPORT).write_text(render(summary, outcome), encoding="utf-8", errors="replace")

        names = [*sorted(path.name for path in staged.iterdir()), SUMMARY]
        in_the_way = _in_the_way(folder, names)
        earlier = _next_earlier(folder) if in_the_way else None
        summary = summary | {
            "timings": summary["timings"] | {"write": round(time.perf_counter() - started, 3)},
            "files": names,
            "earlier_results": earlier and earlier.name,
        }
        (staged / SUMMARY).write_text(as_json(summary), encoding="utf-8")
        # From here nothing is written, only renamed, so a full disk cannot split the earlier results.
        if earlier:
            _move(in_the_way, earlier)
        for name in names:
            (staged / name).replace(folder / name)
    return summary


def _with_profiles(outcome: Outcome) -> Outcome:
    """Turn an outcome's profiles, which are worked out only for a folder, into its tables and pictures."""
    with np.errstate(all="ignore"):
        profiles = outcome.profiles()
    if not profiles:
        return outcome
    from verification.reporting.charts import of_profile

    tables = {
        each.name: [dict(zip(each.columns, row, strict=True)) for row in np.column_stack([*each.columns.values()])]
        for each in profiles
    }
    return replace(
        outcome, tables={**outcome.tables, **tables}, draw=lambda: [*outcome.draw(), *map(of_profile, profiles)]
    )


def _in_the_way(folder: Path, names: Sequence[str]) -> list[Path]:
    """An earlier result and anything else of those names. Its summary leaves first, since that vouches for the rest."""
    try:
        earlier = load_result(folder).summary.get("files", [])
    except InputError:
        earlier = []
    found = (path for path in folder.iterdir() if path.name in names or path.name in earlier)
    return sorted(found, key=lambda path: path.name != SUMMARY)


def _next_earlier(folder: Path) -> Path:
    return next(path for number in itertools.count(1) if not (path := folder / f"earlier-{number}").exists())


def _move(paths: Sequence[Path], kept: Path) -> None:
    kept.mkdir()
    for path in paths:
        path.replace(kept / path.name)


def keep_aside(folder: Path, paths: Sequence[Path]) -> str:
    """Move some of a folder's contents into a numbered subfolder, and return its name."""
    _move(paths, kept := _next_earlier(folder))
    return kept.name


def _write_table(path: Path, rows: Sequence[Mapping[str, Any]]) -> None:
    with path.open("w", newline="", encoding="utf-8", errors="replace") as file:
        lines = [list(rows[0]), *(list(row.values()) for row in plain(rows))]
        csv.writer(file).writerows(map(_never_a_formula, line) for line in lines)


def _never_a_formula(cell: Any) -> Any:
    """Mark text that a spreadsheet would otherwise run."""
    return f"'{cell}" if isinstance(cell, str) and cell.lstrip().startswith(("=", "+", "-", "@")) else cell
