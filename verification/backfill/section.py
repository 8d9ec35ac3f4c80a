"""Values on a stope's plane of symmetry, and pictures of them."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from numpy.typing import ArrayLike, NDArray
from scipy.interpolate import RegularGridInterpolator

import meshes
from verification.backfill.shape import Shape
from verification.reporting.charts import png
from verification.reporting.outcome import Picture

Array = NDArray[np.float64]


class Section:
    """The plane y = 0 of a stope's fill. Offsets are level distances from the stope's centre line."""

    def __init__(self, shape: Shape, mesh: meshes.Mesh) -> None:
        self._shape = shape
        self._mesh = mesh
        self._upright = mesh.points - np.outer(mesh.points[:, 2], [math.tan(math.radians(90 - shape.dip)), 0, 0])
        on_plane = mesh.points[mesh.cells, 1] < 1e-9 * shape.size
        on_plane[mesh.regions.get("barricade", [])] = False
        self.cells = np.flatnonzero(on_plane.any(axis=1))
        self._corners = mesh.cells[self.cells][on_plane[self.cells]].reshape(-1, 4)

    def in_cells(self, values: Array, offsets: ArrayLike, heights: ArrayLike, *, up_to: float = math.inf) -> Array:
        """Linear between the centres of the stope's cells under `up_to`, and straight on beyond them."""
        centres = self._upright[self._corners].mean(axis=1)
        return self._between(centres, values[self.cells], offsets, heights, up_to)

    def at_nodes(self, values: Array, offsets: ArrayLike, heights: ArrayLike) -> Array:
        """Linear between the nodes."""
        nodes = np.unique(self._corners)
        return self._between(self._upright[nodes], values[nodes], offsets, heights, math.inf)

    def _between(self, points: Array, values: Array, offsets: ArrayLike, heights: ArrayLike, up_to: float) -> Array:
        shape = self._shape
        inside = (points[:, 0] < shape.width / 2 * (1 + 1e-9)) & (
            points[:, 2] < min(up_to, shape.lifts[-1]) * (1 + 1e-9)
        )
        (xs, column), (zs, row) = (_planes(points[inside, axis], shape.size) for axis in (0, 2))
        grid = np.zeros((len(xs), len(zs), *values.shape[1:]))
        grid[column, row] = values[inside]
        if shape.half_width and xs[0] > 0:
            xs = np.append(-xs[0], xs)
            grid = np.concatenate([grid[:1], grid])
        if len(zs) == 1:
            zs = np.append(zs, 2 * zs)
            grid = np.repeat(grid, 2, axis=1)
        between = RegularGridInterpolator((xs, zs), grid, bounds_error=False, fill_value=None)
        at = np.stack(np.broadcast_arrays(offsets, heights), axis=-1)
        return np.asarray(between(at).reshape(at.shape[:-1] + values.shape[1:]))

    def outlines(self) -> Array:
        """The corners of each of `cells` on the plane, in order around it."""
        outlines = self._mesh.points[self._corners][..., ::2]
        about = outlines - outlines.mean(axis=1, keepdims=True)
        return np.take_along_axis(outlines, np.arctan2(about[..., 1], about[..., 0]).argsort()[..., None], axis=1)

    def figure(self, panels: Mapping[str, Array], placed: NDArray[Any] | None = None) -> Figure:
        """Side by side, a panel for each array over the mesh's cells or nodes, by its label."""
        mesh = self._mesh
        shown = slice(None) if placed is None else placed[self.cells] > 0
        corners = self._corners[shown]
        outlines = self.outlines()[shown]
        outlines = np.concatenate([outlines, outlines * [-1, 1]]) if self._shape.half_width else outlines
        wide, tall = np.ptp(outlines.reshape(-1, 2), axis=0)
        figure = Figure(figsize=(9.0, min(7.0 / len(panels) * tall / wide + 1.0, 5.5)), layout="constrained")
        for axes, (label, values) in zip(
            figure.subplots(1, len(panels), squeeze=False)[0], panels.items(), strict=True
        ):
            own = values[self.cells][shown] if len(values) == len(mesh.cells) else values[corners].mean(axis=1)
            faces = PolyCollection(list(outlines), edgecolors=(0, 0, 0, 0.25), linewidths=0.2)
            faces.set_array(np.resize(own, len(outlines)))
            axes.add_collection(faces)
            axes.autoscale()
            axes.set(aspect="equal", xlabel="x (m)", ylabel="Height (m)" if axes is figure.axes[0] else "")
            axes.spines[["top", "right"]].set_visible(False)
            figure.colorbar(faces, label=label, shrink=0.75, aspect=30)
        return figure

    def picture(
        self, title: str, when: str, panels: Mapping[str, Array], placed: NDArray[Any] | None = None
    ) -> Picture:
        """The `figure`, for a report."""
        caption = f"{when} Computed here on {len(self._mesh.cells):,} cells, and cut through the middle."
        return Picture(title, caption, png(self.figure(panels, placed)))


def _planes(coordinates: Array, size: float) -> tuple[Array, NDArray[np.intp]]:
    """The distinct coordinates, and which of them each is."""
    rising = np.sort(coordinates)
    distinct = rising[np.diff(rising, prepend=-np.inf) > 1e-7 * size]
    return distinct, np.searchsorted(distinct, coordinates, side="right") - 1
