"""A pair of axes, and what is drawn between them."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from verification.reporting.svg import keys, marks
from verification.reporting.svg.marks import Pen
from verification.reporting.svg.scales import Array, ColourScale, Ends, extent, ticks

# In pixels.
_WIDTH = 900
_TOP = 12
_RIGHT = 30
_LINE = 18
_BETWEEN_TICKS_ACROSS = 85
_BETWEEN_TICKS_UP = 38
# Markers on the frame's edge stay whole.
_OVERHANG = 5
# Farther off the page than this, a point makes renderers drop its line.
_FARTHEST = 1e5
_AXIS = Pen(width=1)
_GRID = Pen("#e4e4e4", 1)


class _Frame(NamedTuple):
    """The values at the axes' bottom left and top right, and the pixels there."""

    values: Array
    pixels: Array

    def place(self, points: ArrayLike) -> Array:
        """From values to pixels. What is not finite is not drawn."""
        with np.errstate(over="ignore"):
            shares = (np.asarray(points) - self.values[0]) / (self.values[1] - self.values[0])
            placed = self.pixels[0] + shares * (self.pixels[1] - self.pixels[0])
        return np.where(np.isfinite(placed), placed.clip(-_FARTHEST, _FARTHEST), np.nan)


@dataclass
class Plot:
    """Marks are given in the axes' values, as rows of x and y, and later ones cover earlier ones.

    Attributes:
        x_label: under the axes.
        y_label: beside them; it may have several lines.
        x_range: the axis's low and high end.
        y_range: likewise.
        height: of the axes, in pixels; with an `aspect`, the most that it may be.
        aspect: the length on the page of a unit of y over that of a unit of x. With one, there is no grid.
        downwards: whether y grows down the page.
        y_names: what to write beside the y axis, by value, in place of round numbers.
        legend: each name's pen or colour. A mark with a `label` adds itself.
        scale: gets a colour bar.
        bands: how many colours that has, if it is not smooth.
    """

    x_label: str
    y_label: str
    x_range: Ends = (None, None)
    y_range: Ends = (None, None)
    height: float = 340
    aspect: float | None = None
    downwards: bool = False
    y_names: Mapping[float, str] | None = None
    legend: dict[str, Pen | str] = field(default_factory=dict)
    scale: ColourScale | None = None
    bands: int | None = None
    _points: list[Array] = field(default_factory=list, init=False)
    _marks: list[Callable[[_Frame], str]] = field(default_factory=list, init=False)

    def line(self, points: ArrayLike, pen: Pen, label: str = "") -> None:
        """A line through points, which breaks at any that is not finite."""
        rows = self._take(points, pen, label)
        self._marks.append(lambda frame: marks.line(frame.place(rows), pen))

    def area(self, outlines: Iterable[ArrayLike], colour: str, label: str = "") -> None:
        """The inside of some outlines. One within another is a hole."""
        rows = self._take(parted(outlines), colour, label)
        self._marks.append(lambda frame: marks.area(frame.place(rows), colour))

    def faces(self, polygons: Array, colours: Sequence[str]) -> None:
        """Polygons with equally many corners, each in its own colour, with faint edges."""
        self._take(polygons, "", "")
        template = f'<polygon points="{" ".join(["%.1f,%.1f"] * polygons.shape[1])}" fill="%s"/>'

        def draw(frame: _Frame) -> str:
            corners = frame.place(polygons).reshape(len(polygons), -1).tolist()
            filled = "".join(template % (*row, colour) for row, colour in zip(corners, colours, strict=True))
            return f'<g stroke="black" stroke-opacity=".35" stroke-width=".4">{filled}</g>'

        self._marks.append(draw)

    def level(self, y: float, pen: Pen, label: str = "") -> None:
        """A line from side to side."""
        self._take((np.nan, y), pen, label)
        self._marks.append(lambda frame: marks.line(frame.place([(x, y) for x in frame.values[:, 0]]), pen))

    def upright(self, x: float, pen: Pen, label: str = "") -> None:
        """A line from bottom to top."""
        self._take((x, np.nan), pen, label)
        self._marks.append(lambda frame: marks.line(frame.place([(x, y) for y in frame.values[:, 1]]), pen))

    def between(self, first: float, second: float, colour: str, label: str = "") -> None:
        """A band from bottom to top, between two values of x."""
        self._take([(first, np.nan), (second, np.nan)], colour, label)

        def draw(frame: _Frame) -> str:
            low, high = frame.values[:, 1]
            return marks.area(frame.place([(first, low), (second, low), (second, high), (first, high)]), colour)

        self._marks.append(draw)

    def note(self, point: ArrayLike, words: str) -> None:
        """Words just to the right of a point."""
        self._marks.append(lambda frame: marks.text(frame.place(point) + np.array([5, 0]), words, "start"))

    def svg(self) -> bytes:
        """The picture."""
        frame, y_ticks = self._lay_out()
        (left, bottom), (right, top) = frame.pixels
        if self.downwards:
            top, bottom = bottom, top
        x_low, x_high = frame.values[:, 0]
        x_ticks = ticks(x_low, x_high, (right - left) / _BETWEEN_TICKS_ACROSS)
        across = {frame.place((value, 0))[0]: label for value, label in x_ticks.items()}
        up = {frame.place((0, value))[1]: label for value, label in y_ticks.items()}

        grid = [[(x, top), (x, bottom)] for x in across] + [[(left, y), (right, y)] for y in up if not self.y_names]
        stubs = [[(x, bottom), (x, bottom + 4)] for x in across] + [[(left - 4, y), (left, y)] for y in up]
        window = marks.box(
            left - _OVERHANG, top - _OVERHANG, right - left + 2 * _OVERHANG, bottom - top + 2 * _OVERHANG, "none"
        )
        elements = [
            "" if self.aspect else marks.line(parted(grid), _GRID),
            f'<clipPath id="axes">{window}</clipPath><g clip-path="url(#axes)">',
            *(draw(frame) for draw in self._marks),
            "</g>",
            marks.line(parted([[(left, top), (left, bottom), (right, bottom)], *stubs]), _AXIS),
            *(marks.text((x, bottom + 15), label) for x, label in across.items()),
            *(marks.text((left - 8, y), label, "end") for y, label in up.items()),
            marks.text(((left + right) / 2, bottom + 36), self.x_label),
        ]
        middle = (top + bottom) / 2
        for number, words in enumerate(reversed(self.y_label.splitlines())):
            elements.append(marks.text((left - _widest(y_ticks) - _LINE * (number + 1) - 4, middle), words, turn=90))
        end = bottom + 54
        if self.scale:
            bar, end = keys.colour_bar(self.scale, self.bands, 0.18 * _WIDTH, 0.82 * _WIDTH, end)
            elements += bar
        legend, end = keys.legend(self.legend, min(left, _WIDTH / 4), _WIDTH, end)
        return _document([*elements, *legend], end + 4)

    def _take(self, points: ArrayLike, style: Pen | str, label: str) -> Array:
        """Have the axes and the legend cover a mark."""
        rows = np.asarray(points, float).reshape(-1, 2)
        self._points.append(rows)
        if label:
            self.legend[label] = style
        return rows

    def _lay_out(self) -> tuple[_Frame, Mapping[float, str]]:
        """The frame, and the y axis's labels, whose width it leaves room for."""
        x, y = np.concatenate([np.empty((0, 2)), *self._points]).T
        x_low, x_high = extent(x, self.x_range)
        y_low, y_high = extent(y, self.y_range)
        proportion = self.aspect and self.aspect * (y_high - y_low) / (x_high - x_low)
        likely_height = min(self.height, 0.9 * _WIDTH * proportion) if proportion else self.height
        y_ticks = self.y_names or ticks(y_low, y_high, likely_height / _BETWEEN_TICKS_UP)
        left = _widest(y_ticks) + _LINE * len(self.y_label.splitlines()) + 16
        width = _WIDTH - _RIGHT - left
        height = self.height
        if proportion:
            height = min(height, width * proportion)
            left += (width - height / proportion) / 2
            width = height / proportion
        # The label beside a flat plot may be longer than its axis.
        top = _TOP + max(max(map(marks.text_width, self.y_label.splitlines()), default=0) - height, 0) / 2
        ends = (top, top + height) if self.downwards else (top + height, top)
        pixels = np.column_stack([(left, left + width), ends])
        return _Frame(np.array([(x_low, y_low), (x_high, y_high)]), pixels), y_ticks


def parted(lines: Iterable[ArrayLike]) -> Array:
    """Several lines as one that breaks between them."""
    gap = np.full((1, 2), np.nan)
    return np.concatenate([gap, *(part for line in lines for part in (np.asarray(line, float), gap))])


def _widest(labels: Mapping[float, str]) -> float:
    return max(map(marks.text_width, labels.values()), default=0)


def _document(elements: Iterable[str], height: float) -> bytes:
    size = f'width="{_WIDTH}" height="{height:.0f}" viewBox="0 0 {_WIDTH} {height:.0f}"'
    style = f'font-family="Helvetica, Arial, sans-serif" font-size="{marks.FONT_SIZE}" stroke-linejoin="round"'
    paper = marks.box(0, 0, _WIDTH, height, "white")
    return f'<svg xmlns="http://www.w3.org/2000/svg" {size} {style}>{paper}{"".join(elements)}</svg>'.encode()
