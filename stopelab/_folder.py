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

from stopelab._results import SUMMARY, as_json, load_result, plain
from verification._inputs import InputError
from verification._problem import Frame, Outcome

REPORT = "report.html"
FIELDS = "fields.pvd"


def check_writable(folder: Path) -> None:
    """Refuse a folder that cannot be written, before any long work and without creating it."""
    try:
        nearest = next(path for path in (folder, *folder.absolute().parents) if path.exists())
        tempfile.TemporaryDirectory(dir=nearest).cleanup()
    except OSError as error:
        raise InputError(f"--out {folder}: cannot write there ({error.strerror}); give another folder") from None


def write(
    folder: Path, summary: dict[str, Any], outcome: Outcome, attached: Mapping[str, bytes] | None = None
) -> dict[str, Any]:
    """Write everything aside, then move it in with the summary last. Returns the summary as written."""
    from stopelab._report import render

    started = time.perf_counter()
    outcome = _with_profiles(outcome)
    folder.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=folder, prefix=".writing-") as scratch:
        staged = Path(scratch)
        if summary["inputs"]:
            (staged / "resolved_case.toml").write_text(tomli_w.dumps(summary["inputs"]), encoding="utf-8")
        for name, rows in outcome.tables.items():
            if rows:
                _write_table(staged / f"{name}.csv", rows)
        for name, content in (attached or {}).items():
            (staged / name).write_bytes(content)
        if outcome.mesh and outcome.frames:
            _write_fields(staged, outcome.mesh, outcome.frames)
        # A path that is not valid text must not cost the user the report.
        (staged / REPORT).write_text(render(summary, outcome), encoding="utf-8", errors="replace")

        names = [*sorted(path.name for path in staged.iterdir()), SUMMARY]
        earlier = _set_aside(folder, names)
        summary = summary | {
            "timings": summary["timings"] | {"write": round(time.perf_counter() - started, 3)},
            "files": names,
            "earlier_results": earlier,
        }
        (staged / SUMMARY).write_text(as_json(summary), encoding="utf-8")
        for name in names:
            (staged / name).replace(folder / name)
    return summary


def _with_profiles(outcome: Outcome) -> Outcome:
    """Turn an outcome's profiles, which are worked out only for a folder, into its tables and pictures."""
    with np.errstate(all="ignore"):
        profiles = outcome.profiles()
    if not profiles:
        return outcome
    from verification._charts import of_profile

    tables = {
        each.name: [dict(zip(each.columns, row, strict=True)) for row in np.column_stack([*each.columns.values()])]
        for each in profiles
    }
    return replace(
        outcome, tables={**outcome.tables, **tables}, draw=lambda: [*outcome.draw(), *map(of_profile, profiles)]
    )


def _set_aside(folder: Path, names: Sequence[str]) -> str | None:
    """Move an earlier result, and anything else in the way, into a numbered subfolder."""
    try:
        earlier = load_result(folder).summary.get("files", [])
    except InputError:
        earlier = []
    in_the_way = [path for path in folder.iterdir() if path.name in names or path.name in earlier]
    if not in_the_way:
        return None
    kept = next(path for number in itertools.count(1) if not (path := folder / f"earlier-{number}").exists())
    kept.mkdir()
    for path in in_the_way:
        path.replace(kept / path.name)
    return kept.name


def _write_table(path: Path, rows: Sequence[Mapping[str, Any]]) -> None:
    with path.open("w", newline="", encoding="utf-8", errors="replace") as file:
        lines = [list(rows[0]), *(list(row.values()) for row in plain(rows))]
        csv.writer(file).writerows(map(_never_a_formula, line) for line in lines)


def _never_a_formula(cell: Any) -> Any:
    """Mark text that a spreadsheet would otherwise run."""
    return f"'{cell}" if isinstance(cell, str) and cell.lstrip().startswith(("=", "+", "-", "@")) else cell


def _write_fields(folder: Path, mesh: Any, frames: Sequence[Frame]) -> None:
    import meshio

    (folder / "fields").mkdir()
    # meshio mirrors wedges for an order that VTK has given up; mirrored twice, their volumes are positive.
    cells = mesh.cells[:, [0, 2, 1, 3, 5, 4]] if mesh.cell_type == "wedge" else mesh.cells
    entries = []
    for number, (_, fields, _) in enumerate(frames):
        name = f"fields/step_{number:03d}.vtu"
        meshio.Mesh(
            mesh.points,
            [(mesh.cell_type, cells.astype(np.int32))],
            point_data=dict(fields.at_points),
            cell_data={key: [values] for key, values in fields.in_cells.items()},
        ).write(folder / name)
        entries.append(f'    <DataSet timestep="{number}" part="0" file="{name}"/>\n')
    (folder / FIELDS).write_text(
        '<?xml version="1.0"?>\n<VTKFile type="Collection" version="0.1">\n  <Collection>\n'
        f"{''.join(entries)}  </Collection>\n</VTKFile>\n"
    )
