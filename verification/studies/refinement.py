"""What a kind of problem offers a mesh study."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from verification.case.inputs import Case
from verification.case.units import Unit
from verification.reporting.outcome import Summary


class Level(NamedTuple):
    """One mesh of a study: the case on it, its cell size in m, and that size in words."""

    case: Case
    size: float
    words: str


class Followed(NamedTuple):
    """The result that a mesh study follows, on one mesh.

    Attributes:
        key: in the summary.
        name: in prose.
        unit: of the value.
        value: None if this mesh gave none.
        closed_form: the closed form's value, if there is one.
        remark: the kind of result, such as a mode of failure.
        scatter: the share by which the value varies by chance.
    """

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
    read: Callable[[C, Summary], Followed]
