"""What a figure is made of, before it is drawn."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from string import ascii_lowercase
from typing import Literal, NamedTuple, TypedDict

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fem.parallel.arrays import Array
from verification.solves.programme import SolveProgramme

Source = Literal["computed here", "closed form", "published"]


@dataclass(frozen=True)
class Series:
    """Points of one source. A computed point with an x and no y has no answer, and is drawn as such.

    Attributes:
        name: sets the dashes or the marker, and goes into the figure's legend.
        group: sets the colour, and goes into the panel's legend.
        notes: one for each point, for the table.
        joined: whether a thin line runs through the markers.
        marker: Matplotlib's code for a marker, in place of the one that the name would get.
        brackets: for each point, the two values of y that it is known to lie between.
    """

    source: Source
    name: str
    x: ArrayLike
    y: ArrayLike
    group: str = ""
    notes: Sequence[str] = ()
    joined: bool = False
    marker: str | None = None
    brackets: Sequence[tuple[float, float]] = ()

    @property
    def visible(self) -> bool:
        """Whether it has a point to draw."""
        return bool(np.isfinite(np.array(self.y, float)).any())

    @property
    def unanswered(self) -> Array:
        """The x of each point that has no answer; not a number, where even that was to come from the solve."""
        if self.source != "computed here":
            return np.empty(0)
        x, y = np.broadcast_arrays(np.array(self.x, float, ndmin=1), np.array(self.y, float, ndmin=1))
        return np.asarray(x[np.isnan(y)])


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
        bands: how many colours the scale has, if it is not smooth.
        box: for an oblique view, the body's least and greatest x, y and z, which its three axes span.
    """

    label: str
    polygons: Array
    centres: Array
    values: Array | NDArray[np.intp]
    shade: Array | float = 1.0
    colours: str = "viridis"
    legend: Mapping[str, str] | None = None
    own_scale: bool = False
    bands: int | None = None
    box: Array | None = None


class AxesSettings(TypedDict, total=False):
    """Settings of Matplotlib's axes. A limit of None is left to the data."""

    xlim: tuple[float, float | None]
    ylim: tuple[float, float | None]
    xscale: str
    yscale: str


FROM_ZERO = AxesSettings(ylim=(0, None))


@dataclass(frozen=True)
class Panel:
    """One pair of axes.

    Attributes:
        downward: whether the y axis points down, as for a depth.
        whole_row: if it has a row to itself, that row's height in inches.
        below_zero: what it would mean for y to be negative, which is shaded if any is.
    """

    title: str
    x_label: str
    y_label: str
    series: Sequence[Series] = ()
    maps: Sequence[CellMap] = ()
    downward: bool = False
    axes: AxesSettings = field(default_factory=AxesSettings)
    whole_row: float | None = None
    below_zero: str = ""


class Layout(NamedTuple):
    """A figure's panels, in rows of `columns`, each `height` inches high; and what a reader must know of them."""

    panels: Sequence[Panel]
    caption: str
    columns: int = 2
    height: float = 3.6

    @property
    def titles(self) -> list[str]:
        """The panels', lettered if there are several."""
        if len(self.panels) == 1:
            return [self.panels[0].title]
        return [f"({letter}) {panel.title}" for letter, panel in zip(ascii_lowercase, self.panels, strict=False)]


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
