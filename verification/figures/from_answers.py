"""The answers of searches and pushes, as series, maps and words."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from fem.parallel.arrays import Array
from verification.figures.answers import BodyState, OnsetValue
from verification.figures.layout import CellMap, Series, computed
from verification.reporting import drawing

# The name and the marker of a search's point, by its status.
_ONSET_STYLES = {"found": ("", "o"), "always_stable": ("At most this", "v"), "always_failed": ("More than this", "^")}
_UNANSWERED = OnsetValue(value=math.nan, status="found", note="no answer")


def onsets(x: Sequence[float], searches: Sequence[OnsetValue | None], group: str = "") -> list[Series]:
    """Three series from a search at each x: the onsets, the upper bounds and the lower bounds."""
    located = [(position, search or _UNANSWERED) for position, search in zip(x, searches, strict=True)]
    series = []
    for status, (name, marker) in _ONSET_STYLES.items():
        matching = [(position, search) for position, search in located if search["status"] == status]
        positions = [position for position, _ in matching]
        values = [float(search["value"]) for _, search in matching]
        notes = [str(search["note"]) for _, search in matching]
        series.append(computed(positions, values, group, name, notes=notes, marker=marker))
    return series


def on_skin(label: str, corners: Array, values: Array | NDArray[np.intp]) -> CellMap:
    """A value on each outer face of a body, in an oblique view."""
    order, polygons, shade = drawing.in_view(drawing.Skin(corners, np.arange(len(corners))))
    return CellMap(label, polygons, corners[order].mean(axis=1), values[order], shade)


def verdict_words(state: BodyState | None) -> str:
    """What became of a body, and at which load it is shown."""
    if state is None:
        return "no answer"
    if state["verdict"] == "stable":
        return "stands; shown under the full load"
    how = f"({state['mode']}) by {state['criterion']}"
    return f"fails {how} at {state['onset']:.3f} of the load; shown at {state['load_factor']:.3f}"
