"""Opening a mesh along inner surfaces, so that an interface can join the two sides."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from meshes.mesh.arrays import Mesh
from meshes.mesh.topology import SIDES, Array, Numbers, Sides, area_vectors, components, paired, unit

# No real surface is square to this, so it tells any two sides apart.
_ASKEW = np.array([0.3111, 0.5237, 0.7931])


def parted(mesh: Mesh, far_sides: Mapping[str, str], stiffness: Array) -> Mesh:
    """Give each side of some inner surfaces its own nodes. Where such a surface ends inside, its rim stays whole.

    Each surface keeps the side whose cells have the lower `stiffness`; `far_sides` names the other.
    """
    sides = Sides(mesh)
    found = {name: sides.find(faces) for name, faces in mesh.surfaces.items()}
    cells, origins = _unjoined(mesh, sides, sides.both(np.concatenate([found[name] for name in far_sides])))
    faces = cells[:, SIDES[mesh.cell_type]].reshape(sides.nodes.shape)
    points = mesh.points[origins]
    doubled = np.bincount(origins)[origins] > 1
    opened = (sides.twin >= 0) & (np.sort(faces) != np.sort(faces[sides.twin])).any(axis=1)
    surfaces = {name: faces[np.union1d(own, sides.twin[own[opened[own]]])] for name, own in found.items()}
    for name, far in far_sides.items():
        own = found[name][opened[found[name]]]
        both = np.concatenate([own, sides.twin[own]])
        face, corner = np.nonzero(doubled[faces[both]])
        sheets = components(len(both), *(face[at] for at in paired(faces[both][face, corner])))
        sizes = np.bincount(sheets)
        softness = np.round(np.bincount(sheets, np.log(stiffness[both // sides.each])) / sizes, 6)
        facing = np.bincount(sheets, unit(area_vectors(points, faces[both])) @ _ASKEW) / sizes
        ours, theirs = (softness + 1e-7 * facing)[sheets].reshape(2, -1)
        near = np.where(ours <= theirs, own, sides.twin[own])
        surfaces |= {name: faces[near], far: faces[sides.twin[near]]}
    return replace(mesh, points=points, cells=cells, surfaces=surfaces)


def _unjoined(mesh: Mesh, sides: Sides, cut: Numbers) -> tuple[Numbers, Numbers]:
    """The cells, with one node for each fan of them that hangs together around it; and each node's old number."""
    cells = mesh.cells
    each = mesh.cells.shape[1]
    affected = np.zeros(len(mesh.points), bool)
    here = cells[cut // sides.each]
    there = cells[sides.twin[cut] // sides.each]
    affected[here[(here[:, :, None] == there[:, None]).any(axis=2)]] = True
    whole = np.setdiff1d(np.flatnonzero((sides.twin >= 0) & affected[sides.nodes].any(axis=1)), cut)
    first = whole // sides.each
    second = sides.twin[whole] // sides.each
    pair, ours, theirs = np.nonzero(cells[first][:, :, None] == cells[second][:, None])
    fans = components(cells.size, first[pair] * each + ours, second[pair] * each + theirs).reshape(cells.shape)
    _, place, numbers = np.unique(
        np.where(affected[cells], len(mesh.points) + fans, cells), return_index=True, return_inverse=True
    )
    return numbers.reshape(cells.shape), cells.ravel()[place]
