"""Meshes made from other meshes: set side by side as separate bodies, welded, or renamed."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import scipy
from numpy.typing import NDArray

from meshes.mesh.arrays import Mesh


def together(*bodies: Mesh) -> Mesh:
    """One mesh of several bodies, which share no nodes.

    Args:
        bodies: meshes of one cell type. No two may use the same name.

    Returns:
        A mesh with all their regions and surfaces. Nodes and cells are numbered body by body.
    """
    regions: dict[str, NDArray[np.int64]] = {}
    surfaces: dict[str, NDArray[np.int64]] = {}
    cells = []
    first_node = 0
    first_cell = 0
    for body in bodies:
        if repeated := [*(regions.keys() & body.regions), *(surfaces.keys() & body.surfaces)]:
            raise ValueError(f"two bodies use the name '{min(repeated)}'; rename one")
        regions |= {name: members + first_cell for name, members in body.regions.items()}
        surfaces |= {name: faces + first_node for name, faces in body.surfaces.items()}
        cells.append(body.cells + first_node)
        first_node += len(body.points)
        first_cell += len(body.cells)
    points = np.concatenate([body.points for body in bodies])
    return replace(bodies[0], points=points, cells=np.concatenate(cells), regions=regions, surfaces=surfaces)


def welded(mesh: Mesh) -> Mesh:
    """The mesh with one node where bodies have several. The nodes of the first body keep their numbers."""
    pairs = scipy.spatial.KDTree(mesh.points).query_pairs(1e-9 * np.ptp(mesh.points), output_type="ndarray")
    first = np.arange(len(mesh.points))
    np.minimum.at(first, pairs[:, 1], pairs[:, 0])
    distinct_nodes, numbers = np.unique(first, return_inverse=True)
    surfaces = {name: numbers[faces] for name, faces in mesh.surfaces.items()}
    return replace(mesh, points=mesh.points[distinct_nodes], cells=numbers[mesh.cells], surfaces=surfaces)


def renamed(mesh: Mesh, names: Mapping[str, str]) -> Mesh:
    """Rename regions and surfaces, and drop the others.

    Args:
        mesh: the mesh, which is not changed.
        names: the new name for each old one that is to stay.

    Returns:
        The same cells, with only those regions and surfaces.
    """
    return replace(
        mesh,
        regions={names[old]: cells for old, cells in mesh.regions.items() if old in names},
        surfaces={names[old]: faces for old, faces in mesh.surfaces.items() if old in names},
    )
