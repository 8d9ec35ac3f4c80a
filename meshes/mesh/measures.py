"""Volumes and quality of cells, and where a point lies among them."""

import math

import numpy as np
from numpy.typing import NDArray

from meshes.mesh.arrays import Mesh
from meshes.mesh.topology import CORNERS, EDGES, SIDES, Array, Numbers, area_vectors

type _RealOrComplex = NDArray[np.inexact]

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


def _trilinear(reference: _RealOrComplex) -> _RealOrComplex:
    coordinates = reference[..., None, :]
    return np.asarray(np.where(_CUBE, coordinates, 1 - coordinates).prod(axis=-1))


def _linear(reference: _RealOrComplex) -> _RealOrComplex:
    return np.concatenate([1 - reference.sum(axis=-1, keepdims=True), reference], axis=-1)


def _quadratic(reference: _RealOrComplex) -> _RealOrComplex:
    barycentric = _linear(reference)
    of_corners = barycentric * (2 * barycentric - 1)
    of_middles = 4 * barycentric[..., EDGES].prod(axis=-1)
    return np.concatenate([of_corners, of_middles], axis=-1)


# The weights of a cell's nodes at reference coordinates.
_SHAPE_FUNCTIONS = {"hexahedron": _trilinear, "tetra": _linear, "tetra10": _quadratic}


def shape_gradients(cell_type: str, reference: Array) -> Array:
    """The shape functions' derivatives (..., direction, node). A complex step is exact for polynomials."""
    stepped = reference[..., None, :] + 1e-30j * np.eye(3)
    return np.asarray(_SHAPE_FUNCTIONS[cell_type](stepped).imag / 1e-30)


def tetrahedron_quality(points: Array, cells: Numbers) -> Array:
    """1 for a regular tetrahedron, 0 for a flat one, and negative inside out."""
    mean_squared_edge = (np.diff(points[cells[:, EDGES]], axis=2) ** 2).sum(axis=(1, 2, 3)) / 6
    return np.asarray(6 * math.sqrt(2) * volumes(points, cells, "tetra") / mean_squared_edge**1.5)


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
    arms = mesh.points[mesh.cells[near]] - point
    weights = _nearest_weights(mesh.cell_type, arms)
    gaps = np.linalg.norm(np.einsum("cn,cnx->cx", weights, arms), axis=1) / sizes[near, 0]
    nearest = gaps <= min(gaps.min(initial=np.inf) + 1e-6, reach)
    return near[nearest], weights[nearest]


def _nearest_weights(cell_type: str, arms: Array) -> Array:
    """The nodes' weights at the place in each cell from which their `arms` count, by Newton's method kept inside."""
    shape_functions = _SHAPE_FUNCTIONS[cell_type]
    reference = np.full((len(arms), 3), 0.25)
    for _ in range(12):
        miss = np.einsum("cn,cnx->cx", shape_functions(reference), arms)
        inverse_jacobians = np.linalg.pinv(shape_gradients(cell_type, reference) @ arms)
        reference = (reference - np.einsum("cx,cxd->cd", miss, inverse_jacobians)).clip(0, 1)
        if cell_type != "hexahedron":
            reference /= np.maximum(reference.sum(axis=1, keepdims=True), 1.0)
    return np.asarray(shape_functions(reference), dtype=float)
