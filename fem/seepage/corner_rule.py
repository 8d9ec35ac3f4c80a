"""Integration at the cells' corners.

It links a brick's nodes along its edges alone, so that even a flat one cannot make water run uphill.
"""

from typing import NamedTuple

import numpy as np

from fem.parallel.arrays import Array, Numbers
from fem.parallel.backend import basix, ufl
from fem.parallel.collectives import on_any_rank
from fem.parallel.forms import at_points
from fem.parallel.partition import Partition


class Corners(NamedTuple):
    """Some cells at their corners.

    Attributes:
        gradients: of the shape functions, by cell, corner, direction and node.
        weights: of each corner in an integral over its cell.
        volumes: each node's share of its cell's volume.
    """

    gradients: Array
    weights: Array
    volumes: Array


class CornerRule:
    """Compiled once for a partition, and evaluated for each stage's cells."""

    def __init__(self, partition: Partition) -> None:
        self._mesh = partition.mesh
        corners = basix.geometry(self._mesh.basix_cell())
        points, self._gauss_weights = basix.make_quadrature(self._mesh.basix_cell(), 3)
        self._shapes = partition.space.element.basix_element.tabulate(0, points)[0, :, :, 0]
        self._gradient = at_points(ufl.grad(ufl.TestFunction(partition.space)), corners)
        self._jacobian = at_points(ufl.JacobianDeterminant(self._mesh), np.vstack([corners, points]))

    def on(self, cells: Numbers) -> Corners:
        """Some of this rank's cells. All ranks call it together."""
        mesh = self._mesh
        listed = cells.astype(np.int32)
        gauss_points, corners = self._shapes.shape
        determinants = self._jacobian.eval(mesh, listed).reshape(len(cells), corners + gauss_points)
        # Either handedness will do, but not both in one cell.
        if on_any_rank(mesh.comm, determinants * determinants[:, :1] <= 0):
            raise ValueError("the mesh has flat or tangled cells")
        gradients = self._gradient.eval(mesh, listed).reshape(len(cells), corners, 3, corners)
        gradients[np.abs(gradients) < 1e-11 * np.abs(gradients).max(axis=2, keepdims=True, initial=0)] = 0.0
        sizes = np.abs(determinants)
        weights = sizes[:, :corners] * self._gauss_weights.sum() / corners
        if mesh.basix_cell() == basix.CellType.prism:
            weights *= _on_upright_edges(gradients)
        return Corners(gradients, weights, (sizes[:, corners:] * self._gauss_weights) @ self._shapes)


def _on_upright_edges(gradients: Array) -> Array:
    """Factors that move a wedge's weights onto the upright side of its triangle, where it has one.

    Two such wedges then act as one brick. Otherwise a sheared wedge passes falling water along its length.
    """
    lean = np.abs(gradients[:, 0, 2, :3] + gradients[:, 0, 2, 3:])
    upright = lean > 1e-9 * np.abs(gradients[:, 0]).max(axis=(1, 2))[:, None]
    return np.tile(np.where(upright.sum(axis=1, keepdims=True) == 2, 1.5 * upright, 1.0), 2)
