"""Making tetrahedra of other shapes, and giving them middle nodes."""

from dataclasses import replace

import numpy as np

from meshes.mesh.arrays import Mesh
from meshes.mesh.topology import EDGES, SIDES, Numbers, numbered


def triangles(faces: Numbers) -> Numbers:
    """Each face's triangles (face, triangle, node). A quadrangle is cut from its lowest node, alike from both sides."""
    if faces.shape[1] == 3:
        return faces[:, None]
    turned = np.take_along_axis(faces, (faces.argmin(axis=1)[:, None] + np.arange(4)) % 4, axis=1)
    return turned[:, [[0, 1, 2], [0, 2, 3]]]


def distinct(rows: Numbers) -> Numbers:
    """The rows that list no node twice."""
    return np.flatnonzero((np.diff(np.sort(rows), axis=1) > 0).all(axis=1))


def split(cells: Numbers, shape: str) -> tuple[Numbers, Numbers]:
    """Tetrahedra that match across cells, and the cell that each came from. Cells may be collapsed."""
    if shape == "tetra":
        return cells, np.arange(len(cells))
    bases = np.concatenate([triangles(cells[:, side]) for side in SIDES[shape]], axis=1)
    parents = np.repeat(np.arange(len(cells)), bases.shape[1])
    cones = np.column_stack([cells.min(axis=1)[parents], bases.reshape(-1, 3)])
    kept = distinct(cones)
    return cones[kept], parents[kept]


def quadratic(mesh: Mesh) -> Mesh:
    """Four-node tetrahedra as the ten-node ones that `fem.Solid` takes. Any other mesh is returned as it is."""
    if mesh.cell_type != "tetra":
        return mesh
    edges = mesh.cells[:, EDGES].reshape(-1, 2)
    numbers = numbered(edges)
    middles = np.empty((numbers.max() + 1, 3))
    middles[numbers] = mesh.points[edges].mean(axis=1)
    cells = np.column_stack([mesh.cells, len(mesh.points) + numbers.reshape(-1, 6)])
    return replace(mesh, points=np.concatenate([mesh.points, middles]), cells=cells, cell_type="tetra10")


def linear(mesh: Mesh) -> Mesh:
    """Ten-node tetrahedra by their corners alone. Any other mesh is returned as it is."""
    return compacted(replace(mesh, cells=mesh.cells[:, :4], cell_type="tetra")) if mesh.cell_type == "tetra10" else mesh


def compacted(mesh: Mesh) -> Mesh:
    """The mesh without the nodes that no cell uses."""
    used = np.zeros(len(mesh.points), bool)
    used[mesh.cells] = True
    numbers = np.cumsum(used) - 1
    surfaces = {name: numbers[faces] for name, faces in mesh.surfaces.items()}
    return replace(mesh, points=mesh.points[used], cells=numbers[mesh.cells], surfaces=surfaces)
