"""Rows of the suite as Markdown tables. What does not pass is in bold."""

from collections.abc import Callable, Hashable, Iterable, Sequence

from .record import Row


def table(headings: Sequence[str], lines: Iterable[Sequence[str]]) -> str:
    """A table of text."""
    rows = [f"| {' | '.join(cells)} |" for cells in (headings, *lines)]
    return "\n".join([rows[0], "|" + "---|" * len(headings), *rows[1:]])


def grouped[K: Hashable](rows: Iterable[Row], key: Callable[[Row], K]) -> dict[K, list[Row]]:
    """In the order in which each key first comes."""
    groups: dict[K, list[Row]] = {}
    for row in rows:
        groups.setdefault(key(row), []).append(row)
    return groups


def marked(text: str, *rows: Row) -> str:
    """In bold, unless all of the rows pass."""
    return text if all(row.verdict == "pass" for row in rows) else f"**{text}**"


def number(value: float | None) -> str:
    """To three digits, or whole."""
    if value is None:
        return "no answer"
    return f"{value:.0f}" if abs(value) >= 1000 else f"{value:.3g}"


def value(row: Row) -> str:
    """What was computed, which may be a bound."""
    bound = {"A lower bound": "over ", "An upper bound": "at most "}.get(row.note.partition(":")[0], "")
    return marked(bound + number(row.value), row)


def _error(error: float, *, relative: bool) -> str:
    if not relative:
        return f"{error:.2g}"
    digits = 0 if abs(error) >= 0.095 else 1 if abs(error) >= 0.0095 else 2
    return "0%" if abs(error) < 5e-5 else f"{error:+.{digits}%}"


def errors(*rows: Row) -> str:
    """The least and the greatest. Where the reference is zero, the value is itself the error."""
    answered = sorted((row for row in rows if row.error is not None), key=lambda row: row.error or 0.0)
    ends = [_error(row.error or 0.0, relative=bool(row.reference)) for row in (*answered[:1], *answered[-1:])]
    unanswered = ["no answer"] if len(answered) < len(rows) else []
    return marked(", or ".join(filter(None, [" to ".join(dict.fromkeys(ends)), *unanswered])), *rows)


def side_by_side(corner: str, columns: dict[str, Row], reference: str) -> str:
    """A column for each row: its reference, its value and its error."""
    rows = list(columns.values())
    return table(
        [corner, *columns],
        [
            [reference, *(number(row.reference) for row in rows)],
            ["computed here", *map(value, rows)],
            ["difference", *map(errors, rows)],
        ],
    )
