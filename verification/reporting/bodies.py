"""Plots of a body's visible faces, one polygon each. `drawing` paints those of a mesh that may be huge."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from verification.reporting.drawing import Skin, colour_range, in_view
from verification.reporting.svg.plot import Plot
from verification.reporting.svg.scales import VIRIDIS, Array, ColourScale, named, rgb

_TALLEST = 480


def cells(skin: Skin, values: Array, label: str, colours: tuple[str, ...] = VIRIDIS) -> Plot:
    """Coloured by a value for each cell."""
    scale = ColourScale(label, *colour_range(values), colours)
    plot = _plot(skin, scale.of(values[skin.owners]))
    plot.scale = scale
    return plot


def classes(skin: Skin, kinds: NDArray[np.integer], legend: Mapping[str, str]) -> Plot:
    """Coloured by each cell's place in a legend of names and colours."""
    plot = _plot(skin, rgb(tuple(legend.values()))[kinds[skin.owners]])
    plot.legend |= legend
    return plot


def _plot(skin: Skin, colours: Array) -> Plot:
    order, flat, shade = in_view(skin)
    plot = Plot(skin.across, skin.up, height=_TALLEST, aspect=1)
    plot.faces(flat, named(colours[order] * shade))
    return plot
