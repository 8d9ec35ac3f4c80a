"""The header of a table of designs: where it is, and the case key and the unit of each column."""

import csv
import re
from dataclasses import dataclass, replace

from stopelab.reading.case_file import path_keys
from stopelab.reading.numbers import BARE_NUMBER
from stopelab.reading.varied import key_named
from verification.case.inputs import Case, InputError, closest, keys, tidy, unit_of

_LABELS = ("name", "label", "id", "case", "design", "description", "note", "notes", "comment", "comments")
_DELIMITERS = ",;\t|"
_HEADING_WITH_UNIT = re.compile(r"(.*?)\s*(?:[(\[]\s*(.*?)\s*[)\]])?", re.DOTALL)
_UNIT_OR_NOTHING = re.compile(r"|-|(1?/|[^\W\d]|[°º])[^.,]{0,12}")
_MOST_LINES_ABOVE_HEADER = 50


@dataclass(frozen=True)
class Column:
    """A case key with the unit of its bare numbers; or, with no key, text to carry along."""

    heading: str
    key: str | None = None
    unit: str = ""
    holds_paths: bool = False


def find_header(text: str, schema: type[Case]) -> tuple[str, int]:
    """The delimiter and the line that give the most case keys. Lines above it are a title."""
    most_keys = 0
    header = None
    top_lines = text.split("\n", _MOST_LINES_ABOVE_HEADER)[:_MOST_LINES_ABOVE_HEADER]
    for number, line in enumerate(top_lines, start=1):
        for delimiter in sorted(_DELIMITERS, key=line.count, reverse=True):
            cells = next(csv.reader([line[:100_000]], delimiter=delimiter, skipinitialspace=True), [])
            key_count = sum(_looks_like_key(cell, schema) for cell in cells)
            is_first_filled = header is None and any(map(str.strip, cells))
            if key_count > most_keys or is_first_filled:
                most_keys = key_count
                header = (delimiter, number)
    if header is None or (not most_keys and "\0" in text):
        raise InputError("is empty or not text; give a CSV table whose first row is case keys")
    return header


def _looks_like_key(cell: str, schema: type[Case]) -> bool:
    name = tidy(_name_and_unit(cell)[0])
    inputs = (key for key in keys(schema).like(name) if "." in key)
    return any(name in (key, key.replace(".", "_"), key.partition(".")[2]) for key in inputs)


def _name_and_unit(heading: str) -> tuple[str, str]:
    """The parts of a heading such as "fill.height (ft)"."""
    match = _HEADING_WITH_UNIT.fullmatch(heading.strip())
    assert match
    return match[1], match[2] or ""


def read_columns(headings: list[str], line: int, rows: list[list[str]], schema: type[Case]) -> list[Column]:
    """What each heading on a `line` means. The `rows` under them tell a remark from a misspelt input."""
    columns = []
    faults = []
    for index, heading in enumerate(headings):
        name, _ = _name_and_unit(heading)
        is_text = not heading or heading.startswith("#") or tidy(name) in _LABELS
        try:
            key = None if is_text else key_named(name, schema)
        except InputError as error:
            key = None
            # Words under a heading like no key are a remark. Anything else may be an input, and must not be dropped.
            has_numbers = any(BARE_NUMBER.match(cells[index]) for cells in rows if index < len(cells))
            if has_numbers or "." in name or closest(tidy(name), schema):
                faults.append(f"line {line}: {error}")
        columns.append(Column(heading, key, holds_paths=key in path_keys(schema)))
    names = [column.key or column.heading for column in columns if column.heading]
    faults += [f"line {line}: {name}: heads two columns; keep one" for name in set(names) if names.count(name) > 1]
    if not any(column.key for column in columns):
        faults.append(f"line {line}: no heading is a case key")
    if faults:
        remedy = "head each column with a case key, or put # before a heading to carry it along"
        raise InputError("\n".join([*faults[:10], remedy]))
    return with_units(columns, [_name_and_unit(heading)[1] for heading in headings], line, schema)


def is_units_row(cells: list[str], columns: list[Column]) -> bool:
    """Whether a row has units under the case keys, and nothing else."""
    under_keys = [cell.strip("()[] ") for cell, column in zip(cells, columns, strict=False) if column.key]
    return any(under_keys) and all(map(_UNIT_OR_NOTHING.fullmatch, under_keys))


def with_units(columns: list[Column], units: list[str], line: int, schema: type[Case]) -> list[Column]:
    """The columns, each with the unit that is written for it. Raises `InputError` for a unit of the wrong sort."""
    columns = list(columns)
    for index, (column, written) in enumerate(zip(columns, units, strict=False)):
        symbol = written.strip("()[] ")
        if not column.key or symbol in ("", "-"):
            continue
        if unit := unit_of(keys(schema)[column.key]):
            try:
                unit.read(f"1 {symbol}")
            except ValueError as error:
                raise InputError(f"line {line}: {column.key} ({symbol}): {error}") from None
        columns[index] = replace(column, unit=symbol)
    return columns
