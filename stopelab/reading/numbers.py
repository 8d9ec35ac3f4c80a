"""Numbers in a table's cells, with whichever decimal mark and grouping its spreadsheet used."""

import re
from collections.abc import Iterable

BARE_NUMBER = re.compile(r"[-+–]?[\d.]+(?:[eE][-+]?\d+)?")
# A sign; digits, with any marks and spaces that group them; and the rest, such as a unit.
_NUMBER = re.compile(r"([-+–]?)\s*((?:\d|[.,](?=\d))(?:[\d.,]|[ '’](?=\d{3}(?!\d)))*)(.*)", re.DOTALL)
_COULD_BE_THOUSANDS = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_OTHER_MARK = {".": ",", ",": "."}


def _sure_mark(digits: str) -> str | None:
    """The decimal mark that a number shows beyond doubt."""
    marks = [character for character in digits if character in _OTHER_MARK]
    if not marks or _COULD_BE_THOUSANDS.fullmatch(digits):
        return None
    return marks[-1] if marks.count(marks[-1]) == 1 else _OTHER_MARK[marks[-1]]


def decimal_mark(cells: Iterable[str], delimiter: str) -> str | None:
    """A table's decimal mark, or None if it uses both. Without evidence, semicolons mean that commas are taken."""
    matches = filter(None, map(_NUMBER.fullmatch, cells))
    marks = {_sure_mark(match[2]) for match in matches} - {None}
    if not marks:
        return "," if delimiter == ";" else "."
    return marks.pop() if len(marks) == 1 else None


def with_decimal_point(cell: str, table_mark: str | None) -> str:
    """The cell with a decimal point and no grouping. Raises `ValueError` for a number that could be read two ways."""
    match = _NUMBER.fullmatch(cell)
    if not match:
        return cell
    sign, digits, rest = match.groups()
    if _COULD_BE_THOUSANDS.fullmatch(digits) and digits[-4] != table_mark:
        whole = digits[:-4]
        part = digits[-3:]
        raise ValueError(f"could be {whole}{part} or {whole} and {part} thousandths; write {whole}{part} or {digits}0")
    whole, mark, fraction = digits.partition(_sure_mark(digits) or table_mark or ".")
    if not re.fullmatch(r"\d*|\d{1,3}(?:\D\d{3})+", whole) or not re.fullmatch(r"\d*", fraction):
        raise ValueError("is not a number; write digits with at most one decimal mark")
    return sign + re.sub(r"\D", "", whole) + (f".{fraction}" if mark else "") + rest
