"""The list of figures, in the terminal."""

import json
from collections.abc import Iterable

from rich import box
from rich.table import Table

from stopelab.cli.terminal import output


def show(names: Iterable[str], *, as_json: bool) -> None:
    """Print the figures that some names select."""
    from verification.figures import select

    listed = [
        {"name": name, "paper": paper.name, "title": figure.title} for name, (paper, figure) in select(names).items()
    ]
    table = Table("Name", "Title", box=box.SIMPLE)
    for entry in listed:
        table.add_row(entry["name"], entry["title"])
    output().print(json.dumps(listed, indent=2) if as_json else table, soft_wrap=as_json)
