"""The suite in the terminal: its results, and its list of checks."""

import json

from rich import box
from rich.table import Table
from rich.text import Text

from stopelab.cli.terminal import output, show
from stopelab.results.suite import NATURES, numbers_as_text
from stopelab.results.summary import Result
from verification.reporting.outcome import Summary

_WIDE = 170
_HEADINGS = ("Check", "Quantity", "Reference", "Source", "Computed here", "Error", "Tolerance", "Verdict")


def _table(title: str, *headings: str) -> Table:
    table = Table(box=box.SIMPLE, title=title, title_justify="left", title_style="bold", pad_edge=False)
    for heading in headings:
        table.add_column(heading, overflow="fold")
    return table


def show_results(result: Result) -> None:
    """Print a table for each nature of check, and then the headline."""
    console = output(_WIDE)
    for nature, title in NATURES.items():
        table = _table(title, *_HEADINGS)
        for row in result.summary["verify"]["rows"]:
            if row["nature"] == nature:
                style = "green" if row["verdict"] == "pass" else "bold red"
                table.add_row(*map(Text, _cells(row)), Text(row["verdict"], style))
        if table.rows:
            console.print(table)
    show(result)


def _cells(row: Summary) -> list[str]:
    text = numbers_as_text(row)
    source = f"{row['source']} ({row['origin']})" if row["source"] else ""
    return [row["check"], row["quantity"], text["reference"], source, text["value"], text["error"], row["tolerance"]]


def show_list(*, as_json: bool) -> None:
    """Print every check, with the groups that select it."""
    from verification.suite import CHECKS

    listed = [
        {
            "name": check.name,
            "problem": check.title,
            "nature": check.nature,
            "groups": ", ".join(group for group in check.groups if group != check.name),
            "set": "full" if check.full else "default",
        }
        for check in CHECKS
    ]
    table = _table("Checks", *(heading.capitalize() for heading in listed[0]))
    for entry in listed:
        table.add_row(*entry.values())
    output(_WIDE).print(json.dumps(listed, indent=2) if as_json else table, soft_wrap=as_json)
