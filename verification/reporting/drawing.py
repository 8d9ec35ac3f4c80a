"""Pictures of meshes and fields by Matplotlib alone, so that reports need no graphics driver."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray

from meshes import Mesh
from meshes.mesh.topology import area_vectors, unit
from meshes.shapes.prism import FACES, unshared
from verification.reporting.charts import canvas

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# An oblique view: the plane y = 0 keeps its true shape, and depth runs up and to the right.
OBLIQUE = np.array([[1.0, 0.0], [0.75, 0.3], [0.0, 1.0]])
_TOWARDS_VIEWER = np.array([0.75, -1.0, 0.3])
# The share of its colour that a face keeps when it is edge-on to the front.
_SHADE = 0.8
# Edges would blacken a mesh with more faces than this in view.
_MOST_OUTLINED = 20_000


class Skin(NamedTuple):
    """Faces that go anticlockwise from outside, the row of values that each shows, and the axes' labels."""

    corners: NDArray[np.float64]
    owners: NDArray[np.intp]
    across: str = "Along the drift (m)"
    up: str = "Height on the front face (m)"


def cells(body: Mesh | Skin, values: NDArray[np.floating], label: str = "", colours: str = "viridis") -> Figure:
    """The visible faces, coloured by a value for each cell. `colours` names a colour map."""
    from matplotlib.cm import ScalarMappable
    from matplotlib.colors import Normalize

    skin = skin_of(body)
    scale = ScalarMappable(Normalize(*colour_range(values)), colours)
    figure = _drawn(skin, np.asarray(scale.to_rgba(values[skin.owners])))
    figure.colorbar(scale, ax=figure.axes[0], label=label, location="bottom", shrink=0.6, aspect=35)
    return figure


def classes(body: Mesh | Skin, kinds: NDArray[np.integer], legend: Mapping[str, str]) -> Figure:
    """The visible faces, coloured by each cell's place in a legend of names and colours."""
    from matplotlib.colors import to_rgba_array
    from matplotlib.patches import Patch

    skin = skin_of(body)
    figure = _drawn(skin, to_rgba_array(list(legend.values()))[kinds[skin.owners]])
    swatches = [Patch(facecolor=colour, edgecolor="grey", label=name) for name, colour in legend.items()]
    figure.legend(handles=swatches, loc="outside lower center", ncols=min(len(swatches), 6), frameon=False)
    return figure


def colour_range(values: NDArray[np.floating]) -> tuple[float, float]:
    """The ends of a scale that always holds zero, and has a width even where every value is zero."""
    return min(0.0, float(values.min())), max(0.0, float(values.max())) if values.any() else 1.0


def skin_of(body: Mesh | Skin) -> Skin:
    """A body's outer faces."""
    if isinstance(body, Skin):
        return body
    # Rock around the drift would hide what is in it, and so would a face where two bodies meet.
    drawn_cells = np.setdiff1d(np.arange(len(body.cells)), body.regions.get("rock", []))
    faces = body.cells[drawn_cells][:, FACES].reshape(-1, 4)
    _, places = np.unique(np.round(body.points / np.ptp(body.points), 7), axis=0, return_inverse=True)
    outer = unshared(places[faces])
    return Skin(body.points[faces[outer]], drawn_cells[outer // len(FACES)])


def in_view(skin: Skin) -> tuple[NDArray[np.intp], NDArray[np.float64], NDArray[np.float64]]:
    """The faces that look at the viewer, farthest first: their numbers, their corners on the page, and their shade."""
    numbers = np.arange(skin.corners.size // 3).reshape(skin.corners.shape[:2])
    normals = unit(area_vectors(skin.corners.reshape(-1, 3), numbers))
    facing = np.flatnonzero(normals @ _TOWARDS_VIEWER > 0)
    order = facing[np.argsort(skin.corners[facing].mean(axis=1) @ _TOWARDS_VIEWER)]
    frontal = (-normals[order, 1:2]).clip(0, 1)
    return order, skin.corners[order] @ OBLIQUE, _SHADE + (1 - _SHADE) * frontal


def _drawn(skin: Skin, colours: NDArray[np.float64]) -> Figure:
    from matplotlib.collections import PolyCollection

    order, flat, shade = in_view(skin)
    colours = colours[order, :3] * shade
    across, up = np.ptp(flat.reshape(-1, 2), axis=0)
    figure, axes = canvas(height=min(8.0 * up / across, 5.0) + 1.4)
    edges = (0, 0, 0, 0.35) if len(flat) < _MOST_OUTLINED else "face"
    axes.add_collection(PolyCollection(list(flat), facecolors=colours, edgecolors=edges, linewidths=0.3))
    axes.autoscale()
    axes.set(aspect="equal", xlabel=skin.across, ylabel=skin.up)
    axes.spines[["top", "right"]].set_visible(False)
    return figure
