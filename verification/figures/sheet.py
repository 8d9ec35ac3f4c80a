"""What a figure is made of, before it is drawn."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

from verification.case.inputs import Case
from verification.figures.solves import NO_ANSWER, Found, Solve

Source = Literal["computed here", "closed form", "published"]


@dataclass(frozen=True)
class Series:
    """Points of one source. A `group` sets the colour, and the name sets the dashes or the marker.

    `notes` go into the table, one a point. `joined` draws a thin line through the markers.
    """

    source: Source
    name: str
    x: Any
    y: Any
    group: str = ""
    notes: Sequence[str] = ()
    joined: bool = False
    marker: str | None = None


def computed(x: Any, y: Any, group: str = "", name: str = "", **style: Any) -> Series:
    """The model's results."""
    return Series("computed here", name, x, y, group, **style)


def closed(name: str, x: Any, y: Any, group: str = "") -> Series:
    """A closed form's curve."""
    return Series("closed form", name, x, y, group)


def published(name: str, x: Any, y: Any, group: str = "", **style: Any) -> Series:
    """Numbers that the paper prints."""
    return Series("published", name, x, y, group, **style)


@dataclass(frozen=True)
class Map:
    """A value in each cell, computed here. With a `legend` of names and colours, the values are places in it.

    `polygons` are on the page, and `centres` are the cells' own x, y and z. Maps with one `label` share a scale, unless
    they have their `own_scale`.
    """

    label: str
    polygons: Any
    centres: Any
    values: Any
    shade: Any = 1.0
    colours: str = "viridis"
    legend: Mapping[str, str] | None = None
    own_scale: bool = False


@dataclass(frozen=True)
class Panel:
    """One pair of axes. `axes` holds any of Matplotlib's settings for them, such as `xlim`."""

    title: str
    x_label: str
    y_label: str
    series: Sequence[Series] = ()
    maps: Sequence[Map] = ()
    downward: bool = False
    axes: Mapping[str, Any] = field(default_factory=dict)


class Sheet(NamedTuple):
    """A figure's panels, in rows of `columns`, each `height` inches high; and what a reader must know of them."""

    panels: Sequence[Panel]
    caption: str
    columns: int = 2
    height: float = 3.6


class Programme:
    """Hands a figure its solves, and notes which it asked for. One that is not yet `known` has no answer so far."""

    def __init__(self, *, full: bool, known: Mapping[str, Found]) -> None:
        self.full = full
        self._known = known
        self.asked: dict[str, Solve] = {}
        self.reduced = False

    def pick[T](self, reduced: T, full: T) -> T:
        """One of two choices of points or of cells."""
        self.reduced = not self.full
        return full if self.full else reduced

    def solved(self, task: Callable[..., Found], case: Case | None, *, seconds: float, **options: Any) -> Found:
        """What a task finds. `seconds` is a rough guess of its default time, so that the longest can go first."""
        solve = Solve(task, case, options, seconds)
        self.asked[solve.key] = solve
        found = self._known.get(solve.key)
        return NO_ANSWER if found is None or "failure" in found else found


class Figure(NamedTuple):
    """A figure of a paper, by its number there."""

    number: str
    title: str
    compose: Callable[[Programme], Sheet]


class Paper(NamedTuple):
    """A source, and the figures of it that are redrawn."""

    name: str
    citation: str
    figures: Sequence[Figure]
