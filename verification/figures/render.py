"""A figure's layout as a picture, and as a table of all that the picture shows."""

import io
import itertools
import math
import string
import textwrap
from collections.abc import Iterator, Sequence
from typing import TypedDict

import numpy as np
from matplotlib import rc_context
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import PolyCollection
from matplotlib.colors import Normalize, to_rgba_array
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from verification.figures.layout import CellMap, Layout, Panel, Series
from verification.reporting.charts import DASHES

# Okabe and Ito's, which readers with any colour vision can tell apart.
_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9")
_INK = "#222222"
_MARKERS = "osD^"
_WIDTH_INCHES = 10.0
# Edges would blacken a finer map.
_MOST_OUTLINED_CELLS = 4000


def pictures(layout: Layout, heading: str, footnote: str) -> dict[str, bytes]:
    """The PNG and the PDF, by their suffixes."""
    with rc_context({"font.size": 9.5, "axes.titlesize": 10, "pdf.fonttype": 42}):
        figure = _drawn(layout, heading, footnote)
        files = {}
        for suffix, metadata in {"png": {}, "pdf": {"CreationDate": None}}.items():
            file = io.BytesIO()
            figure.savefig(file, format=suffix, dpi=130, metadata=metadata)
            # Placing the axes is the slow part, and the second file can keep the first one's places.
            figure.set_layout_engine("none")
            files[suffix] = file.getvalue()
        return files


def _drawn(layout: Layout, heading: str, footnote: str) -> Figure:
    columns = min(layout.columns, len(layout.panels))
    rows = math.ceil(len(layout.panels) / columns)
    styles = _Styles(layout.panels)
    maps = [cell_map for panel in layout.panels for cell_map in panel.maps]
    figure = _page(rows * layout.height, heading, footnote, [*styles.legend(), *_swatches(maps)])

    shared_scales: dict[str, tuple[ScalarMappable, list[Axes]]] = {}
    for place, (panel, title) in enumerate(zip(layout.panels, _titles(layout), strict=True), start=1):
        axes = figure.add_subplot(rows, columns, place)
        for cell_map in panel.maps:
            scale = _paint(axes, cell_map, [other for other in maps if other.label == cell_map.label])
            if scale and cell_map.own_scale:
                figure.colorbar(scale, ax=axes, label=cell_map.label, shrink=0.8, pad=0.02)
            elif scale:
                _, sharing = shared_scales.setdefault(cell_map.label, (scale, []))
                sharing.append(axes)
        _plot(axes, panel, styles)
        axes.set_title(title, loc="left")
    for label, (scale, sharing) in shared_scales.items():
        figure.colorbar(scale, ax=sharing, label=label, shrink=0.8, aspect=30, pad=0.02)
    for axes in figure.axes:
        axes.set_anchor("C")
    return figure


def _page(panels_height: float, heading: str, footnote: str, legend: Sequence[Artist]) -> Figure:
    """From the top: the heading, room for the panels, the legend and the footnote. Heights are in inches."""
    footnote_lines = textwrap.wrap(footnote, 165)
    long_labels = any(len(str(entry.get_label())) > 20 for entry in legend)
    legend_columns = min(len(legend), 3 if long_labels else 6) or 1
    footnote_height = 0.15 + 0.145 * len(footnote_lines)
    legend_height = 0.21 * math.ceil(len(legend) / legend_columns) + 0.1
    height = panels_height + 0.4 + legend_height + footnote_height
    share_below = (footnote_height + legend_height) / height

    engine = ConstrainedLayoutEngine(rect=(0, share_below, 1, 1 - share_below))
    figure = Figure(figsize=(_WIDTH_INCHES, height), layout=engine)
    figure.suptitle(heading, fontweight="bold", fontsize=11)
    figure.text(0.01, 0.06 / height, "\n".join(footnote_lines), fontsize=8, color="#444b53", va="bottom")
    if legend:
        figure.legend(
            handles=legend,
            loc="lower center",
            bbox_to_anchor=(0.5, (footnote_height - 0.05) / height),
            ncols=legend_columns,
            frameon=False,
            fontsize=9,
        )
    return figure


def _titles(layout: Layout) -> list[str]:
    if len(layout.panels) == 1:
        return [layout.panels[0].title]
    return [f"({letter}) {panel.title}" for letter, panel in zip(string.ascii_lowercase, layout.panels, strict=False)]


class _LineStyle(TypedDict, total=False):
    """Matplotlib's settings for one series."""

    color: str
    linestyle: str | tuple[float, tuple[float, float]]
    linewidth: float
    marker: str
    markersize: float
    markerfacecolor: str
    zorder: float


class _Styles:
    """Closed forms are lines, the model's results are filled markers, and published numbers are hollow ones.

    Series with one source and one name are of a kind, and look alike in every panel.
    """

    def __init__(self, panels: Sequence[Panel]) -> None:
        visible = [series for panel in panels for series in panel.series if series.visible]
        self._kinds = {(series.source, series.name): series for series in visible}
        self._grouped = any(series.group for series in visible)

    def style(self, series: Series, group_colour: str | None = None) -> _LineStyle:
        """How to draw a series."""
        colour = group_colour or self._colour(series)
        place = [name for source, name in self._kinds if source == series.source].index(series.name)
        if series.source == "closed form":
            return _LineStyle(color=colour, linestyle=DASHES[place % len(DASHES)], linewidth=1.4)
        marker = _MARKERS[place % len(_MARKERS)] if series.marker is None else series.marker
        if series.source == "published":
            style = _LineStyle(markersize=9, markerfacecolor="none", linestyle=(0, (1, 3)), linewidth=1.2)
        else:
            size = 13 if marker == "*" else 4.5
            style = _LineStyle(markersize=size, markerfacecolor=colour, linestyle="-", linewidth=0.6)
        if not series.joined:
            style["linestyle"] = ""
        return style | _LineStyle(color=colour, marker=marker, zorder=3)

    def _colour(self, series: Series) -> str:
        """Where no series has a group, each closed form has its own colour."""
        if self._grouped or series.source != "closed form":
            return _INK
        return _COLOURS[list(self._kinds).index((series.source, series.name)) % len(_COLOURS)]

    def legend(self) -> list[Line2D]:
        """An entry for each kind, with the model's first."""
        entries = []
        for series in sorted(self._kinds.values(), key=lambda series: series.source != "computed here"):
            label = f"{series.name}, {series.source}" if series.name else series.source.capitalize()
            entry = Line2D([], [], label=label)
            entry.set(**self.style(series))
            entries.append(entry)
        return entries


def _plot(axes: Axes, panel: Panel, styles: _Styles) -> None:
    groups = dict.fromkeys(series.group for series in panel.series if series.group)
    colours = dict(zip(groups, itertools.cycle(_COLOURS)))
    for series in panel.series:
        if series.visible:
            axes.plot(series.x, series.y, **styles.style(series, colours.get(series.group)))
    if groups:
        handles = [Patch(color=colour, label=group) for group, colour in colours.items()]
        axes.legend(handles=handles, fontsize=8.5, handlelength=1.0, framealpha=0.8, edgecolor="none")
    axes.autoscale()
    axes.set(xlabel=panel.x_label, ylabel=panel.y_label, **panel.axes)
    axes.spines[["top", "right"]].set_visible(False)
    if panel.downward:
        axes.invert_yaxis()
    if panel.maps:
        axes.set_aspect("equal")
    else:
        axes.grid(alpha=0.3)


def _paint(axes: Axes, cells: CellMap, same_label: Sequence[CellMap]) -> ScalarMappable | None:
    """Draw a map. Returns its colour scale, unless it has a legend."""
    scale = None
    if cells.legend:
        colours = to_rgba_array(list(cells.legend.values()))[cells.values.astype(np.intp)]
    else:
        values = cells.values if cells.own_scale else np.concatenate([other.values for other in same_label])
        scale = ScalarMappable(Normalize(float(values.min()), float(values.max())), cells.colours)
        colours = np.asarray(scale.to_rgba(cells.values))
    faces = PolyCollection(list(cells.polygons), facecolors=colours[:, :3] * cells.shade, linewidths=0.15)
    outlined = len(colours) < _MOST_OUTLINED_CELLS and len(cells.polygons[0]) == 4
    faces.set_edgecolor((0, 0, 0, 0.25) if outlined else "face")
    axes.add_collection(faces)
    return scale


def _swatches(maps: Sequence[CellMap]) -> list[Patch]:
    legend = {name: colour for cells in maps for name, colour in (cells.legend or {}).items()}
    return [Patch(facecolor=colour, edgecolor="grey", label=name) for name, colour in legend.items()]


def table(layout: Layout) -> Iterator[dict[str, object]]:
    """A row for each point, and for each cell of a map. A point with no answer has no value."""
    empty = dict.fromkeys(("panel", "series", "source", "x_axis", "x", "y_axis", "y", "z", "value", "note"))
    for panel, title in zip(layout.panels, _titles(layout), strict=True):
        for series in panel.series:
            name = ", ".join(filter(None, (series.group, series.name)))
            labels = {"series": name, "source": series.source, "x_axis": panel.x_label, "y_axis": panel.y_label}
            for x, y, note in itertools.zip_longest(np.ravel(series.x), np.ravel(series.y), series.notes):
                yield {**empty, **labels, "panel": title, "x": x, "y": y, "note": note}
        for cells in panel.maps:
            values = np.array(list(cells.legend))[cells.values.astype(np.intp)] if cells.legend else cells.values
            labels = {"series": cells.label, "source": "computed here", "x_axis": "x (m)", "y_axis": "y (m)"}
            for (x, y, z), value in zip(np.round(cells.centres, 6), values, strict=True):
                yield {**empty, **labels, "panel": title, "x": x, "y": y, "z": z, "value": value}
