"""A finished sweep, put into a table, summary keys and words."""

import difflib
from collections.abc import Mapping, Sequence
from typing import Any

from stopelab.commands.sweep.design import Design
from verification.case.inputs import InputError, tidy
from verification.reporting.outcome import Chart, Outcome, Row

_MOST_ROWS_SHOWN = 25
_MOST_WARNINGS = 6
_ALSO_SHOWN = ("numerical.verdict", "closed_form.governing_mode", "closed_form.safety_factor")


def result_keys(designs: Sequence[Design]) -> list[str]:
    """Every result that some row has. A method that no row has is left out."""
    return list(dict.fromkeys(key for design in designs for key, value in design.results.items() if value is not None))


def _in_full(key: str) -> str:
    return key if key.startswith(("closed_form.", "numerical.")) else f"closed_form.{key}"


def chart_lines(usual: Chart, chosen: Sequence[str], available: Sequence[str]) -> Chart:
    """What to draw, with whole summary keys: the kind's usual lines that exist, or the user's own."""
    if not chosen:
        lines = {name: _in_full(key) for name, key in usual.lines.items()}
        return Chart(usual.label, {name: key for name, key in lines.items() if key in available} or lines)
    wanted = [_in_full(tidy(key)) for key in chosen]
    return Chart(wanted[0] if len(wanted) == 1 else "Value", {key: key for key in wanted})


def check_plotted(chosen: Sequence[str], available: Sequence[str]) -> None:
    """Refuse a result that no row has."""
    for key in (_in_full(tidy(key)) for key in chosen):
        if key not in available:
            close = difflib.get_close_matches(key, available, n=3, cutoff=0)
            raise InputError(f"--plot {key}: no row has this result; the nearest are {', '.join(close)}")


def rows_for_summary(designs: Sequence[Design], varied: Sequence[str]) -> list[dict[str, Any]]:
    """Each row's inputs and results, nested as in a single command's summary."""
    return [
        {
            "row": design.row,
            "line": design.line,
            "labels": design.labels,
            "values": {key: design.input(key) for key in varied},
            "status": design.status,
            "error": design.error,
            "warnings": design.warnings,
            "closed_form": design.closed_form,
            "numerical": design.numerical,
            "folder": design.folder,
        }
        for design in designs
    ]


def _rows_for_csv(designs: Sequence[Design], varied: Sequence[str], results: Sequence[str]) -> list[dict[str, Any]]:
    labels = list(dict.fromkeys(heading for design in designs for heading in design.labels))
    return [
        {
            "row": design.row,
            **{heading: design.labels.get(heading) for heading in labels},
            **{key: design.input(key) for key in varied},
            "status": design.status,
            **dict(zip(results, map(design.results.get, results), strict=True)),
            "warnings": " ".join(design.warnings),
            "error": (design.error or "").replace("\n", "; "),
        }
        for design in designs
    ]


def _cell(value: Any) -> str:
    return "" if value is None else f"{value:.4g}" if isinstance(value, float) else _printable(str(value))[:40]


def _printable(text: str) -> str:
    return "".join(character if character.isprintable() else " " for character in text)


def _side_by_side(
    designs: Sequence[Design], varied: Sequence[str], chart: Chart, available: Sequence[str]
) -> list[dict[str, str]]:
    """The first rows, with as few columns as a terminal can hold."""
    leading = [key for place, key in enumerate(chart.lines.values()) if place == 0 or key == "closed_form.onset"]
    columns = {key.removeprefix("closed_form."): key for key in (*leading, *_ALSO_SHOWN) if key in available}
    inputs = varied if len(varied) <= 2 else []

    def line(design: Design) -> dict[str, str]:
        results = {heading: design.results.get(key) for heading, key in columns.items()}
        cells = {
            heading: "none needed" if value == 0 and "required" in heading else _cell(value)
            for heading, value in results.items()
        }
        if design.error:
            cells |= dict.fromkeys(list(cells)[:1], "refused")
        name = " ".join([str(design.row), *list(design.labels.values())[:1]])
        return {"Row": _cell(name), **{key: _cell(design.setting(key)) for key in inputs}, **cells}

    return [line(design) for design in designs[:_MOST_ROWS_SHOWN]]


def _grouped(messages: Mapping[str, list[int]]) -> list[str]:
    """Each message once, after the rows that it concerns."""
    listed = [f"{_row_numbers(sorted(rows))}: {message}" for message, rows in messages.items()]
    more = len(listed) - _MOST_WARNINGS
    return listed if more <= 0 else [*listed[:_MOST_WARNINGS], f"{more} more are in the table's warnings column."]


def _row_numbers(rows: Sequence[int]) -> str:
    runs: list[list[int]] = []
    for row in rows:
        if runs and row == runs[-1][-1] + 1:
            runs[-1][1:] = [row]
        else:
            runs.append([row])
    listed = ", ".join(" to ".join(map(str, run)) for run in runs[:8]) + (" and others" if len(runs) > 8 else "")
    return f"{'Rows' if len(rows) > 1 else 'Row'} {listed}"


def outcome(
    designs: Sequence[Design], varied: Sequence[str], chart: Chart, available: Sequence[str], notes: Sequence[str]
) -> Outcome:
    """What the terminal, the table and the report say."""
    refused = [design for design in designs if design.error]
    unanswered = [design.row for design in designs if design.status == "no_answer"]
    headline = f"{len(designs) - len(refused) - len(unanswered):,} of {len(designs):,} designs answered"
    headline += f"; {len(refused):,} refused" if refused else ""
    headline += f"; no answer for {_row_numbers(unanswered).lower()}" if unanswered else ""
    if len(designs) > _MOST_ROWS_SHOWN:
        headline += f". Here are the first {_MOST_ROWS_SHOWN}"
    by_message: dict[str, list[int]] = {}
    # A row's gravest warning is its first, so those come first here too.
    for _, row, warning in sorted((n, d.row, text) for d in designs for n, text in enumerate(d.warnings)):
        by_message.setdefault(warning, []).append(row)

    leading = next(iter(chart.lines.values()))
    found = [(value, design.row) for design in designs if isinstance(value := design.results.get(leading), float)]
    source: Any = "computed here" if leading.startswith("numerical.") else "closed form"
    extremes = {"Lowest": min(found), "Highest": max(found)} if found else {}
    return Outcome(
        headline=f"{headline}.",
        answered=not refused and not unanswered,
        rows=[
            Row(f"{word} {leading.partition('.')[2]}", f"{value:.4g}, row {row}", source)
            for word, (value, row) in extremes.items()
        ],
        side_by_side=_side_by_side(designs, varied, chart, available),
        closed_form={},
        warnings=[*notes, *_grouped(by_message)],
        tables={"sweep": _rows_for_csv(designs, varied, available)},
    )
