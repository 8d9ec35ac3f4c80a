"""Pieces that several papers' figures share."""

import tomllib
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from verification.case.inputs import with_values
from verification.figures.sheet import Map, Panel, Series, computed
from verification.figures.solves import Found
from verification.problems.registry import PROBLEMS
from verification.reporting import drawing
from verification.reporting.yield_legend import YIELD_LEGEND, yield_class

FROM_ZERO = {"ylim": (0, None)}
# The floor's friction angle over the waste rock's, up to which Rankine's stresses in a slope's toe come near slip.
_SLIPPERY = 0.45
_BOUNDS = {"always_stable": ("At most this", "v"), "always_failed": ("More than this", "^")}


def case_of(kind: str, tables: Mapping[str, Any]) -> Any:
    """A case from its tables, which may have dotted keys."""
    return PROBLEMS[kind].case.from_mapping(with_values({"format": 1, "kind": kind}, tables))


def example(kind: str) -> Any:
    """The case that `stopelab new` prints."""
    return case_of(kind, tomllib.loads(PROBLEMS[kind].examples[kind].read_text(encoding="utf-8")))


def for_its_floor(case: Any) -> Any:
    """On a slippery floor, give a barricade's long top the default cells' length, which sliding does not notice.

    The toe of a slope at rest spreads on such a floor. Shorter cells show that, and then find no equilibrium.
    """
    if case.interface.friction_angle > _SLIPPERY * case.waste_rock.friction_angle:
        return case
    _, *others = case.mesh.size
    return case.changed({"mesh.size": [0.08 * case.geometry.height, *others], "mesh.fewest_along": 8})


def onsets(x: Sequence[float], searches: Sequence[Found], group: str = "") -> list[Series]:
    """What some searches found. One that reached the end of its range is drawn as a bound."""
    series = []
    for status, (name, marker) in {"found": ("", "o"), **_BOUNDS}.items():
        chosen = [
            (at, each) for at, each in zip(x, searches, strict=True) if (each["status"] if each else "found") == status
        ]
        values = [float(each["value"]) if each else np.nan for _, each in chosen]
        notes = [str(each["note"]) if each else "no answer" for _, each in chosen]
        series.append(computed([at for at, _ in chosen], values, group, name, notes=notes, marker=marker))
    return series


def on_skin(label: str, corners: Any, values: Any, **style: Any) -> Map:
    """A value on each outer face of a body, in an oblique view."""
    order, polygons, shade = drawing.in_view(drawing.Skin(corners, np.arange(len(corners))))
    return Map(label, polygons, corners[order].mean(axis=1), values[order], shade, **style)


def verdict_words(state: Found) -> str:
    """What became of a body, and at which load it is shown."""
    if not state:
        return "no answer"
    if state["verdict"] == "stable":
        return "stands; shown under the full load"
    how = f"({state['mode']}) by {state['criterion']}"
    return f"fails {how} at {state['onset']:.3f} of the load; shown at {state['load_factor']:.3f}"


def barricade_panel(title: str, state: Found, flac3d: str) -> Panel:
    """The thesis's view: displacement on the back half, and the yield state on the front half."""
    maps = []
    if state:
        corners = state["corners"]
        moved = 1e3 * state["displacement"][:, 0]
        maps = [
            on_skin("x displacement (mm)", corners, moved, own_scale=True),
            on_skin(
                "Yield state", corners[:, ::-1] * [1, -1, 1], yield_class(state["yield_state"]), legend=YIELD_LEGEND
            ),
        ]
    title = f"{title}\nComputed here: {verdict_words(state)}\nFLAC3D, published: {flac3d}"
    return Panel(title, "Along the drift (m)", "Height (m)", maps=maps)


STATE_CAPTION = (
    "The fill is on the left. The back half shows displacement, and the front half the yield state. The model controls "
    "the load's work and stops at the jump, so it does not show the metres that FLAC3D's run on to."
)
