"""How each source of points is drawn."""

from collections.abc import Sequence
from typing import TypedDict

from matplotlib.lines import Line2D

from verification.figures.layout import Panel, Series
from verification.reporting.charts import DASHES

# Okabe and Ito's, which readers with any colour vision can tell apart.
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9")
INK = "#222222"
_MARKERS = "osD^"


class _LineStyle(TypedDict, total=False):
    """Matplotlib's settings for one series."""

    color: str
    linestyle: str | tuple[float, tuple[float, float]]
    linewidth: float
    marker: str
    markersize: float
    markerfacecolor: str
    zorder: float


class Styles:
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
            return INK
        return COLOURS[list(self._kinds).index((series.source, series.name)) % len(COLOURS)]

    def legend(self) -> list[Line2D]:
        """An entry for each kind, with the model's first."""
        entries = []
        for series in sorted(self._kinds.values(), key=lambda series: series.source != "computed here"):
            label = f"{series.name}, {series.source}" if series.name else series.source.capitalize()
            entry = Line2D([], [], label=label)
            entry.set(**self.style(series))
            entries.append(entry)
        return entries
