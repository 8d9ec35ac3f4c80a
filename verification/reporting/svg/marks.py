"""SVG's elements, at places in pixels from the top left."""

from html import escape
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from verification.reporting.svg.scales import Array

FONT_SIZE = 13
_CHARACTER_WIDTH = 7.3
# Around the origin.
_MARKERS = {
    "dot": "m-1.5,0a1.5,1.5 0 1 0 3,0a1.5,1.5 0 1 0-3,0",
    "circle": "m-4,0a4,4 0 1 0 8,0a4,4 0 1 0-8,0",
    "square": "m-4,-4h8v8h-8z",
    "diamond": "m0,-5.5l5.5,5.5l-5.5,5.5l-5.5,-5.5z",
    "triangle": "m0,-5l4.5,9h-9z",
    "cross": "m-4,-4l8,8m-8,0l8,-8",
}
_DASHES = {"solid": "none", "dashed": "7 4", "dash-dot": "9 3 2 3", "dotted": "2 3"}

type Marker = Literal["dot", "circle", "square", "diamond", "triangle", "cross"]
type Dashes = Literal["solid", "dashed", "dash-dot", "dotted"]


class Pen(NamedTuple):
    """How points are drawn. A `width` of 0 pixels leaves them unjoined."""

    colour: str = "black"
    width: float = 1.6
    dashes: Dashes = "solid"
    marker: Marker | None = None
    hollow: bool = False


def path(points: Array) -> str:
    """The steps through some points. One that is not finite lifts the pen."""
    drawn = np.isfinite(points).all(axis=1)
    follows = np.append(False, drawn[:-1])[drawn]
    steps = "".join(np.where(follows, " %.1f,%.1f", "M%.1f,%.1f").tolist())
    return steps % tuple(points[drawn].ravel().tolist())


def line(points: Array, pen: Pen) -> str:
    """Points as a pen draws them."""
    joined = markers = ""
    if pen.width:
        stroke = f'stroke="{pen.colour}" stroke-width="{pen.width}" stroke-dasharray="{_DASHES[pen.dashes]}"'
        joined = f'<path d="{path(points)}" fill="none" {stroke}/>'
    if pen.marker:
        shapes = "".join(f"M{x:.1f},{y:.1f}{_MARKERS[pen.marker]}" for x, y in points[np.isfinite(points).all(axis=1)])
        markers = f'<path d="{shapes}" fill="{"none" if pen.hollow else pen.colour}" stroke="{pen.colour}"/>'
    return joined + markers


def area(points: Array, colour: str) -> str:
    """The inside of some outlines, which are parted as for `path`. One within another is a hole."""
    return f'<path d="{path(points)}" fill="{colour}" fill-rule="evenodd"/>'


def box(left: float, top: float, width: float, height: float, fill: str, edge: str = "none") -> str:
    """A rectangle."""
    return f'<path d="M{left:.1f},{top:.1f}h{width:.1f}v{height:.1f}h{-width:.1f}z" fill="{fill}" stroke="{edge}"/>'


def text(place: ArrayLike, words: str, anchor: Literal["start", "middle", "end"] = "middle", turn: int = 0) -> str:
    """One line of words, centred in height on a place, and turned anticlockwise by some degrees."""
    x, y = np.asarray(place)
    placed = f'transform="translate({x:.1f},{y:.1f}) rotate({-turn})" y="{0.35 * FONT_SIZE:.1f}"'
    return f'<text {placed} text-anchor="{anchor}">{escape(words)}</text>'


def text_width(words: str) -> float:
    """Room enough in any of the usual fonts, since the reader's browser chooses."""
    return _CHARACTER_WIDTH * len(words)
