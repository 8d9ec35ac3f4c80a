"""Writing a results folder, without losing what it held before."""

import itertools
import tempfile
import time
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import tomli_w

from stopelab.results.fields import write_whole
from stopelab.results.summary import SUMMARY, load_result, summary_text
from stopelab.results.tables import as_csv, rectangular
from stopelab.runtime.disk import flush_file, flush_folder, flush_tree, make_folder
from verification.case.inputs import InputError
from verification.reporting.outcome import Outcome, Picture, Summary

REPORT = "report.html"
SCRATCH = ".writing-"


def check_writable(folder: Path, option: str = "--out") -> None:
    """Refuse a folder that cannot be written, before any long work and without creating it."""
    try:
        nearest = next(path for path in (folder, *folder.absolute().parents) if path.exists())
        tempfile.TemporaryDirectory(dir=nearest).cleanup()
    except OSError as error:
        raise InputError(f"{option} {folder}: cannot write there ({error.strerror}); give another folder") from None


def write(
    folder: Path,
    summary: Summary,
    outcome: Outcome,
    attached: Mapping[str, bytes] | None = None,
    ready: Path | None = None,
    *,
    pictures: bool = True,
) -> Summary:
    """Write everything aside and flush it, then move it in with the summary last. Returns the summary as written.

    Args:
        folder: made if need be. What is in the way there moves to a numbered subfolder.
        summary: of the outcome.
        outcome: gives the tables, the fields and the report.
        attached: more files' contents, by name.
        ready: a folder on the same disk, whose contents are flushed already, and join the results.
        pictures: draw the report's pictures. Without them, it says how to get them.
    """
    from stopelab.results.report import render

    started = time.perf_counter()
    outcome = _with_profiles(outcome)
    tables = {name: rectangular(rows) for name, rows in outcome.tables.items()}
    outcome = replace(outcome, tables=tables)
    make_folder(folder)
    with tempfile.TemporaryDirectory(dir=folder, prefix=SCRATCH) as scratch:
        staged = Path(scratch)
        if summary["inputs"]:
            (staged / "resolved_case.toml").write_text(tomli_w.dumps(summary["inputs"]), encoding="utf-8")
        for name, rows in tables.items():
            if rows:
                _write_table(staged / f"{name}.csv", rows)
        for name, content in (attached or {}).items():
            (staged / name).write_bytes(content)
        if outcome.mesh and outcome.frames:
            write_whole(staged, outcome.mesh, outcome.frames)
        # A path that is not valid text must not cost the user the report.
        (staged / REPORT).write_text(render(summary, outcome, pictures), encoding="utf-8", errors="replace")
        flush_tree(staged)
        for path in list(ready.iterdir()) if ready else ():
            path.replace(staged / path.name)

        names = [*sorted(path.name for path in staged.iterdir()), SUMMARY]
        in_the_way = _in_the_way(folder, names)
        earlier = _next_earlier(folder) if in_the_way else None
        summary = summary | {
            "timings": summary["timings"] | {"write": round(time.perf_counter() - started, 3)},
            "files": names,
            "earlier_results": earlier and earlier.name,
        }
        (staged / SUMMARY).write_text(summary_text(summary), encoding="utf-8")
        flush_file(staged / SUMMARY)
        # From here nothing is written, only renamed, so a full disk cannot split the earlier results.
        if earlier:
            _move(in_the_way, earlier)
        _move_in(staged, names, folder)
    return summary


def _move_in(staged: Path, names: Sequence[str], folder: Path) -> None:
    """The last name is the summary's. It vouches for the rest, so their names reach the device first."""
    *others, last = names
    for name in others:
        (staged / name).replace(folder / name)
    flush_folder(folder)
    (staged / last).replace(folder / last)
    flush_folder(folder)


def _with_profiles(outcome: Outcome) -> Outcome:
    """Turn an outcome's profiles, which are worked out only for a folder, into its tables and pictures."""
    with np.errstate(all="ignore"):
        profiles = outcome.profiles()
    if not profiles:
        return outcome
    tables = dict(outcome.tables)
    for profile in profiles:
        assert profile.name not in tables, f"two tables are named {profile.name}"
        rows = np.column_stack([*profile.columns.values()])
        tables[profile.name] = [dict(zip(profile.columns, row, strict=True)) for row in rows]

    def draw() -> list[Picture]:
        from verification.reporting.profiles import of_profile

        return [*outcome.draw(), *map(of_profile, profiles)]

    return replace(outcome, tables=tables, draw=draw)


def _in_the_way(folder: Path, names: Sequence[str]) -> list[Path]:
    """An earlier result and anything else of those names. Its summary leaves first, since that vouches for the rest."""
    try:
        earlier = load_result(folder).summary.get("files", [])
    except InputError:
        earlier = []
    paths = (path for path in folder.iterdir() if path.name in names or path.name in earlier)
    return sorted(paths, key=lambda path: path.name != SUMMARY)


def _next_earlier(folder: Path) -> Path:
    numbered = (folder / f"earlier-{number}" for number in itertools.count(1))
    return next(path for path in numbered if not path.exists())


def _move(paths: Sequence[Path], destination: Path) -> None:
    destination.mkdir()
    for path in paths:
        path.replace(destination / path.name)
    flush_folder(destination)
    flush_folder(destination.parent)


def keep_aside(folder: Path, paths: Sequence[Path]) -> Path:
    """Move some of a folder's contents into a numbered subfolder, and return that."""
    earlier = _next_earlier(folder)
    _move(paths, earlier)
    return earlier


def _write_table(path: Path, rows: Sequence[Summary]) -> None:
    path.write_text(as_csv(rows), encoding="utf-8", errors="replace", newline="")
