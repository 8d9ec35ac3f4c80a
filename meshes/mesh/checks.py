"""What makes a mesh unfit to solve on, said with the cell or the place at fault."""

from collections.abc import Callable

import numpy as np
import scipy

from meshes.mesh.arrays import Mesh, MeshError
from meshes.mesh.measures import slopes
from meshes.mesh.topology import CORNERS, Array, Numbers, Sides, area_vectors, unit

# A cell is flat when its Jacobian is this share of the cube of its size.
_FLAT = 1e-12
_GAUSS = {
    "hexahedron": 0.5 + (np.indices((2, 2, 2)).reshape(3, -1).T - 0.5) / 3**0.5,
    "tetra": np.full((1, 3), 0.25),
    "tetra10": 0.1381966 + 0.4472136 * np.eye(4, 3),
}
_REMESH = "mend it where the mesh was made"


def place(point: Array) -> str:
    """Coordinates to the millimetre."""
    return f"({', '.join(f'{round(float(value), 3) + 0.0:.12g}' for value in point)})"


def check(mesh: Mesh, name: Callable[[int], str] = "cell {}".format) -> None:
    """Raise `MeshError` unless a mesh of hexahedra or tetrahedra is fit to solve on.

    `name` gives the words for a cell's number.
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

    refuse(np.flatnonzero((np.diff(np.sort(mesh.cells), axis=1) == 0).any(axis=1)), "lists a node twice")
    arms = mesh.points[mesh.cells] - mesh.points[mesh.cells[:, :1]]
    jacobians = [np.linalg.det(table @ arms) for table in slopes(mesh.cell_type, _GAUSS[mesh.cell_type])]
    least = np.min(jacobians, axis=0) / np.maximum(np.abs(arms).max(axis=(1, 2)) ** 3, 1e-300)
    refuse(np.flatnonzero(least < -_FLAT), "is inverted or twisted", f"check the order of its nodes, or {_REMESH}")
    refuse(np.flatnonzero(least <= _FLAT), "has no volume")

    sides = Sides(mesh)
    inner = np.flatnonzero(sides.twin >= 0)
    turn = np.sign(np.diff(_after_lowest(sides.nodes), axis=1))[:, 0]
    overlapping = (np.bincount(sides.numbers)[sides.numbers[inner]] > 2) | (turn[inner] == turn[sides.twin[inner]])
    refuse(np.unique(inner[overlapping] // sides.each)[::-1], "overlaps another cell, or is listed twice")
    for surface, faces in mesh.surfaces.items():
        if len(astray := faces[sides.find(faces) < 0]):
            centre = place(mesh.points[astray[0]].mean(axis=0))
            raise MeshError(f"surface '{surface}' has a face at {centre} that is no cell's side; {_REMESH}")


def check_numbers(points: Array, cells: Numbers, name: Callable[[int], str]) -> None:
    """Refuse a node that is not there, or is nowhere."""
    if len(lacking := np.flatnonzero(((cells < 0) | (cells >= len(points))).any(axis=1))):
        raise MeshError(f"{name(lacking[0])} uses a node that is not listed; {_REMESH}")
    if len(lost := np.flatnonzero(~(np.abs(points) < 1e12).all(axis=1)[cells].all(axis=1))):
        raise MeshError(f"{name(lost[0])} has a node whose coordinates are not usable numbers; {_REMESH}")


def _after_lowest(faces: Numbers) -> Numbers:
    """The nodes after and before each face's lowest one. Two neighbours go round their face in opposite senses."""
    lowest = faces.argmin(axis=1)[:, None]
    return np.take_along_axis(faces, (lowest + np.array([1, -1])) % faces.shape[1], axis=1)


def cracks(points: Array, outer: Numbers) -> Numbers:
    """The outer faces that lie against another one, where two parts touch but share no nodes."""
    centres = points[outer].mean(axis=1)
    vectors = area_vectors(points, outer)
    normals = unit(vectors)
    sizes = np.sqrt(np.linalg.norm(vectors, axis=1))
    near = scipy.spatial.KDTree(centres).query(centres, k=np.arange(min(8, len(outer))) + 1)[1]
    apart = centres[near] - centres[:, None]
    opposed = (normals[near] * normals[:, None]).sum(axis=2) < -0.99
    level = np.abs((apart * normals[:, None]).sum(axis=2)) < 1e-4 * sizes[:, None]
    within = np.linalg.norm(apart, axis=2) < 0.45 * np.maximum(sizes[near], sizes[:, None])
    return np.flatnonzero((opposed & level & within).any(axis=1))
