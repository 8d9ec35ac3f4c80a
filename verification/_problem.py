"""What a kind of problem offers the front door, and what it hands back."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, Protocol

from verification._inputs import Case
from verification._units import Unit
from verification._vary import Limits

if TYPE_CHECKING:
    from fem import Fields, Step
    from meshes import Mesh


class Progress(Protocol):
    """Told what a long solve is doing."""

    def __call__(self, text: str, *, finished: bool = False) -> None:
        """`finished` marks a result worth keeping on the screen."""


def on_demand(module: str, name: str) -> Callable[..., Any]:
    """A function whose module loads at the first call, so that `calc` starts quickly and works without the solver."""
    return lambda *arguments, **options: getattr(import_module(module), name)(*arguments, **options)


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


class Profile(NamedTuple):
    """Curves that become both a table and a picture. The first column is what the others are drawn against.

    A column is a closed form unless its name starts with "computed". A picture drawn across stops at `highest`.
    """

    name: str
    title: str
    caption: str
    columns: Mapping[str, Any]
    along_label: str
    value_label: str
    direction: Literal["across", "up", "down"] = "across"
    highest: float | None = None

    @property
    def computed(self) -> bool:
        """Whether any column is computed here."""
        return any(name.startswith("computed") for name in self.columns)


class Chart(NamedTuple):
    """What a sweep draws: an axis label, and the summary key of each line by its name. The first line leads."""

    label: str
    lines: Mapping[str, str]


class Frame(NamedTuple):
    """The fields at the end of one step of a load, or in a state that no load leads to. `stage` names it."""

    step: Step | None
    fields: Fields
    stage: str = ""

    @property
    def converged(self) -> bool:
        """Whether the fields are an answer. A state with no step is saved only if it is."""
        return self.step is None or self.step.converged

    @property
    def load_factor(self) -> float | None:
        """The step's load factor, if there is a step."""
        return None if self.step is None else self.step.load_factor


@dataclass(frozen=True, kw_only=True)
class Outcome:
    """The findings of one command. The mesh and the frames' fields are on rank 0 only.

    A model that no rank holds whole has a `size` in place of a mesh, and each rank's frames hold its own piece.
    """

    headline: str
    rows: Sequence[Row]
    closed_form: Mapping[str, Any]
    warnings: Sequence[str]
    side_by_side: Sequence[Mapping[str, str]] = ()
    answered: bool = True
    numerical: Mapping[str, Any] | None = None
    comparison: str = ""
    unsafe: bool = False
    method: Sequence[str] = ()
    tables: Mapping[str, Sequence[Mapping[str, Any]]] = field(default_factory=dict)
    mesh: Mesh | None = None
    size: Mapping[str, int] | None = None
    unknowns_per_node: int = 3
    frames: Sequence[Frame] = ()
    profiles: Callable[[], Sequence[Profile]] = tuple
    draw: Callable[[], Sequence[Picture]] = tuple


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


class Search[C: Case](Protocol):
    """Finds the value of an input, or of the kind's usual one, at which failure starts."""

    def __call__(
        self, case: C, key: str | None, limits: Limits | None, progress: Progress, /, *, factor: float = 1.0
    ) -> Outcome:
        """Each trial is judged under `factor` times its load."""


@dataclass(frozen=True, kw_only=True)
class Problem[C: Case]:
    """One kind of case, with its examples by name, its commands, and the chart for a sweep of each command.

    `calc_together` gives what `calc` does for each of many cases, but sooner. A kind with no model has no `run`;
    one with a model has a `refinement` and a `mesh` too. `as_model` restates a case as the tables of kind "model".
    """

    case: type[C]
    examples: Mapping[str, Path]
    calc: Callable[[C], Outcome]
    chart: Callable[[C, str], Chart]
    calc_together: Callable[[Sequence[C]], Sequence[Outcome]] | None = None
    run: Callable[[C, Progress], Outcome] | None = None
    mesh: Callable[[C], Mesh | None] | None = None
    as_model: Callable[[C, Mesh], dict[str, Any]] | None = None
    has_closed_forms: bool = True
    refinement: Refinement[C] | None = None
    onset: Search[C] | None = None
