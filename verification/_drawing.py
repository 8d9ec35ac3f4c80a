"""Pictures of meshes and fields by Matplotlib alone, so that reports need no graphics driver."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.collections import PolyCollection
from matplotlib.colors import to_rgba_array
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from numpy.typing import NDArray

from meshes import Mesh
from meshes._prism import FACES, unshared
from verification._charts import canvas

# An oblique view: the plane y = 0 keeps its true shape, and depth runs up and to the right.
_OBLIQUE = np.array([[1.0, 0.0], [0.75, 0.3], [0.0, 1.0]])
_TOWARDS_VIEWER = np.array([0.75, -1.0, 0.3])


def cells(mesh: Mesh, values: NDArray[Any] | None = None, label: str = "", colours: str = "viridis") -> Figure:
    """The mesh's visible faces, coloured by a value for each cell if there is one."""
    figure, faces, owners = _outside(mesh)
    if values is None:
        sprayed = np.isin(owners, mesh.regions.get("shotcrete", []))
        faces.set_facecolor(list(np.where(sprayed, "#9fb4c7", "#e4dccb")))
    else:
        faces.set(array=values[owners], cmap=colours, clim=(min(0.0, values.min()), values.max() or 1.0))
        figure.colorbar(faces, label=label, location="bottom", shrink=0.6, aspect=35)
    return figure


def classes(mesh: Mesh, kinds: NDArray[Any], legend: Mapping[str, str]) -> Figure:
    """The visible faces, coloured by each cell's place in a legend of names and colours."""
    figure, faces, owners = _outside(mesh)
    faces.set_facecolor(list(to_rgba_array(list(legend.values()))[kinds[owners]]))
    swatches = [Patch(facecolor=colour, edgecolor="grey", label=name) for name, colour in legend.items()]
    figure.legend(handles=swatches, loc="outside lower center", ncols=len(swatches), frameon=False)
    return figure


def _outside(mesh: Mesh) -> tuple[Figure, PolyCollection, NDArray[np.intp]]:
    """Draw the boundary faces that look at the viewer, farthest first, and return the cell of each."""
    # Rock around the drift would hide what is in it, and so would a face where two bodies meet.
    drawn_cells = np.setdiff1d(np.arange(len(mesh.cells)), mesh.regions.get("rock", []))
    faces = mesh.cells[drawn_cells][:, FACES].reshape(-1, 4)
    _, places = np.unique(np.round(mesh.points / np.ptp(mesh.points), 7), axis=0, return_inverse=True)
    outer = unshared(places[faces])
    corners = mesh.points[faces[outer]]
    normals = np.cross(corners[:, 2] - corners[:, 0], corners[:, 3] - corners[:, 1])
    facing = normals @ _TOWARDS_VIEWER > 0
    outer, corners, normals = outer[facing], corners[facing], normals[facing]
    receding = -normals[:, 1] < 0.5 * np.linalg.norm(normals, axis=1)
    order = np.argsort(corners.mean(axis=1) @ _TOWARDS_VIEWER)

    across, up = np.ptp(corners.reshape(-1, 3) @ _OBLIQUE, axis=0)
    figure, axes = canvas(height=min(8.0 * up / across, 5.0) + 1.4)
    drawn = PolyCollection(list(corners[order] @ _OBLIQUE), edgecolors=(0, 0, 0, 0.35), linewidths=0.3)
    axes.add_collection(drawn)
    shade = PolyCollection(list(corners[receding] @ _OBLIQUE), facecolors=(0, 0, 0, 0.18), linewidths=0)
    axes.add_collection(shade)
    axes.autoscale()
    axes.set(aspect="equal", xlabel="Along the drift (m)", ylabel="Height on the front face (m)")
    axes.spines[["top", "right"]].set_visible(False)
    return figure, drawn, drawn_cells[outer[order] // len(FACES)]
