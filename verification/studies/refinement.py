"""What a kind of problem offers a mesh study."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

from verification.case.inputs import Case
from verification.case.units import Unit

if TYPE_CHECKING:
    pass


class Level(NamedTuple):
    """One mesh of a study: the case on it, its cell size in m, and that size in words."""

    case: Case
    size: float
    words: str


class Followed(NamedTuple):
    """The result that a mesh study follows, on one mesh. `scatter` is the share by which it varies by chance."""

    key: str
    name: str
    unit: Unit
    value: float | None
    closed_form: float | None
    remark: str = ""
    scatter: float = 0.0

    def show(self, value: float) -> str:
        """A value of this result, with its unit."""
        return self.unit.show(value, 5 if self.scatter < 1e-3 else 4)


@dataclass(frozen=True)
class Refinement[C: Case]:
    """How a kind scales its cells, refusing a mesh that is too large, and what it reads from a solve's summary."""

    level: Callable[[C, float], Level]
    read: Callable[[C, Mapping[str, Any]], Followed]
