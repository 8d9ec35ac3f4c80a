"""Results in the terminal."""

import shlex
import sys
from collections.abc import Callable

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from stopelab.cli.exit_status import ANSWERED, NO_ANSWER
from stopelab.results.fields import FIELDS
from stopelab.results.summary import Result, summary_text
from stopelab.results.writing import REPORT
from stopelab.runtime import launch
from verification.case.plausible import OUTSIDE
from verification.reporting.outcome import Summary


def output(width: int = 110) -> Console:
    """Standard output, taking text as it is. `width` is for a file or a pipe."""
    return Console(markup=False, highlight=False, emoji=False, width=None if sys.stdout.isatty() else width)


def show(result: Result) -> None:
    """Print the headline, a short table, the warnings, and where the files are."""
    summary = result.summary
    console = output()
    console.print(f"\n{summary['headline']}", style="bold")
    # A forgotten unit undoes the headline, so it is said before anything else is read.
    _warn(console, [warning for warning in summary["warnings"] if OUTSIDE in warning])
    table = Table(box=box.SIMPLE, show_header=False)
    for style in ("", "bold", "dim"):
        table.add_column(style=style)
    for row in summary["table"]:
        table.add_row(row["quantity"], row["value"], row["source"])
    console.print(table if summary["table"] else "")
    if summary["side_by_side"]:
        console.print(_side_by_side(summary))
    if summary["comparison"]:
        unsafe = summary["numerical"].get("closed_form_unsafe")
        console.print(summary["comparison"], style="bold red" if unsafe else "")
    _warn(console, [warning for warning in summary["warnings"] if OUTSIDE not in warning])
    if result.folder:
        console.print(f"\nReport: {result.folder / REPORT}", soft_wrap=True)
        if summary["command"] == "sweep":
            console.print(f"Table: {result.folder / 'sweep.csv'}", soft_wrap=True)
        if "chart.png" in summary["files"]:
            console.print(f"Chart: {result.folder / 'chart.png'}", soft_wrap=True)
        if FIELDS in summary["files"]:
            console.print(f"3D view: stopelab view {shlex.quote(str(result.folder))}", soft_wrap=True)


def _warn(console: Console, warnings: list[str]) -> None:
    for warning in warnings:
        console.print(Text.assemble(("Warning: ", "bold yellow"), warning))


def present(result: Result, *, as_json: bool, show: Callable[[Result], None] = show) -> int:
    """Print a result on rank 0, as JSON or by `show`, and return its exit status."""
    if launch.is_root():
        earlier = result.summary.get("earlier_results")
        if result.folder and earlier:
            print(f"The folder's earlier results are now in {result.folder / earlier}", file=sys.stderr)
        if as_json:
            print(summary_text(result.summary), end="")
        else:
            show(result)
    return ANSWERED if result.summary["answered"] else NO_ANSWER


def show_checks(result: Result) -> None:
    """Print what `doctor` found, with the remedy under each fault."""
    console = output()
    table = Table(box=box.SIMPLE, show_header=False)
    for check in result.summary["doctor"]["checks"]:
        status = Text(check["status"], {"ok": "green", "fault": "bold red"}.get(check["status"], "dim"))
        table.add_row(check["name"], status, Text("\n".join(filter(None, (check["found"], check["remedy"])))))
    table.columns[2].overflow = "fold"
    console.print(table)
    console.print(result.summary["headline"], style="bold")


def _side_by_side(summary: Summary) -> Table:
    solved = summary["command"] == "sweep" and summary["sweep"]["command"] != "calc"
    title = "  Computed here where a heading says numerical; otherwise closed forms" if solved else "  Closed forms"
    table = Table(box=box.SIMPLE, title=title, title_justify="left", title_style="dim")
    for heading in summary["side_by_side"][0]:
        table.add_column(Text(heading), overflow="fold")
    for line in summary["side_by_side"]:
        table.add_row(*map(Text, line.values()))
    return table
