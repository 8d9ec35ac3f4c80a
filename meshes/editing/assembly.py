"""Meshes made from other meshes: moved, or set side by side as separate bodies."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import scipy
from numpy.typing import NDArray

from meshes.mesh.arrays import Mesh


def together(*bodies: Mesh) -> Mesh:
    """One mesh of several bodies, which share no nodes. No two may use the same name."""
    regions: dict[str, NDArray[np.int64]] = {}
    surfaces: dict[str, NDArray[np.int64]] = {}
    cells = []
    nodes = 0
    count = 0
    for body in bodies:
        if repeated := [*(regions.keys() & body.regions), *(surfaces.keys() & body.surfaces)]:
            raise ValueError(f"two bodies use the name '{min(repeated)}'; rename one")
        regions |= {name: members + count for name, members in body.regions.items()}
        surfaces |= {name: faces + nodes for name, faces in body.surfaces.items()}
        cells.append(body.cells + nodes)
        nodes = nodes + len(body.points)
        count = count + len(body.cells)
    points = np.concatenate([body.points for body in bodies])
    return replace(bodies[0], points=points, cells=np.concatenate(cells), regions=regions, surfaces=surfaces)


def welded(mesh: Mesh) -> Mesh:
    """The mesh with one node where bodies have several. The nodes of the first body keep their numbers."""
    pairs = scipy.spatial.KDTree(mesh.points).query_pairs(1e-9 * np.ptp(mesh.points), output_type="ndarray")
    first = np.arange(len(mesh.points))
    np.minimum.at(first, pairs[:, 1], pairs[:, 0])
    kept, numbers = np.unique(first, return_inverse=True)
    surfaces = {name: numbers[faces] for name, faces in mesh.surfaces.items()}
    return replace(mesh, points=mesh.points[kept], cells=numbers[mesh.cells], surfaces=surfaces)


def renamed(mesh: Mesh, names: Mapping[str, str]) -> Mesh:
    """The mesh with only the regions and surfaces that `names` lists, under their new names."""
    return replace(
        mesh,
        regions={names[old]: cells for old, cells in mesh.regions.items() if old in names},
        surfaces={names[old]: faces for old, faces in mesh.surfaces.items() if old in names},
    )
