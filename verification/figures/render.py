"""A sheet as a picture, and as a table of all that the picture shows."""

import io
import itertools
import math
import string
import textwrap
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import PolyCollection
from matplotlib.colors import Normalize, to_rgba_array
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from verification.figures.sheet import Map, Panel, Series, Sheet
from verification.reporting.charts import DASHES

# Okabe and Ito's, which readers with any colour vision can tell apart.
_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9")
_MARKERS = "osD^"
_WIDTH = 10.0


def pictures(sheet: Sheet, heading: str, footnote: str) -> dict[str, bytes]:
    """The PNG and the PDF, by their suffixes."""
    with rc_context({"font.size": 9.5, "axes.titlesize": 10, "pdf.fonttype": 42}):
        figure = _drawn(sheet, heading, footnote)
        files = {}
        for suffix, metadata in {"png": {}, "pdf": {"CreationDate": None}}.items():
            figure.savefig(file := io.BytesIO(), format=suffix, dpi=130, metadata=metadata)
            # The layout is the slow part, and the second file can keep the first one's.
            figure.set_layout_engine("none")
            files[suffix] = file.getvalue()
        return files


def _drawn(sheet: Sheet, heading: str, footnote: str) -> Figure:
    columns = min(sheet.columns, len(sheet.panels))
    rows = math.ceil(len(sheet.panels) / columns)
    note = textwrap.wrap(footnote, 165)
    styles = _Styles(sheet.panels)
    maps = [each for panel in sheet.panels for each in panel.maps]
    key = styles.key() + _swatches(maps)
    across = min(len(key), 3 if any(len(str(each.get_label())) > 20 for each in key) else 6) or 1
    below = 0.15 + 0.145 * len(note)
    height = rows * sheet.height + 0.4 + (keyed := 0.21 * math.ceil(len(key) / across) + 0.1) + below
    figure = Figure(figsize=(_WIDTH, height), layout="constrained")
    figure.get_layout_engine().set(rect=(0, (below + keyed) / height, 1, 1 - (below + keyed) / height))  # type: ignore[union-attr,call-arg]
    figure.suptitle(heading, fontweight="bold", fontsize=11)
    figure.text(0.01, 0.06 / height, "\n".join(note), fontsize=8, color="#444b53", va="bottom")
    if key:
        figure.legend(
            handles=key,
            loc="lower center",
            bbox_to_anchor=(0.5, (below - 0.05) / height),
            ncols=across,
            frameon=False,
            fontsize=9,
        )

    shared: dict[str, tuple[ScalarMappable, list[Axes]]] = {}
    for place, (panel, title) in enumerate(zip(sheet.panels, _titles(sheet), strict=True), start=1):
        axes = figure.add_subplot(rows, columns, place)
        for each in panel.maps:
            scale = _paint(axes, each, [other for other in maps if other.label == each.label])
            if scale and each.own_scale:
                figure.colorbar(scale, ax=axes, label=each.label, shrink=0.8, pad=0.02)
            elif scale:
                shared.setdefault(each.label, (scale, []))[1].append(axes)
        _plot(axes, panel, styles)
        axes.set_title(title, loc="left")
    for label, (scale, where) in shared.items():
        figure.colorbar(scale, ax=where, label=label, shrink=0.8, aspect=30, pad=0.02)
    for axes in figure.axes:
        axes.set_anchor("C")
    return figure


def _titles(sheet: Sheet) -> list[str]:
    letters = [f"({letter}) " for letter in string.ascii_lowercase] if len(sheet.panels) > 1 else [""]
    return [letter + panel.title for letter, panel in zip(letters, sheet.panels, strict=False)]


class _Styles:
    """Closed forms are lines, the model's results are filled markers, and published numbers are hollow ones."""

    def __init__(self, panels: Sequence[Panel]) -> None:
        every = [each for panel in panels for each in panel.series if np.isfinite(np.array(each.y, float)).any()]
        self._kinds = {(each.source, each.name): each for each in every}
        self._coloured = not any(each.group for each in every)

    def of(self, series: Series, colour: str | None = None) -> dict[str, Any]:
        """The arguments of `plot`. Where no series has a group, each kind has its own colour."""
        kinds = list(self._kinds)
        kind = (series.source, series.name)
        place = [each for each in kinds if each[0] == series.source].index(kind)
        colour = colour or (
            _COLOURS[kinds.index(kind) % 6] if self._coloured and series.source == "closed form" else "#222222"
        )
        if series.source == "closed form":
            return {"color": colour, "linestyle": DASHES[place % len(DASHES)], "linewidth": 1.4}
        hollow = series.source == "published"
        return {
            "color": colour,
            "marker": _MARKERS[place % len(_MARKERS)] if series.marker is None else series.marker,
            "markersize": 9 if hollow else 13 if series.marker == "*" else 4.5,
            "markerfacecolor": "none" if hollow else colour,
            "linestyle": (0, (1, 3)) if series.joined and hollow else "-" if series.joined else "",
            "linewidth": 1.2 if hollow else 0.6,
            "zorder": 3,
        }

    def key(self) -> list[Any]:
        """A legend entry for each kind."""
        return [
            Line2D([], [], label=f"{name}, {source}" if name else source.capitalize(), **self.of(each))
            for (source, name), each in sorted(self._kinds.items(), key=lambda item: item[0][0] != "computed here")
        ]


def _plot(axes: Axes, panel: Panel, styles: _Styles) -> None:
    groups = dict(zip(dict.fromkeys(each.group for each in panel.series if each.group), itertools.cycle(_COLOURS)))
    for each in panel.series:
        if np.isfinite(np.array(each.y, float)).any():
            axes.plot(each.x, each.y, **styles.of(each, groups.get(each.group)))
    if groups:
        handles = [Patch(color=colour, label=name) for name, colour in groups.items()]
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


def _paint(axes: Axes, cells: Map, alike: Sequence[Map]) -> ScalarMappable | None:
    scale = None
    if cells.legend:
        colours = to_rgba_array(list(cells.legend.values()))[cells.values]
    else:
        values = cells.values if cells.own_scale else np.concatenate([each.values for each in alike])
        scale = ScalarMappable(Normalize(values.min(), values.max()), cells.colours)
        colours = np.asarray(scale.to_rgba(cells.values))
    faces = PolyCollection(list(cells.polygons), facecolors=colours[:, :3] * cells.shade, linewidths=0.15)
    faces.set_edgecolor((0, 0, 0, 0.25) if len(colours) < 4000 and len(cells.polygons[0]) == 4 else "face")
    axes.add_collection(faces)
    return scale


def _swatches(maps: Sequence[Map]) -> list[Any]:
    legend = {name: colour for each in maps for name, colour in (each.legend or {}).items()}
    return [Patch(facecolor=colour, edgecolor="grey", label=name) for name, colour in legend.items()]


def table(sheet: Sheet) -> Iterator[dict[str, Any]]:
    """A row for each point, and for each cell of a map. A point with no answer has no value."""
    for panel, title in zip(sheet.panels, _titles(sheet), strict=True):
        for each in panel.series:
            name = ", ".join(filter(None, (each.group, each.name)))
            for x, y, note in itertools.zip_longest(np.ravel(each.x), np.ravel(each.y), each.notes):
                axes = {"x_axis": panel.x_label, "x": x, "y_axis": panel.y_label, "y": y}
                yield {
                    "panel": title,
                    "series": name,
                    "source": each.source,
                    **axes,
                    "z": None,
                    "value": None,
                    "note": note,
                }
        for cells in panel.maps:
            values = np.array(list(cells.legend))[cells.values] if cells.legend else cells.values
            for (x, y, z), value in zip(np.round(cells.centres, 6), values, strict=True):
                axes = {"x_axis": "x (m)", "x": x, "y_axis": "y (m)", "y": y}
                yield {
                    "panel": title,
                    "series": cells.label,
                    "source": "computed here",
                    **axes,
                    "z": z,
                    "value": value,
                    "note": None,
                }
