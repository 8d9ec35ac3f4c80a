"""A figure's layout as a picture."""

import io
import itertools
import math
import textwrap
from collections.abc import Sequence

import numpy as np
from matplotlib import rc_context
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from verification.figures.layout import Layout, Panel, Series
from verification.figures.maps import oblique_axes, paint, swatches
from verification.figures.styles import COLOURS, INK, Styles

_NO_ANSWER = "No answer"
_WIDTH_INCHES = 10.0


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


def _rows(layout: Layout) -> list[list[Panel]]:
    rows: list[list[Panel]] = []
    for panel in layout.panels:
        if not rows or panel.whole_row or rows[-1][0].whole_row or len(rows[-1]) == layout.columns:
            rows.append([])
        rows[-1].append(panel)
    return rows


def _drawn(layout: Layout, heading: str, footnote: str) -> Figure:
    rows = _rows(layout)
    heights = [row[0].whole_row or layout.height for row in rows]
    styles = Styles(layout.panels)
    maps = [cell_map for panel in layout.panels for cell_map in panel.maps]
    legend = [*styles.legend(), *swatches(maps)]
    if any(len(series.unanswered) for panel in layout.panels for series in panel.series):
        legend.append(Line2D([], [], color=INK, marker="X", linestyle="", label=_NO_ANSWER))
    figure = _page(sum(heights), heading, footnote, legend)
    grid = figure.add_gridspec(len(rows), max(map(len, rows)), height_ratios=heights)
    places = [
        grid[down, :] if panel.whole_row else grid[down, across]
        for down, row in enumerate(rows)
        for across, panel in enumerate(row)
    ]

    shared_scales: dict[str, tuple[ScalarMappable, list[Axes]]] = {}
    for place, panel, title in zip(places, layout.panels, layout.titles, strict=True):
        axes = figure.add_subplot(place)
        for cell_map in panel.maps:
            scale = paint(axes, cell_map, [other for other in maps if other.label == cell_map.label])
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


def _plot(axes: Axes, panel: Panel, styles: Styles) -> None:
    groups = dict.fromkeys(series.group for series in panel.series if series.group)
    colours = dict(zip(groups, itertools.cycle(COLOURS)))
    for series in panel.series:
        _plot_series(axes, series, styles, colours.get(series.group))
    if groups:
        handles = [Patch(color=colour, label=group) for group, colour in colours.items()]
        axes.legend(handles=handles, fontsize=8.5, handlelength=1.0, framealpha=0.8, edgecolor="none")
    # Limits that are left to the data are right only once the scales are set.
    axes.set(xscale=panel.axes.get("xscale", "linear"), yscale=panel.axes.get("yscale", "linear"))
    if panel.axes.get("ylim") == (0, None):
        # The margin above the data is a share of their range, which must then start at zero.
        axes.update_datalim([(0, 0)], updatex=False)
    axes.autoscale()
    axes.set(xlabel=panel.x_label, ylabel=panel.y_label, **panel.axes)
    axes.spines[["top", "right"]].set_visible(False)
    if panel.below_zero and any(np.nanmin(np.array(series.y, float), initial=0) < 0 for series in panel.series):
        _shade_below_zero(axes, panel.below_zero)
    if panel.downward:
        axes.invert_yaxis()
    if not panel.maps:
        axes.grid(alpha=0.3)
        return
    axes.set_aspect("equal")
    if panel.maps[0].box is not None:
        oblique_axes(axes, panel.maps[0].box)


def _plot_series(axes: Axes, series: Series, styles: Styles, group_colour: str | None) -> None:
    colour = group_colour or INK
    if series.visible:
        axes.plot(series.x, series.y, **styles.style(series, group_colour))
    if series.brackets:
        low, high = np.transpose(series.brackets)
        axes.vlines(series.x, low, high, color=colour, linewidth=0.9)
    lost = series.unanswered
    placed = lost[np.isfinite(lost)]
    if len(placed):
        on_the_axis = axes.get_xaxis_transform()
        axes.plot(placed, np.zeros(len(placed)), "X", color=colour, transform=on_the_axis, clip_on=False, zorder=4)
    if len(placed) < len(lost):
        axes.plot([0], [0], "X", color=colour, transform=axes.transAxes, clip_on=False, zorder=4)


def _shade_below_zero(axes: Axes, meaning: str) -> None:
    lowest, highest = axes.get_ylim()
    axes.axhspan(lowest, 0, color="#b3261e", alpha=0.07, linewidth=0)
    axes.set_ylim(lowest, highest)
    axes.text(0.02, 0.01, meaning, transform=axes.transAxes, va="bottom", color="#b3261e", size=8.5)
