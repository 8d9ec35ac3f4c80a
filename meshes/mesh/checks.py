"""What makes a mesh unfit to solve on, said with the cell or the place at fault."""

from collections.abc import Callable

import numpy as np
import scipy

from meshes.mesh.arrays import Mesh, MeshError
from meshes.mesh.measures import shape_gradients
from meshes.mesh.topology import CORNERS, Array, Numbers, Sides, area_vectors, has_distinct_nodes, unit

# A cell is flat when its Jacobian is this share of the cube of its size.
_FLAT = 1e-12
_GAUSS = {
    "hexahedron": 0.5 + (np.indices((2, 2, 2)).reshape(3, -1).T - 0.5) / 3**0.5,
    "tetra": np.full((1, 3), 0.25),
    "tetra10": 0.1381966 + 0.4472136 * np.eye(4, 3),
}
# In m. A larger coordinate is a damaged number.
LARGEST_COORDINATE = 1e12
_REMESH = "mend it where the mesh was made"


def place(point: Array) -> str:
    """Coordinates to the millimetre."""
    return f"({', '.join(f'{round(float(value), 3) + 0.0:.12g}' for value in point)})"


def check(mesh: Mesh, name: Callable[[int], str] = "cell {}".format) -> None:
    """Raise `MeshError` unless a mesh of hexahedra or tetrahedra is fit to solve on.

    Args:
        mesh: the mesh, whose cells and named faces are checked.
        name: what a message calls the cell with a given number.
    """
    if mesh.cell_type not in _GAUSS:
        raise MeshError(f"has '{mesh.cell_type}' cells; write it to a file and read that, which makes tetrahedra")
    check_numbers(mesh.points, mesh.cells, name)

    def refuse(cells: Numbers, fault: str, remedy: str = _REMESH) -> None:
        if len(cells):
            centre = mesh.points[mesh.cells[cells[0], : CORNERS[mesh.cell_type]]].mean(axis=0)
            more = len({name(cell) for cell in cells[:10_000]}) - 1
            others = f" (and {more:,} more)" if more else ""
            raise MeshError(f"{name(cells[0])}, at {place(centre)}{others}, {fault}; {remedy}")

    refuse(np.flatnonzero(~has_distinct_nodes(mesh.cells)), "lists a node twice")
    jacobians = _least_jacobians(mesh)
    refuse(np.flatnonzero(jacobians < -_FLAT), "is inverted or twisted", f"check the order of its nodes, or {_REMESH}")
    refuse(np.flatnonzero(jacobians <= _FLAT), "has no volume")
    sides = Sides(mesh)
    refuse(_overlapping_cells(sides)[::-1], "overlaps another cell, or is listed twice")
    for surface, faces in mesh.surfaces.items():
        astray = faces[sides.find(faces) < 0]
        if len(astray):
            centre = place(mesh.points[astray[0]].mean(axis=0))
            raise MeshError(f"surface '{surface}' has a face at {centre} that is no cell's side; {_REMESH}")


def check_numbers(points: Array, cells: Numbers, name: Callable[[int], str]) -> None:
    """Refuse a node that is not listed, or has no usable coordinates. `name` is as in `check`."""
    with_missing_node = np.flatnonzero(((cells < 0) | (cells >= len(points))).any(axis=1))
    if len(with_missing_node):
        raise MeshError(f"{name(with_missing_node[0])} uses a node that is not listed; {_REMESH}")
    usable = (np.abs(points) < LARGEST_COORDINATE).all(axis=1)
    with_unusable_node = np.flatnonzero(~usable[cells].all(axis=1))
    if len(with_unusable_node):
        raise MeshError(f"{name(with_unusable_node[0])} has a node whose coordinates are not usable numbers; {_REMESH}")


def _least_jacobians(mesh: Mesh) -> Array:
    """Each cell's least Jacobian among its Gauss points, over the cube of its size."""
    arms = mesh.points[mesh.cells] - mesh.points[mesh.cells[:, :1]]
    gradients = shape_gradients(mesh.cell_type, _GAUSS[mesh.cell_type])
    jacobians = [np.linalg.det(at_point @ arms) for at_point in gradients]
    sizes = np.abs(arms).max(axis=(1, 2))
    return np.asarray(np.min(jacobians, axis=0) / np.maximum(sizes**3, 1e-300))


def _overlapping_cells(sides: Sides) -> Numbers:
    """The cells with a side that three cells have, or that a neighbour goes round in the same sense."""
    inner = np.flatnonzero(sides.twin >= 0)
    crowded = np.bincount(sides.numbers)[sides.numbers[inner]] > 2
    sense = np.sign(np.diff(_around_lowest(sides.nodes), axis=1))[:, 0]
    same_sense = sense[inner] == sense[sides.twin[inner]]
    return np.unique(inner[crowded | same_sense] // sides.per_cell)


def _around_lowest(faces: Numbers) -> Numbers:
    """The nodes after and before each face's lowest one. Two neighbours go round their face in opposite senses."""
    lowest = faces.argmin(axis=1)[:, None]
    return np.take_along_axis(faces, (lowest + np.array([1, -1])) % faces.shape[1], axis=1)


def cracks(points: Array, outer: Numbers) -> Numbers:
    """The outer faces that lie against another one, where two parts touch but share no nodes."""
    centres = points[outer].mean(axis=1)
    vectors = area_vectors(points, outer)
    normals = unit(vectors)
    sizes = np.sqrt(np.linalg.norm(vectors, axis=1))
    neighbour_ranks = np.arange(min(8, len(outer))) + 1
    _, near = scipy.spatial.KDTree(centres).query(centres, k=neighbour_ranks)
    apart = centres[near] - centres[:, None]
    opposed = (normals[near] * normals[:, None]).sum(axis=2) < -0.99
    coplanar = np.abs((apart * normals[:, None]).sum(axis=2)) < 1e-4 * sizes[:, None]
    within = np.linalg.norm(apart, axis=2) < 0.45 * np.maximum(sizes[near], sizes[:, None])
    return np.flatnonzero((opposed & coplanar & within).any(axis=1))
