"""How cells meet: their sides, their neighbours, and the smooth patches of a surface."""

import math

import numpy as np
from numpy.typing import ArrayLike, NDArray

from meshes.mesh.arrays import Mesh

type Numbers = NDArray[np.int64]
type Array = NDArray[np.float64]
type Mask = NDArray[np.bool_]

_TETRAHEDRON = [[0, 2, 1], [0, 1, 3], [1, 2, 3], [0, 3, 2]]
# Each shape's sides, anticlockwise from outside.
SIDES = {
    "hexahedron": [[0, 3, 2, 1], [4, 5, 6, 7], [0, 1, 5, 4], [1, 2, 6, 5], [2, 3, 7, 6], [3, 0, 4, 7]],
    "wedge": [[0, 2, 1], [3, 4, 5], [0, 1, 4, 3], [1, 2, 5, 4], [2, 0, 3, 5]],
    "pyramid": [[0, 3, 2, 1], [0, 1, 4], [1, 2, 4], [2, 3, 4], [3, 0, 4]],
    "tetra": _TETRAHEDRON,
    "tetra10": _TETRAHEDRON,
}
CORNERS = {"hexahedron": 8, "wedge": 6, "pyramid": 5, "tetra": 4, "tetra10": 4}
# In VTK's order of a ten-node tetrahedron's middle nodes. Gmsh swaps the last two.
EDGES = [[0, 1], [1, 2], [0, 2], [0, 3], [1, 3], [2, 3]]
# Faces that meet at a sharper angle are two walls, not one curved wall.
CREASE = math.radians(35.0)


def numbered(rows: Numbers) -> Numbers:
    """A number from zero for each row, the same for rows with the same nodes in any order."""
    ordered = np.sort(rows, axis=1).astype(np.int64)
    base = int(ordered.max(initial=0)) + 1
    # Two nodes make one key, which halves the sorting.
    last = rows.shape[1] - 1
    keys = [ordered[:, column] * base + ordered[:, min(column + 1, last)] for column in range(0, last + 1, 2)]
    order = np.lexsort(keys)
    differs_from_last = np.any([np.diff(key[order], prepend=key[order[:1]]) != 0 for key in keys], axis=0)
    numbers = np.empty(len(rows), np.int64)
    numbers[order] = np.cumsum(differs_from_last)
    return numbers


def has_distinct_nodes(rows: Numbers) -> Mask:
    """Whether each row lists no node twice."""
    return np.asarray((np.diff(np.sort(rows), axis=1) > 0).all(axis=1))


def each_once(faces: Numbers) -> Numbers:
    """The first of all rows that have the same nodes, in their order."""
    _, first = np.unique(numbered(faces), return_index=True)
    return faces[np.sort(first)]


def edge_keys(edges: Numbers, node_count: int) -> Numbers:
    """A number for each pair of nodes, the same either way round."""
    return np.asarray(edges.min(axis=-1).astype(np.int64) * node_count + edges.max(axis=-1))


def positions(tags: NDArray[np.integer], among: NDArray[np.integer]) -> Numbers:
    """Where each tag is in a list that may have gaps and any order, or -1."""
    if not len(among):
        return np.full(tags.shape, -1)
    order = np.argsort(among)
    nearest = order[np.searchsorted(among, tags, sorter=order).clip(max=len(among) - 1)]
    return np.where(among[nearest] == tags, nearest, -1)


def components(count: int, first: ArrayLike, second: ArrayLike) -> Numbers:
    """The connected component of each of `count` vertices, where each of `first` is linked to that of `second`."""
    import scipy

    ends = np.ravel(first), np.ravel(second)
    links = scipy.sparse.coo_array((np.ones(len(ends[0]), bool), ends), shape=(count, count))
    return np.asarray(scipy.sparse.csgraph.connected_components(links, directed=False)[1], dtype=np.int64)


def bodies(cells: Numbers) -> Numbers:
    """The number of the body that each cell belongs to. Bodies share no nodes."""
    return components(int(cells.max()) + 1, np.repeat(cells[:, 0], cells.shape[1]), cells)[cells[:, 0]]


def area_vectors(points: Array, faces: NDArray[np.integer]) -> Array:
    """Each face's normal times its area."""
    corners = points[faces]
    return np.asarray(np.cross(corners[:, 2] - corners[:, 0], corners[:, -1] - corners[:, 1]) / 2)


def unit(vectors: Array) -> Array:
    """Rows scaled to a length of 1; a row of zeros stays so."""
    return np.asarray(vectors / np.maximum(np.linalg.norm(vectors, axis=-1, keepdims=True), 1e-300))


def edges_of(faces: Numbers) -> Numbers:
    """Every face's edges in turn, in its own sense."""
    return np.stack([faces, np.roll(faces, -1, axis=1)], axis=2).reshape(-1, 2)


def paired(numbers: Numbers) -> tuple[Numbers, Numbers]:
    """Places that hold the same number, each with the next such place."""
    order = np.argsort(numbers, kind="stable")
    same = np.flatnonzero(np.diff(numbers[order]) == 0)
    return order[same], order[same + 1]


class Sides:
    """Every side of every hexahedron or tetrahedron.

    Attributes:
        per_cell: how many sides a cell has. Side s belongs to cell s // `per_cell`.
        nodes: each side's corners, anticlockwise from outside its cell.
        numbers: a number for each side, which is the same for sides with the same nodes.
        twin: the same face as the neighbour has it, or -1 on the outside.
    """

    def __init__(self, mesh: Mesh) -> None:
        table = SIDES[mesh.cell_type]
        self.per_cell = len(table)
        self.nodes: Numbers = mesh.cells[:, table].reshape(-1, len(table[0]))
        self.numbers = numbered(self.nodes)
        first, second = paired(self.numbers)
        self.twin = np.full(len(self.nodes), -1)
        self.twin[first] = second
        self.twin[second] = first

    @property
    def outside(self) -> Numbers:
        """The sides with no neighbour."""
        return np.flatnonzero(self.twin < 0)

    def bodies(self) -> Numbers:
        """For each cell, a number that those joined to it by faces share."""
        inner = np.flatnonzero(self.twin >= 0)
        return components(len(self.twin) // self.per_cell, inner // self.per_cell, self.twin[inner] // self.per_cell)

    def find(self, faces: Numbers) -> Numbers:
        """A side for each face, or -1 where no cell has it."""
        if not len(faces):
            return np.empty(0, np.int64)
        near = np.flatnonzero(np.isin(self.nodes, faces).all(axis=1))
        numbers = numbered(np.concatenate([self.nodes[near], faces]))
        side = np.full(numbers.max() + 1, -1)
        side[numbers[: len(near)]] = near
        return np.asarray(side[numbers[len(near) :]])

    def both(self, sides: Numbers) -> Numbers:
        """Some sides and their twins, each once."""
        return np.setdiff1d(np.concatenate([sides, self.twin[sides]]), [-1])


def patch_colours(points: Array, faces: Numbers) -> Numbers:
    """A small number for each face, which differs between smooth patches that touch across a crease."""
    import scipy

    normals = unit(area_vectors(points, faces))
    if (normals @ normals[:1].T > math.cos(CREASE / 2)).all():
        return np.zeros(len(faces), np.int64)
    first_edges, second_edges = paired(numbered(edges_of(faces)))
    first = first_edges // faces.shape[1]
    second = second_edges // faces.shape[1]
    smooth = (normals[first] * normals[second]).sum(axis=1) > math.cos(CREASE)
    patches = components(len(faces), first[smooth], second[smooth])
    patch_of_corner = np.repeat(patches, faces.shape[1])
    patch_nodes = scipy.sparse.coo_array((np.ones(faces.size), (patch_of_corner, faces.ravel()))).tocsr()
    touching = (patch_nodes @ patch_nodes.T).tocsr()
    colours = np.full(patches.max() + 1, -1)
    for patch in range(len(colours)):
        taken = colours[touching.indices[touching.indptr[patch] : touching.indptr[patch + 1]]]
        colours[patch] = np.setdiff1d(np.arange(len(taken) + 1), taken)[0]
    return np.asarray(colours[patches])
