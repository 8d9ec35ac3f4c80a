"""What explains a plot's colours. Each gives its elements from a height down, and the height where it ends."""

from collections.abc import Mapping

import numpy as np

from verification.reporting.svg import marks
from verification.reporting.svg.marks import Pen
from verification.reporting.svg.scales import ColourScale, ticks

_ROW = 22
_SAMPLE = 26
_GAP = 22
_BAR_HEIGHT = 14
# So many bands look smooth.
_SMOOTH = 64


def legend(entries: Mapping[str, Pen | str], left: float, right: float, top: float) -> tuple[list[str], float]:
    """Rows of names, each after a sample of its pen or of its colour."""
    elements = []
    x = left
    y = top + _ROW / 2
    for name, style in entries.items():
        width = _SAMPLE + 6 + marks.text_width(name)
        if x > left and x + width > right:
            x = left
            y += _ROW
        if isinstance(style, Pen):
            elements.append(marks.line(np.array([(x, y), (x + _SAMPLE, y)]), style._replace(marker=None)))
            elements.append(marks.line(np.array([(x + _SAMPLE / 2, y)]), style._replace(width=0)))
        else:
            elements.append(marks.box(x, y - 6, _SAMPLE, 12, style, "grey"))
        elements.append(marks.text((x + _SAMPLE + 6, y), name, "start"))
        x += width + _GAP
    return elements, y + _ROW / 2 if entries else top


def colour_bar(scale: ColourScale, bands: int | None, left: float, right: float, top: float) -> tuple[list[str], float]:
    """A scale in some bands, with a value where they meet; or smooth, with round values."""
    width = right - left
    colours = scale.bands(bands or _SMOOTH)
    # Each runs on to the end, under the next, so that no seam shows.
    starts = np.linspace(left, right, len(colours), endpoint=False)
    elements = [marks.box(x, top, right - x, _BAR_HEIGHT, colour) for x, colour in zip(starts, colours, strict=True)]
    elements.append(marks.box(left, top, width, _BAR_HEIGHT, "none", "black"))
    if bands:
        labels = {value: f"{value:.4g}" for value in np.linspace(scale.low, scale.high, bands + 1).tolist()}
    else:
        labels = ticks(scale.low, scale.high, 8)
    bottom = top + _BAR_HEIGHT
    for value, label in labels.items():
        x = left + width * (value - scale.low) / (scale.high - scale.low)
        elements.append(marks.line(np.array([(x, bottom), (x, bottom + 4)]), Pen(width=1)))
        elements.append(marks.text((x, bottom + 14), label))
    elements.append(marks.text((left + width / 2, bottom + 34), scale.label))
    return elements, bottom + 48
