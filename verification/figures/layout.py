"""What a figure is made of, before it is drawn."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple, TypedDict, cast

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fem.parallel.arrays import Array
from verification.case.inputs import Case
from verification.figures.answers import Failure
from verification.figures.solves import Solve, StoredAnswer

Source = Literal["computed here", "closed form", "published"]


@dataclass(frozen=True)
class Series:
    """Points of one source.

    Attributes:
        name: sets the dashes or the marker, and goes into the figure's legend.
        group: sets the colour, and goes into the panel's legend.
        notes: one for each point, for the table.
        joined: whether a thin line runs through the markers.
        marker: Matplotlib's code for a marker, in place of the one that the name would get.
    """

    source: Source
    name: str
    x: ArrayLike
    y: ArrayLike
    group: str = ""
    notes: Sequence[str] = ()
    joined: bool = False
    marker: str | None = None

    @property
    def visible(self) -> bool:
        """Whether it has a point to draw."""
        return bool(np.isfinite(np.array(self.y, float)).any())


def computed(
    x: ArrayLike,
    y: ArrayLike,
    group: str = "",
    name: str = "",
    *,
    notes: Sequence[str] = (),
    joined: bool = False,
    marker: str | None = None,
) -> Series:
    """The model's results."""
    return Series("computed here", name, x, y, group, notes, joined, marker)


def closed_form(name: str, x: ArrayLike, y: ArrayLike, group: str = "") -> Series:
    """A closed form's curve."""
    return Series("closed form", name, x, y, group)


def published(
    name: str, x: ArrayLike, y: ArrayLike, group: str = "", *, joined: bool = False, marker: str | None = None
) -> Series:
    """Numbers that the paper prints."""
    return Series("published", name, x, y, group, joined=joined, marker=marker)


@dataclass(frozen=True)
class CellMap:
    """A value in each cell, computed here.

    Attributes:
        label: the quantity and its unit. Maps with one label share a colour scale, unless they have their `own_scale`.
        polygons: each cell's corners on the page.
        centres: each cell's x, y and z in the model, in m.
        shade: the share of its colour that each cell keeps.
        colours: the name of a Matplotlib colour map.
        legend: colours by name, for values that are places in it.
    """

    label: str
    polygons: Array
    centres: Array
    values: Array | NDArray[np.intp]
    shade: Array | float = 1.0
    colours: str = "viridis"
    legend: Mapping[str, str] | None = None
    own_scale: bool = False


class AxesSettings(TypedDict, total=False):
    """Settings of Matplotlib's axes. A limit of None is left to the data."""

    xlim: tuple[float, float | None]
    ylim: tuple[float, float | None]
    xscale: str


FROM_ZERO = AxesSettings(ylim=(0, None))


@dataclass(frozen=True)
class Panel:
    """One pair of axes. The y axis points `downward` for a depth."""

    title: str
    x_label: str
    y_label: str
    series: Sequence[Series] = ()
    maps: Sequence[CellMap] = ()
    downward: bool = False
    axes: AxesSettings = field(default_factory=AxesSettings)


class Layout(NamedTuple):
    """A figure's panels, in rows of `columns`, each `height` inches high; and what a reader must know of them."""

    panels: Sequence[Panel]
    caption: str
    columns: int = 2
    height: float = 3.6


class SolveProgramme:
    """A figure's programme of solves: it hands out their answers, and notes which were asked for.

    A figure is composed twice: with no answer `known`, to learn its solves, and then with all of them, to be drawn.

    Attributes:
        full: whether to use the paper's own points and meshes.
        asked: the solves asked for so far, by their keys.
        reduced: whether the figure took fewer points or coarser cells than the full programme has.
    """

    def __init__(self, *, full: bool, known: Mapping[str, StoredAnswer]) -> None:
        self.full = full
        self._known = known
        self.asked: dict[str, Solve] = {}
        self.reduced = False

    def pick[T](self, reduced: T, full: T) -> T:
        """One of two choices of points or of cells."""
        self.reduced = not self.full
        return full if self.full else reduced

    def answer[A: Mapping[str, object]](
        self, task: Callable[..., A | Failure | None], case: Case | None, *, seconds: float, **options: object
    ) -> A | None:
        """Ask for a solve.

        Args:
            task: a function of solves.py.
            case: what it solves.
            seconds: a rough guess of its time in the reduced programme, so that the longest can go first.
            options: the task's other arguments, as JSON values.

        Returns:
            The task's answer; None if it failed, or is not known yet.
        """
        solve = Solve(task, case, options, seconds)
        self.asked[solve.key] = solve
        stored = self._known.get(solve.key)
        if stored is None or "failure" in stored:
            return None
        # The key names the task, so what is stored under it has that task's shape.
        return cast(A, stored)


class Figure(NamedTuple):
    """A figure of a paper, by its number there."""

    number: str
    title: str
    compose: Callable[[SolveProgramme], Layout]


class Paper(NamedTuple):
    """A source, and the figures of it that are redrawn."""

    name: str
    citation: str
    figures: Sequence[Figure]
