"""A map's cells on a pair of axes."""

from collections.abc import Sequence

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import PolyCollection
from matplotlib.colors import Normalize, to_rgba_array
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from fem.parallel.arrays import Array
from verification.figures.layout import CellMap
from verification.reporting.drawing import OBLIQUE, colour_range

# Edges would blacken a finer map.
_MOST_OUTLINED_CELLS = 4000
# Of the body's largest size: how far its axes stand off.
_GAP = 0.015


def paint(axes: Axes, cells: CellMap, same_label: Sequence[CellMap]) -> ScalarMappable | None:
    """Draw a map. Returns its colour scale, unless it has a legend."""
    scale = None
    if cells.legend:
        colours = to_rgba_array(list(cells.legend.values()))[cells.values.astype(np.intp)]
    else:
        shared = np.concatenate([other.values for other in same_label]).astype(float)
        # From zero, so that a body that moves as one has one colour.
        ends = colour_range(cells.values.astype(float)) if cells.own_scale else (shared.min(), shared.max())
        palette = colormaps[cells.colours].resampled(cells.bands or 256)
        scale = ScalarMappable(Normalize(*ends), palette)
        colours = np.asarray(scale.to_rgba(cells.values))
    faces = PolyCollection(list(cells.polygons), facecolors=colours[:, :3] * cells.shade, linewidths=0.15)
    outlined = len(colours) < _MOST_OUTLINED_CELLS and len(cells.polygons[0]) == 4
    faces.set_edgecolor((0, 0, 0, 0.25) if outlined else "face")
    axes.add_collection(faces)
    return scale


def swatches(maps: Sequence[CellMap]) -> list[Patch]:
    """The entries of the maps' legends."""
    legend = {name: colour for cells in maps for name, colour in (cells.legend or {}).items()}
    return [Patch(facecolor=colour, edgecolor="grey", label=name) for name, colour in legend.items()]


def oblique_axes(axes: Axes, box: Array) -> None:
    """Keep the two axes to the body's front, which alone they measure, and add a third for its depth."""
    (left, front, bottom), (right, back, top) = box
    gap = _GAP * np.ptp(box, axis=0).max()
    for side, axis, low, high, at in (
        ("bottom", axes.xaxis, left, right, bottom - gap),
        ("left", axes.yaxis, bottom, top, left - gap),
    ):
        ticks = MaxNLocator(max(round(5 * (high - low) / np.ptp(box, axis=0).max()), 2)).tick_values(low, high)
        axis.set_ticks([tick for tick in ticks if low - 1e-9 <= tick <= high + 1e-9])
        axes.spines[side].set_bounds(low, high)
        axes.spines[side].set_position(("data", at))
    near, far = np.array([(right + gap, 0.0, bottom - gap), (right + gap, back - front, bottom - gap)]) @ OBLIQUE
    axes.plot(*np.transpose([near, far]), color="black", linewidth=0.8, marker="_", markersize=4, clip_on=False)
    axes.annotate(f"y: {back - front:g} m", (near + far) / 2, (3, -3), textcoords="offset points", va="top", size=8)
