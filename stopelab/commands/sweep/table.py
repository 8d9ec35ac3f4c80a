"""Reading designs from a CSV table whose headers are case keys."""

import csv
import io
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

from stopelab.commands.sweep import numbers
from stopelab.commands.sweep.design import Design
from stopelab.commands.sweep.values import key_named
from stopelab.reading import text as text_files
from verification.case.inputs import Case, InputError, closest, keys, tidy, unit_of

_LABELS = ("name", "label", "id", "case", "design", "description", "note", "notes", "comment", "comments")
_DELIMITERS = ",;\t|"
_HEADER_WITH_UNIT = re.compile(r"(.*?)\s*(?:[(\[]\s*(.*?)\s*[)\]])?", re.DOTALL)
_BARE_NUMBER = re.compile(r"[-+−–]?[\d.]+(?:[eE][-+]?\d+)?")
_MOST_LINES_ABOVE_HEADER = 50


@dataclass(frozen=True)
class _Column:
    """A case key with the unit of its bare numbers; or, with no key, text to carry along."""

    heading: str
    key: str | None = None
    unit: str = ""


@dataclass(frozen=True, kw_only=True)
class Table:
    """The keys that a table sets, its rows, and what a reader should know about how it was read."""

    keys: list[str]
    designs: list[Design]
    warnings: list[str]


def read(path: Path, case: type[Case]) -> Table:
    """Read a table. A fault in its header raises `InputError`; a fault in a row stays with that row."""
    text, guessed = text_files.read(path, "CSV table", most_bytes=20_000_000)
    delimiter, header_line = _find_header(text, case)
    header, *body = _records(text, delimiter, header_line)
    columns = _columns(header[1], header_line, [cells for _, cells in body], case)
    if body and _is_units_row(body[0][1], columns):
        columns = _with_units(columns, body.pop(0)[1], header_line, case)
    if not body:
        raise InputError(f"has no rows under its header on line {header_line}; add one row a design")

    in_inputs = (cell for _, cells in body for cell, column in zip(cells, columns, strict=False) if column.key)
    mark = numbers.decimal_mark(in_inputs, delimiter)
    designs = [_design(line, cells, columns, mark) for line, cells in body]
    warnings = []
    if guessed and not all(label.isascii() for design in designs for label in design.labels.values()):
        warnings.append(
            f"{path} is not UTF-8, so its names were read as Windows-1252. If they look wrong, save it as UTF-8."
        )
    return Table(keys=[column.key for column in columns if column.key], designs=designs, warnings=warnings)


def _records(text: str, delimiter: str, first_line: int) -> Iterator[tuple[int, list[str]]]:
    """Each row from a line on, with the line that it starts on. Empty rows and comments are left out."""
    reader = csv.reader(io.StringIO(text.split("\n", first_line - 1)[-1]), delimiter=delimiter, skipinitialspace=True)
    line = first_line
    try:
        for record in reader:
            cells = [cell.strip() for cell in record]
            is_comment = bool(cells) and cells[0].startswith("#") and not any(cells[1:])
            if any(cells) and not is_comment:
                yield line, cells
            line = first_line + reader.line_num
    except csv.Error as error:
        raise InputError(f"line {line}: cannot be read as CSV ({error}); check its quotes") from None


def _find_header(text: str, case: type[Case]) -> tuple[str, int]:
    """The delimiter and the line that give the most case keys. Lines above it are a title."""
    best = (0, ",", 0)
    first_filled = None
    for number, line in enumerate(text.split("\n", _MOST_LINES_ABOVE_HEADER)[:_MOST_LINES_ABOVE_HEADER], start=1):
        for delimiter in sorted(_DELIMITERS, key=line.count, reverse=True):
            cells = next(csv.reader([line[:100_000]], delimiter=delimiter, skipinitialspace=True), [])
            known = sum(_looks_like_key(cell, case) for cell in cells)
            best = (known, delimiter, number) if known > best[0] else best
            if any(map(str.strip, cells)) and not first_filled:
                first_filled = (delimiter, number)
    if best[0]:
        return best[1:]
    if first_filled and "\0" not in text:
        return first_filled
    raise InputError("is empty or not text; give a CSV table whose first row is case keys")


def _looks_like_key(cell: str, case: type[Case]) -> bool:
    name = tidy(_split(cell)[0])
    return any(
        name in (key, key.replace(".", "_"), key.partition(".")[2]) for key in keys(case).like(name) if "." in key
    )


def _split(heading: str) -> tuple[str, str]:
    """A heading's name and its unit, as in "fill.height (ft)"."""
    match = _HEADER_WITH_UNIT.fullmatch(heading.strip())
    assert match
    return match[1], match[2] or ""


def _columns(headings: list[str], line: int, rows: list[list[str]], case: type[Case]) -> list[_Column]:
    columns = []
    faults = []
    for place, heading in enumerate(headings):
        name, _ = _split(heading)
        try:
            is_text = not heading or heading.startswith("#") or tidy(name) in _LABELS
            columns.append(_Column(heading, None if is_text else key_named(name, case)))
        except InputError as error:
            # Words under a heading like no key are a remark. Anything else may be an input, and must not be dropped.
            has_numbers = any(_BARE_NUMBER.match(cell) for cells in rows for cell in cells[place : place + 1])
            if has_numbers or "." in name or closest(tidy(name), case):
                faults.append(f"line {line}: {error}")
            columns.append(_Column(heading))
    names = [column.key or column.heading for column in columns if column.heading]
    faults += [f"line {line}: {name}: heads two columns; keep one" for name in set(names) if names.count(name) > 1]
    if not any(column.key for column in columns):
        faults.append(f"line {line}: no heading is a case key")
    if faults:
        raise InputError(
            "\n".join([*faults[:10], "head each column with a case key, or put # before a heading to carry it along"])
        )
    return _with_units(columns, [_split(heading)[1] for heading in headings], line, case)


def _is_units_row(cells: list[str], columns: list[_Column]) -> bool:
    under_keys = [cell.strip("()[] ") for cell, column in zip(cells, columns, strict=False) if column.key]
    return any(under_keys) and all(re.fullmatch(r"|-|(1?/|[^\W\d]|[°º])[^.,]{0,12}", cell) for cell in under_keys)


def _with_units(columns: list[_Column], units: list[str], line: int, case: type[Case]) -> list[_Column]:
    result = list(columns)
    for place, (column, written) in enumerate(zip(columns, units, strict=False)):
        symbol = written.strip("()[] ")
        if column.key and symbol not in ("", "-"):
            if unit := unit_of(keys(case)[column.key]):
                try:
                    unit.read(f"1 {symbol}")
                except ValueError as error:
                    raise InputError(f"line {line}: {column.key} ({symbol}): {error}") from None
            result[place] = replace(column, unit=symbol)
    return result


def _design(line: int, cells: list[str], columns: list[_Column], mark: str | None) -> Design:
    design = Design(values={}, line=line)
    faults = []
    for cell, column in zip(cells, columns, strict=False):
        if not column.key:
            design.labels |= {column.heading: cell} if column.heading else {}
        elif not cell:
            design.warnings.append(f"{column.key} is empty, so the case's own value is used.")
        else:
            try:
                design.values[column.key] = _value(cell, column.unit, mark)
            except ValueError as error:
                design.values[column.key] = cell
                faults.append(f"{column.key} = {cell[:60]!r}: {error}")
    headed = max(place for place, column in enumerate(columns, start=1) if column.heading)
    unheaded = [cell for place, cell in enumerate(cells) if place >= len(columns) or not columns[place].heading]
    if any(unheaded):
        faults = ["has a cell under no heading; head it, and if it comes from a decimal comma, write a point"]
    elif len(cells) < headed:
        faults = [f"has {len(cells)} cells under {headed} headings; fill in the rest, or leave them empty"]
    design.error = "\n".join(faults) or None
    return design


def _value(cell: str, unit: str, mark: str | None) -> object:
    text = numbers.with_decimal_point(cell, mark)
    return f"{text} {unit}" if unit and _BARE_NUMBER.fullmatch(text) else text_files.value(text)
