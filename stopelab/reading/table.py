"""Reading designs from a CSV table whose headers are case keys."""

import csv
import io
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from stopelab.reading import numbers, text
from stopelab.reading.table_header import Column, find_header, is_units_row, read_columns, with_units
from stopelab.reading.varied import parse_path
from verification.case.inputs import Case, InputError


@dataclass(kw_only=True)
class TableRow:
    """The inputs that one row sets by dotted key, its text by heading, its line in the file, and its faults."""

    inputs: dict[str, object] = field(default_factory=dict)
    labels: dict[str, str] = field(default_factory=dict)
    line: int | None = None
    error: str | None = None
    warnings: list[str] = field(default_factory=list)


@dataclass(frozen=True, kw_only=True)
class Table:
    """The keys that a table sets, its rows, and what a reader should know about how it was read."""

    keys: list[str]
    rows: list[TableRow]
    warnings: list[str]


class _Record(NamedTuple):
    """The line that a row starts on, and its cells: in plain characters, and as they are written."""

    line: int
    cells: list[str]
    verbatim: list[str]


def read_table(path: Path, schema: type[Case]) -> Table:
    """Read a table. A fault in its header raises `InputError`; a fault in a row stays with that row."""
    content, guessed = text.read(path, "CSV table", most_bytes=20_000_000)
    delimiter, header_line = find_header(text.plain_characters(content), schema)
    header, *body = _records(content, delimiter, header_line)
    columns = read_columns(header.cells, header_line, [record.cells for record in body], schema)
    if body and is_units_row(body[0].cells, columns):
        columns = with_units(columns, body.pop(0).cells, header_line, schema)
    if not body:
        raise InputError(f"has no rows under its header on line {header_line}; add one row a design")

    may_be_numbers = (
        cell
        for record in body
        for cell, column in zip(record.cells, columns, strict=False)
        if column.key and not column.holds_paths
    )
    decimal_mark = numbers.decimal_mark(may_be_numbers, delimiter)
    rows = [_row(record, columns, decimal_mark) for record in body]
    warnings = []
    if guessed and not all(label.isascii() for row in rows for label in row.labels.values()):
        warnings.append(
            f"{path} is not UTF-8, so its names were read as Windows-1252. If they look wrong, save it as UTF-8."
        )
    return Table(keys=[column.key for column in columns if column.key], rows=rows, warnings=warnings)


def _records(content: str, delimiter: str, first_line: int) -> Iterator[_Record]:
    """Each row from a line on. Empty rows and comments are left out."""
    from_first_line = io.StringIO(content.split("\n", first_line - 1)[-1])
    reader = csv.reader(from_first_line, delimiter=delimiter, skipinitialspace=True)
    line = first_line
    try:
        for verbatim in reader:
            cells = [text.plain_characters(cell).strip() for cell in verbatim]
            is_comment = bool(cells) and cells[0].startswith("#") and not any(cells[1:])
            if any(cells) and not is_comment:
                yield _Record(line, cells, verbatim)
            line = first_line + reader.line_num
    except csv.Error as error:
        raise InputError(f"line {line}: cannot be read as CSV ({error}); check its quotes") from None


def _row(record: _Record, columns: list[Column], decimal_mark: str | None) -> TableRow:
    row = TableRow(line=record.line)
    faults = []
    for cell, verbatim, column in zip(record.cells, record.verbatim, columns, strict=False):
        if not column.key:
            if column.heading:
                row.labels[column.heading] = cell
        elif not cell:
            row.warnings.append(f"{column.key} is empty, so the case's own value is used.")
        elif column.holds_paths:
            row.inputs[column.key] = parse_path(verbatim.strip())
        else:
            try:
                row.inputs[column.key] = _value(cell, column.unit, decimal_mark)
            except ValueError as error:
                row.inputs[column.key] = cell
                faults.append(f"{column.key} = {cell[:60]!r}: {error}")
    row.error = _misfit(record.cells, columns) or "\n".join(faults) or None
    return row


def _misfit(cells: list[str], columns: list[Column]) -> str | None:
    """What is wrong with a row that has too many cells, or too few."""
    headed = {index for index, column in enumerate(columns) if column.heading}
    if any(cell for index, cell in enumerate(cells) if index not in headed):
        return "has a cell under no heading; head it, and if it comes from a decimal comma, write a point"
    width = max(headed) + 1
    if len(cells) < width:
        return f"has {len(cells)} cells under {width} headings; fill in the rest, or leave them empty"
    return None


def _value(cell: str, unit: str, decimal_mark: str | None) -> object:
    with_point = numbers.with_decimal_point(cell, decimal_mark)
    if unit and numbers.BARE_NUMBER.fullmatch(with_point):
        return f"{with_point} {unit}"
    return text.parse_value(with_point)
