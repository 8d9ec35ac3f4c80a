"""A sketch, and the marks that can be drawn on it.

Points are complex numbers, so offsets add and directions turn by multiplication. One unit is ten pixels on both
axes: angles are true, and marks have the same size in every sketch.
"""

import cmath
import math
from collections.abc import Callable, Sequence
from itertools import pairwise
from pathlib import Path
from typing import Self

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.patches import FancyArrowPatch, Polygon
from PIL import Image

# A point, P(x, y).
P = complex

INK = "#222222"
GUIDE = "#707070"
ROCK = "#ececec"
WASTE = "#e3cda4"
FILL = "#cfd9e3"
DARK_FILL = "#adc1d6"
SHOTCRETE = "#a0a0a0"
WATER = "#1c68b3"
POND = "#d3e8fa"
SLIP = "#c62828"

_UP = 1j
_DOWN = -1j
_LEFT = -1 + 0j
_RIGHT = 1 + 0j
_SIDES = {"": 0j, "above": _UP, "below": _DOWN, "left": _LEFT, "right": _RIGHT}


def polar(radius: float, degrees: float) -> P:
    """An offset at an angle, anticlockwise from the right."""
    return cmath.rect(radius, math.radians(degrees))


def arc(centre: P, radius: float, start: float = 0, end: float = 360) -> list[P]:
    """Points on a circle between two angles, in degrees."""
    return [centre + polar(radius, degrees) for degrees in np.linspace(start, end, 121)]


def box(left: float, bottom: float, right: float, top: float) -> list[P]:
    """A rectangle's corners."""
    return [P(left, bottom), P(right, bottom), P(right, top), P(left, top)]


def _xy(point: P) -> tuple[float, float]:
    return point.real, point.imag


class Sketch:
    """One picture. Marks stack in the order they are drawn, with text on top."""

    def __init__(self, width: float, height: float) -> None:
        self._figure = Figure(figsize=(width / 10, height / 10), dpi=100, facecolor="white")
        self._axes = self._figure.add_axes((0, 0, 1, 1), xlim=(0, width), ylim=(0, height))
        self._axes.set_axis_off()

    @classmethod
    def of_panels(cls, width: float, height: float, *panels: Callable[[Self], None]) -> Self:
        """A sketch on which each of some functions has drawn its part."""
        sketch = cls(width, height)
        for draw in panels:
            draw(sketch)
        return sketch

    def area(self, points: Sequence[P], colour: str, edge: str = INK) -> None:
        """A filled polygon."""
        self._axes.add_patch(Polygon([_xy(p) for p in points], fc=colour, ec=edge, lw=1.3, zorder=2))

    def rock(self, points: Sequence[P]) -> None:
        """Hatch without an outline: only the excavated faces are real edges."""
        outline = [_xy(p) for p in points]
        self._axes.add_patch(Polygon(outline, fc=ROCK, ec="#9a9a9a", lw=0, hatch="///", zorder=2))

    def face(self, points: Sequence[P], depth: float = 2) -> None:
        """A rock face with square corners; the rock lies on the right hand as the points are followed."""
        normals = [_DOWN * (b - a) / abs(b - a) for a, b in pairwise(points)]
        behind = [p + depth * (a + b) for p, a, b in zip(points, [0j, *normals], [*normals, 0j], strict=True)]
        self.rock([*points, *reversed(behind)])
        self.line(points, width=1.6)

    def line(self, points: Sequence[P], colour: str = INK, width: float = 1.3, style: str = "-") -> None:
        """A line through some points, in one of Matplotlib's line styles."""
        self._axes.plot([p.real for p in points], [p.imag for p in points], c=colour, lw=width, ls=style, zorder=2)

    def guide(self, *points: P, style: str = "-") -> None:
        """A thin construction line."""
        self.line(points, GUIDE, 0.8, style)

    def slip(self, *points: P) -> None:
        """A slip surface or a yield line."""
        self.line(points, SLIP, 2, "--")

    def dot(self, point: P, colour: str = INK) -> None:
        """Mark a point."""
        self.area(arc(point, 0.3), colour, colour)

    def label(self, at: P, text: str, side: str = "", colour: str = INK, size: float = 18) -> None:
        """Write beside a point; `side` is empty (centred) or any of above, below, left and right."""
        way = sum((_SIDES[word] for word in side.split()), 0j)
        self._axes.text(
            *_xy(at + 0.6 * way),
            text,
            ha=("right", "center", "left")[int(way.real) + 1],
            va=("top", "center", "bottom")[int(way.imag) + 1],
            color=colour,
            size=size,
            family="STIXGeneral",
            math_fontfamily="stix",
        )

    def note(self, at: P, text: str, side: str = "", colour: str = INK) -> None:
        """Words, set smaller than the symbols."""
        self.label(at, text, side, colour, size=15)

    def leader(self, target: P, at: P, text: str, side: str, colour: str = INK) -> None:
        """A label with a line to its target."""
        self.guide(target, at)
        self.label(at, text, side, colour)

    def arrow(self, tail: P, tip: P, colour: str = INK, width: float = 1.5, style: str = "-|>") -> None:
        """An arrow, in one of Matplotlib's arrow styles."""
        patch = FancyArrowPatch(_xy(tail), _xy(tip), arrowstyle=style, mutation_scale=8 + 5 * width, zorder=2)
        patch.shrinkA = 0
        patch.shrinkB = 0
        patch.set(color=colour, linewidth=width)
        self._axes.add_patch(patch)

    def dimension(self, a: P, b: P, text: str, side: str, at: float | None = None) -> None:
        """A dimension from a to b, or, with `at`, its projection on that level (above, below) or abscissa."""
        if at is not None:
            ends = [P(p.real, at) if side in ("above", "below") else P(at, p.imag) for p in (a, b)]
            for point, end in zip((a, b), ends, strict=True):
                self.guide(point, end + 0.7 * (end - point) / abs(end - point))
            a, b = ends
        self.arrow(a, b, width=0.8, style="<|-|>")
        self.label((a + b) / 2, text, side)

    def angle(self, vertex: P, start: float, end: float, radius: float, text: str, colour: str = INK) -> None:
        """A labelled arc between two directions, in degrees."""
        self.line(arc(vertex, radius, start, end), colour, 1)
        self.label(vertex + polar(radius + 2, (start + end) / 2), text, colour=colour)

    def pressure(self, a: P, b: P, first: float, last: float, count: int) -> tuple[P, P]:
        """Arrows normal to a face, arriving from the left hand of a to b. Returns the two outer tails."""
        normal = _UP * (b - a) / abs(b - a)
        for share in np.linspace(0, 1, count):
            tip = a + share * (b - a)
            length = first + share * (last - first)
            if length > 1:  # Anything shorter is all head.
                self.arrow(tip + length * normal, tip, width=1)
        tails = a + first * normal, b + last * normal
        self.line(tails, width=1)
        return tails

    def water_table(self, at: P) -> None:
        """The triangle that marks a free water surface."""
        self.area([at, at + P(0.9, 1.5), at + P(-0.9, 1.5)], "white", WATER)
        for depth, half in ((0.5, 1.0), (1.0, 0.5)):
            self.line([at + P(-half, -depth), at + P(half, -depth)], WATER, 1)

    def save(self, path: Path) -> None:
        """Write a PNG file."""
        pixels, size = FigureCanvasAgg(self._figure).print_to_buffer()  # type: ignore[no-untyped-call]
        # A palette cuts the file to a third, and line art has few colours to lose.
        Image.frombytes("RGBA", size, pixels).convert("RGB").quantize(256).save(path, optimize=True)
