"""What a kind of problem offers the front door, and what it hands back."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, Protocol

from verification._inputs import Case
from verification._vary import Limits

if TYPE_CHECKING:
    from fem import Fields, Step
    from meshes import Mesh


class Progress(Protocol):
    """Told what a long solve is doing."""

    def __call__(self, text: str, *, finished: bool = False) -> None:
        """`finished` marks a result worth keeping on the screen."""


class Row(NamedTuple):
    """One line of the table of results."""

    quantity: str
    value: str
    source: Literal["computed here", "closed form", "published"]


class Picture(NamedTuple):
    """A figure of the report, as a PNG image."""

    title: str
    caption: str
    png: bytes


class Frame(NamedTuple):
    """The fields at the end of one step."""

    step: Step
    fields: Fields


@dataclass(frozen=True, kw_only=True)
class Outcome:
    """The findings of one command. The mesh and the frames' fields are on rank 0 only."""

    headline: str
    rows: Sequence[Row]
    closed_form: Mapping[str, Any]
    warnings: Sequence[str]
    answered: bool = True
    numerical: Mapping[str, Any] | None = None
    comparison: str = ""
    unsafe: bool = False
    method: Sequence[str] = ()
    tables: Mapping[str, Sequence[Mapping[str, Any]]] = field(default_factory=dict)
    mesh: Mesh | None = None
    frames: Sequence[Frame] = ()
    draw: Callable[[], Sequence[Picture]] = tuple


@dataclass(frozen=True, kw_only=True)
class Problem[C: Case]:
    """One kind of case, with its example and its commands."""

    case: type[C]
    example: Callable[[], str]
    calc: Callable[[C], Outcome]
    run: Callable[[C, Progress], Outcome]
    onset: Callable[[C, str | None, Limits | None, Progress], Outcome]
