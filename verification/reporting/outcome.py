"""What a command on a case hands back."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, Protocol

if TYPE_CHECKING:
    from fem import Fields, Step
    from meshes import Mesh

# JSON values by the keys of summary.json, or of a part of it. Its shape differs from one kind of case to the next.
type Summary = dict[str, Any]


class Progress(Protocol):
    """Told what a long solve is doing."""

    def __call__(self, text: str, *, finished: bool = False) -> None:
        """`finished` marks a result worth keeping on the screen."""


# Hears what one solve is doing at the moment.
type Commentary = Callable[[str], None]


def prefixed(progress: Progress, words: str) -> Progress:
    """Starts each sentence, finished or not, with some words."""

    def with_words(text: str, *, finished: bool = False) -> None:
        progress(words.capitalize() + text[0].lower() + text[1:] if words else text, finished=finished)

    return with_words


def labelled(commentary: Commentary, label: str) -> Commentary:
    """The same commentary, with a label before every line."""
    return lambda text: commentary(label + text)


def labelled_progress(progress: Progress, label: str) -> Progress:
    """The same progress, finished lines included, with a label and a colon before every line."""

    def show(text: str, *, finished: bool = False) -> None:
        progress(f"{label}: {text}", finished=finished)

    return show


class Row(NamedTuple):
    """One line of the table of results."""

    quantity: str
    value: str
    source: Literal["computed here", "closed form", "published"]


class Picture(NamedTuple):
    """A figure of the report, as a PNG or an SVG image."""

    title: str
    caption: str
    image: bytes

    @property
    def media_type(self) -> str:
        """Its format, as a browser names it."""
        return "image/svg+xml" if self.image.startswith(b"<svg") else "image/png"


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
    """The fields at the end of one step of a load, or in a state that no load leads to.

    Attributes:
        step: that led to them; None where no load factor describes them.
        stage: the state in words.
        time: since the start, in s; None where no time passes.
        balanced: where there is no step, whether the solve converged.
    """

    step: Step | None
    fields: Fields
    stage: str = ""
    time: float | None = None
    balanced: bool = False

    @property
    def converged(self) -> bool:
        """Whether the fields are an answer."""
        return self.balanced if self.step is None else self.step.converged

    @property
    def load_factor(self) -> float | None:
        """The step's load factor, if there is a step."""
        return None if self.step is None else self.step.load_factor


@dataclass(frozen=True, kw_only=True)
class Outcome:
    """The findings of one command. The mesh and the frames' fields are on rank 0 only.

    A model that no rank holds whole has a `size` in place of a mesh, and each rank's frames hold its own piece.

    Attributes:
        headline: the answer in a sentence or two.
        rows: the table of results.
        closed_form: the summary's table of that name.
        warnings: what a reader must know before relying on the answer.
        side_by_side: a table that compares methods, one line a method.
        answered: whether there is an answer; "it fails" is one.
        numerical: the summary's table of that name; None if nothing was solved.
        comparison: a sentence that sets the closed form beside the model.
        unsafe: whether the closed form passes what the model fails.
        method: the report's paragraphs on how the numbers came about.
        tables: the rows of each CSV file, by its name.
        mesh: that the frames' fields lie on.
        size: the numbers of cells, nodes and unknowns, where there is no `mesh`.
        unknowns_per_node: for counting them from the `mesh`.
        frames: the fields that are saved.
        profiles: makes the curves that become tables and pictures; called only if the result is saved.
        draw: makes the report's other pictures; likewise.
    """

    headline: str
    rows: Sequence[Row]
    closed_form: Summary
    warnings: Sequence[str]
    side_by_side: Sequence[Mapping[str, str]] = ()
    answered: bool = True
    numerical: Summary | None = None
    comparison: str = ""
    unsafe: bool = False
    method: Sequence[str] = ()
    tables: Mapping[str, Sequence[Mapping[str, object]]] = field(default_factory=dict)
    mesh: Mesh | None = None
    size: Mapping[str, int] | None = None
    unknowns_per_node: int = 3
    frames: Sequence[Frame] = ()
    profiles: Callable[[], Sequence[Profile]] = tuple
    draw: Callable[[], Sequence[Picture]] = tuple
