"""docs/verification.csv: every row of the suite, as it was last run."""

import csv
from collections.abc import Sequence
from dataclasses import asdict, dataclass, fields
from pathlib import Path

from verification.reporting.outcome import Summary
from verification.suite import CHECKS

RECORD = Path(__file__).parents[2] / "docs" / "verification.csv"
_NUMBERS = ("reference", "value", "error", "seconds")


@dataclass(frozen=True)
class Row:
    """A row of the suite's summary, with the seconds that its whole check took."""

    check: str
    nature: str
    title: str
    quantity: str
    unit: str
    reference: float | None
    origin: str
    source: str
    value: float | None
    error: float | None
    tolerance: str
    verdict: str
    criterion: str
    setup: str
    note: str
    seconds: float | None

    @property
    def group(self) -> str:
        """The part of the check's name before any slash."""
        return self.check.partition("/")[0]

    @property
    def member(self) -> str:
        """The part after it."""
        return self.check.partition("/")[2]


def _row(cells: Summary) -> Row:
    kept = {field.name: cells[field.name] for field in fields(Row)}
    numbers = {key: None if kept[key] in ("", None) else float(f"{float(kept[key]):.6g}") for key in _NUMBERS}
    return Row(**{**kept, **numbers})


def read() -> list[Row]:
    """The record; nothing if there is none yet."""
    if not RECORD.exists():
        return []
    with RECORD.open(encoding="utf-8", newline="") as file:
        return [_row(cells) for cells in csv.DictReader(file)]


def updated(rows: Sequence[Row], findings: Summary) -> list[Row]:
    """With the checks of a summary's `verify` table in place of their earlier rows, and in the suite's order."""
    fresh = [_row({**row, "seconds": findings["seconds"][row["check"]]}) for row in findings["rows"]]
    kept = [row for row in rows if row.check not in findings["seconds"]]
    return [row for check in CHECKS for row in (*kept, *fresh) if row.check == check.name]


def write(rows: Sequence[Row]) -> None:
    """Replace the record."""
    with RECORD.open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, [field.name for field in fields(Row)], lineterminator="\n")
        writer.writeheader()
        writer.writerows(map(asdict, rows))
