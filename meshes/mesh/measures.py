"""Volumes of cells, and where a point lies among them."""

from collections.abc import Callable
from typing import Any

import numpy as np

from meshes.mesh.arrays import Mesh
from meshes.mesh.topology import CORNERS, EDGES, SIDES, Array, Numbers, area_vectors

_CUBE = np.array([[0, 0, 0], [1, 0, 0], [1, 1, 0], [0, 1, 0], [0, 0, 1], [1, 0, 1], [1, 1, 1], [0, 1, 1]])


def volumes(points: Array, cells: Numbers, shape: str) -> Array:
    """Each cell's volume between its corners, negative if it is inside out."""
    total = np.zeros(len(cells))
    for side in SIDES[shape]:
        arms = points[cells[:, side]].mean(axis=1) - points[cells[:, 0]]
        total += (arms * area_vectors(points, cells[:, side])).sum(axis=1) / 3
    return total


def centres(mesh: Mesh) -> Array:
    """The mean of each cell's corners."""
    return np.asarray(mesh.points[mesh.cells[:, : CORNERS[mesh.cell_type]]].mean(axis=1))


def _trilinear(at: Any) -> Any:
    return np.where(_CUBE, at[..., None, :], 1 - at[..., None, :]).prod(axis=-1)


def _linear(at: Any) -> Any:
    return np.concatenate([1 - at.sum(axis=-1, keepdims=True), at], axis=-1)


def _quadratic(at: Any) -> Any:
    shares = _linear(at)
    return np.concatenate([shares * (2 * shares - 1), 4 * shares[..., EDGES].prod(axis=-1)], axis=-1)


# The weights of a cell's nodes at reference coordinates.
WEIGHTS: dict[str, Callable[[Any], Any]] = {"hexahedron": _trilinear, "tetra": _linear, "tetra10": _quadratic}


def slopes(shape: str, at: Array) -> Array:
    """The weights' derivatives (..., direction, node). A complex step is exact for polynomials."""
    return np.asarray(WEIGHTS[shape](at[..., None, :] + 1e-30j * np.eye(3)).imag / 1e-30)


def located(mesh: Mesh, point: Array, reach: float = 0.05) -> tuple[Numbers, Array]:
    """The cells that hold a point, with their nodes' weights there.

    Failing those, the nearest cell that is within `reach` of its own size.
    """
    low = np.full((len(mesh.cells), 3), np.inf)
    high = np.full((len(mesh.cells), 3), -np.inf)
    for nodes in mesh.cells.T:
        low = np.minimum(low, mesh.points[nodes])
        high = np.maximum(high, mesh.points[nodes])
    sizes = (high - low).max(axis=1, keepdims=True)
    near = np.flatnonzero(((low - reach * sizes <= point) & (point <= high + reach * sizes)).all(axis=1))
    shape = mesh.cell_type
    arms = mesh.points[mesh.cells[near]] - point
    at = np.full((len(near), 3), 0.25)
    for _ in range(12):
        miss = np.einsum("cn,cnx->cx", WEIGHTS[shape](at), arms)
        at = (at - np.einsum("cx,cxd->cd", miss, np.linalg.pinv(slopes(shape, at) @ arms))).clip(0, 1)
        if shape != "hexahedron":
            at /= np.maximum(at.sum(axis=1, keepdims=True), 1.0)
    weights = WEIGHTS[shape](at)
    gaps = np.linalg.norm(np.einsum("cn,cnx->cx", weights, arms), axis=1) / sizes[near, 0]
    kept = gaps <= min(gaps.min(initial=np.inf) + 1e-6, reach)
    return near[kept], weights[kept]
