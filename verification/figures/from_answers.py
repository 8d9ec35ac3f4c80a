"""The answers of searches and pushes, as series, maps and words."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from fem.parallel.arrays import Array
from verification.figures.layout import CellMap, Panel, Series, computed
from verification.reporting import drawing
from verification.reporting.yield_legend import YIELD_LEGEND
from verification.solves.answers import BodyState, OnsetSearch
from verification.suite.thesis import onset_words

ACTIVE = "shearing actively"
_SHEAR_LEGEND = {
    "elastic": YIELD_LEGEND["elastic"],
    "at yield, now or earlier": YIELD_LEGEND["yielded earlier"],
    ACTIVE: YIELD_LEGEND["shear now"],
}
# The name and the marker of a search's point, by its status.
_ONSET_STYLES = {"found": ("", "o"), "always_stable": ("At most this", "v"), "always_failed": ("More than this", "^")}


def found_values(searches: Sequence[OnsetSearch | None]) -> Array:
    """Each search's onset; not a number for a bound, or for no answer."""
    return np.array([search["value"] if search and search["status"] == "found" else math.nan for search in searches])


def onsets(x: Sequence[float], searches: Sequence[OnsetSearch | None], group: str = "") -> list[Series]:
    """Three series from a search at each x: the onsets with their brackets, the upper bounds and the lower bounds."""
    series = []
    for status, (name, marker) in _ONSET_STYLES.items():
        located = zip(x, searches, strict=True)
        matching = {at: search for at, search in located if (search["status"] if search else "found") == status}
        values = [float(search["value"]) if search else math.nan for search in matching.values()]
        notes = [onset_words(search) or "no answer" for search in matching.values()]
        brackets = [_bracket(search) for search in matching.values()]
        points = computed(list(matching), values, group, name, notes=notes, marker=marker)
        series.append(replace(points, brackets=brackets))
    return series


def bounds_words(panels: Sequence[Panel]) -> str:
    """A sentence that owns up to any bounds, which a caption's differences leave out."""
    names = [name for status, (name, _) in _ONSET_STYLES.items() if status != "found"]
    if not any(series.name in names and series.visible for panel in panels for series in panel.series):
        return ""
    return "A triangle is a bound, from a search that reached the end of its range. The differences leave it out."


def _bracket(search: OnsetSearch | None) -> tuple[float, float]:
    return (search["failed_at"], search["stable_at"]) if search else (math.nan, math.nan)


def on_skin(label: str, corners: Array, values: Array | NDArray[np.intp]) -> CellMap:
    """A value on each outer face of a body, in an oblique view whose front is the plane of least y."""
    box = np.array([corners.min(axis=(0, 1)), corners.max(axis=(0, 1))])
    from_the_front = corners - [0.0, box[0, 1], 0.0]
    order, polygons, shade = drawing.in_view(drawing.Skin(from_the_front, np.arange(len(corners))))
    return CellMap(label, polygons, corners[order].mean(axis=1), values[order], shade, box=box)


def shear_map(corners: Array, yield_state: NDArray[np.integer], active_shear: NDArray[np.integer]) -> CellMap:
    """Which outer faces' cells shear actively, which is what a band of shear is made of."""
    classes = np.where(active_shear > 0, 2, yield_state > 0)
    return replace(on_skin("Shear", corners, classes), legend=_SHEAR_LEGEND)


def verdict_words(state: BodyState | None) -> str:
    """What became of a body under the full load."""
    if state is None:
        return "no answer"
    moved = f"{1e3 * state['farthest']:.3g} mm"
    if state["verdict"] == "stable":
        return f"stands, at {moved}"
    if state["carried"] >= 1:
        return f"yield coalesces, at {moved}"
    how = "runs away" if state["criterion"] == "displacement jump" else "yield coalesces"
    return f"{how} under {math.floor(1000 * state['carried']) / 10:g}% of the load"
