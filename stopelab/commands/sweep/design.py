"""One row of a sweep, from its inputs to its results."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal

from verification.case.inputs import Case, flattened


@dataclass(kw_only=True)
class Design:
    """The values that one row sets, and what came of them. `line` is its place in a table's file."""

    values: dict[str, Any]
    labels: dict[str, str] = field(default_factory=dict)
    line: int | None = None
    row: int = 0
    error: str | None = None
    case: Case | None = None
    warnings: list[str] = field(default_factory=list)
    answered: bool = False
    closed_form: Mapping[str, Any] | None = None
    numerical: Mapping[str, Any] | None = None
    folder: str | None = None

    @property
    def status(self) -> Literal["answered", "no_answer", "bad_input"]:
        """What came of the row."""
        return "bad_input" if self.error else "answered" if self.answered else "no_answer"

    @property
    def place(self) -> str:
        """How messages name the row."""
        return f"row {self.row}" + (f" (line {self.line})" if self.line else "")

    def setting(self, key: str) -> Any:
        """An `input` to show or draw, where a list of one, such as a single rate, is its number."""
        value = self.input(key)
        return value[0] if isinstance(value, tuple) and len(value) == 1 else value

    def input(self, key: str) -> Any:
        """The value that was used, in bare units; for a row that was refused, the value as written."""
        return self.values.get(key) if self.case is None else self.case.get(key)

    @cached_property
    def results(self) -> dict[str, Any]:
        """Every single result by its dotted summary key, once the row is finished."""
        found = flattened({"numerical": self.numerical or {}, "closed_form": self.closed_form or {}})
        return {key: value for key, value in found if not isinstance(value, list | tuple)}
