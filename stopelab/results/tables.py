"""Tables as CSV, in which every cell is one number or one text."""

import csv
import io
from collections.abc import Mapping, Sequence

from stopelab.results.summary import plain_table
from verification.reporting.outcome import Summary


def rectangular(rows: Sequence[Mapping[str, object]]) -> list[Summary]:
    """The rows with the same columns each, and a single value in every cell.

    A list's items get columns of their own, as `size.1` and `size.2`, and so do a table's. The list's own column stays,
    and holds its item if it has just one.
    """
    spread_rows = [_spread(plain_table(row)) for row in rows]
    columns = _columns(spread_rows)
    return [row if list(row) == columns else {column: row.get(column) for column in columns} for row in spread_rows]


def _spread(row: Summary) -> Summary:
    cells = {}
    for column, value in row.items():
        if not isinstance(value, list | dict):
            cells[column] = value
        elif isinstance(value, list) and len(value) == 1:
            cells |= _spread({column: value[0]})
        else:
            items = value.items() if isinstance(value, dict) else enumerate(value, start=1)
            cells[column] = None
            cells |= _spread({f"{column}.{name}": item for name, item in items})
    return cells


def _columns(rows: Sequence[Summary]) -> list[str]:
    """Every row's columns. One that the earlier rows lack comes after its neighbour."""
    columns: list[str] = []
    for layout in dict.fromkeys(map(tuple, rows)):
        position = 0
        for column in layout:
            if column not in columns:
                columns.insert(position, column)
            position = columns.index(column) + 1
    return columns


def as_csv(rows: Sequence[Summary]) -> str:
    """The text of `rectangular` rows, under their header."""
    text = io.StringIO()
    lines = [list(rows[0]), *(list(row.values()) for row in rows)]
    csv.writer(text).writerows(map(_never_a_formula, line) for line in lines)
    return text.getvalue()


def _never_a_formula(cell: object) -> object:
    """Mark text that a spreadsheet would otherwise run."""
    return f"'{cell}" if isinstance(cell, str) and cell.lstrip().startswith(("=", "+", "-", "@")) else cell
