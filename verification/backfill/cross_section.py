"""Fields on a stope's plane of symmetry, and pictures of them."""

import math
from collections.abc import Mapping

import numpy as np
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from numpy.typing import ArrayLike, NDArray
from scipy.interpolate import RegularGridInterpolator

import meshes
from meshes.mesh.topology import Array
from verification.backfill.shape import Shape
from verification.reporting.charts import png
from verification.reporting.outcome import Picture


class CrossSection:
    """The plane y = 0 of a stope's fill. Offsets are level distances from the stope's centre line, in m."""

    def __init__(self, shape: Shape, mesh: meshes.Mesh) -> None:
        self._shape = shape
        self._mesh = mesh
        lean = math.tan(math.radians(90 - shape.dip))
        self._upright_points = mesh.points - np.outer(mesh.points[:, 2], [lean, 0, 0])
        on_plane = mesh.points[mesh.cells, 1] < 1e-9 * shape.size
        on_plane[mesh.regions.get("barricade", [])] = False
        self.cells = np.flatnonzero(on_plane.any(axis=1))
        self._corners = mesh.cells[self.cells][on_plane[self.cells]].reshape(-1, 4)

    def in_cells(self, field: Array, offsets: ArrayLike, heights: ArrayLike, *, up_to: float = math.inf) -> Array:
        """Sample a field over the cells: linear between the centres of those under `up_to`, and straight on beyond."""
        centres = self._upright_points[self._corners].mean(axis=1)
        return self._interpolate(centres, field[self.cells], offsets, heights, up_to)

    def at_nodes(self, field: Array, offsets: ArrayLike, heights: ArrayLike) -> Array:
        """Sample a field over the nodes: linear between them."""
        nodes = np.unique(self._corners)
        return self._interpolate(self._upright_points[nodes], field[nodes], offsets, heights, math.inf)

    def _interpolate(
        self, points: Array, samples: Array, offsets: ArrayLike, heights: ArrayLike, up_to: float
    ) -> Array:
        shape = self._shape
        in_the_stope = points[:, 0] < shape.width / 2 * (1 + 1e-9)
        under_the_top = points[:, 2] < min(up_to, shape.lifts[-1]) * (1 + 1e-9)
        inside = in_the_stope & under_the_top
        xs, columns = _grid_lines(points[inside, 0], shape.size)
        zs, rows = _grid_lines(points[inside, 2], shape.size)
        grid = np.zeros((len(xs), len(zs), *samples.shape[1:]))
        grid[columns, rows] = samples[inside]
        if shape.half_width and xs[0] > 0:
            # Mirror the first column across the centre line.
            xs = np.append(-xs[0], xs)
            grid = np.concatenate([grid[:1], grid])
        if len(zs) == 1:
            # One layer of cells is uniform in height.
            zs = np.append(zs, 2 * zs)
            grid = np.repeat(grid, 2, axis=1)
        interpolator = RegularGridInterpolator((xs, zs), grid, bounds_error=False, fill_value=None)
        targets = np.stack(np.broadcast_arrays(offsets, heights), axis=-1)
        return np.asarray(interpolator(targets).reshape(targets.shape[:-1] + samples.shape[1:]))

    def outlines(self) -> Array:
        """The x and z of the corners of each of `cells` on the plane, in order around it."""
        outlines = self._mesh.points[self._corners][..., ::2]
        from_centre = outlines - outlines.mean(axis=1, keepdims=True)
        order = np.arctan2(from_centre[..., 1], from_centre[..., 0]).argsort()
        return np.take_along_axis(outlines, order[..., None], axis=1)

    def figure(self, panels: Mapping[str, Array], placed: NDArray[np.uint8] | None = None) -> Figure:
        """Side by side, a panel for each field over the cells or the nodes, by its label. Only `placed` cells show."""
        shown = slice(None) if placed is None else placed[self.cells] > 0
        corners = self._corners[shown]
        outlines = self.outlines()[shown]
        if self._shape.half_width:
            outlines = np.concatenate([outlines, outlines * [-1, 1]])
        width, height = np.ptp(outlines.reshape(-1, 2), axis=0)
        figure = Figure(figsize=(9.0, min(7.0 / len(panels) * height / width + 1.0, 5.5)), layout="constrained")
        row_of_axes = figure.subplots(1, len(panels), squeeze=False)[0]
        for axes, (label, field) in zip(row_of_axes, panels.items(), strict=True):
            is_by_cell = len(field) == len(self._mesh.cells)
            colours = field[self.cells][shown] if is_by_cell else field[corners].mean(axis=1)
            faces = PolyCollection(list(outlines), edgecolors=(0, 0, 0, 0.25), linewidths=0.2)
            faces.set_array(np.resize(colours, len(outlines)))
            axes.add_collection(faces)
            axes.autoscale()
            axes.set(aspect="equal", xlabel="x (m)", ylabel="Height (m)" if axes is figure.axes[0] else "")
            axes.spines[["top", "right"]].set_visible(False)
            figure.colorbar(faces, label=label, shrink=0.75, aspect=30)
        return figure

    def picture(
        self, title: str, when: str, panels: Mapping[str, Array], placed: NDArray[np.uint8] | None = None
    ) -> Picture:
        """The `figure`, for a report. The sentence `when` starts its caption."""
        caption = f"{when} Computed here on {len(self._mesh.cells):,} cells, and cut through the middle."
        return Picture(title, caption, png(self.figure(panels, placed)))


def _grid_lines(coordinates: Array, cell_size: float) -> tuple[Array, NDArray[np.intp]]:
    """The distinct coordinates, and which of them each is."""
    rising = np.sort(coordinates)
    distinct = rising[np.diff(rising, prepend=-np.inf) > 1e-7 * cell_size]
    return distinct, np.searchsorted(distinct, coordinates, side="right") - 1
