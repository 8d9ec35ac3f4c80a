"""Opening a mesh along inner surfaces, so that an interface can join the two sides."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from meshes.mesh.arrays import Mesh
from meshes.mesh.topology import SIDES, Array, Mask, Numbers, Sides, area_vectors, components, paired, unit

# No real surface is square to this, so it tells any two sides apart.
_ASKEW = np.array([0.3111, 0.5237, 0.7931])


def parted(mesh: Mesh, far_sides: Mapping[str, str], stiffness: Array) -> Mesh:
    """Give each side of some inner surfaces its own nodes. Where such a surface ends inside, its rim stays whole.

    Each surface keeps the side whose cells have the lower `stiffness`; `far_sides` names the other.
    """
    sides = Sides(mesh)
    named_sides = {name: sides.find(faces) for name, faces in mesh.surfaces.items()}
    cut = sides.both(np.concatenate([named_sides[name] for name in far_sides]))
    cells, origins = _unjoined(mesh, sides, cut)
    faces = cells[:, SIDES[mesh.cell_type]].reshape(sides.nodes.shape)
    points = mesh.points[origins]
    doubled = np.bincount(origins)[origins] > 1
    opened = (sides.twin >= 0) & (np.sort(faces) != np.sort(faces[sides.twin])).any(axis=1)

    surfaces = {}
    for name, members in named_sides.items():
        opened_twins = sides.twin[members[opened[members]]]
        surfaces[name] = faces[np.union1d(members, opened_twins)]
    for name, far_name in far_sides.items():
        members = named_sides[name][opened[named_sides[name]]]
        both = np.concatenate([members, sides.twin[members]])
        ranking = _sheet_ranking(points, faces[both], doubled, stiffness[both // sides.per_cell])
        of_members, of_twins = ranking.reshape(2, -1)
        near = np.where(of_members <= of_twins, members, sides.twin[members])
        surfaces[name] = faces[near]
        surfaces[far_name] = faces[sides.twin[near]]
    return replace(mesh, points=points, cells=cells, surfaces=surfaces)


def _sheet_ranking(points: Array, faces: Numbers, doubled: Mask, stiffness: Array) -> Array:
    """A number for each face, the same all over a sheet of faces that share `doubled` nodes.

    It is lower for the softer sheet. The way that they face decides between equals.
    """
    face, corner = np.nonzero(doubled[faces])
    first, second = paired(faces[face, corner])
    sheets = components(len(faces), face[first], face[second])
    sizes = np.bincount(sheets)
    log_stiffness = np.round(np.bincount(sheets, np.log(stiffness)) / sizes, 6)
    facing = np.bincount(sheets, unit(area_vectors(points, faces)) @ _ASKEW) / sizes
    return np.asarray((log_stiffness + 1e-7 * facing)[sheets])


def _unjoined(mesh: Mesh, sides: Sides, cut: Numbers) -> tuple[Numbers, Numbers]:
    """The cells, with one node for each fan of them that hangs together around it; and each node's old number."""
    cells = mesh.cells
    nodes_per_cell = cells.shape[1]
    on_cut = np.zeros(len(mesh.points), bool)
    near_cells = cells[cut // sides.per_cell]
    far_cells = cells[sides.twin[cut] // sides.per_cell]
    shared = (near_cells[:, :, None] == far_cells[:, None]).any(axis=2)
    on_cut[near_cells[shared]] = True

    # Across a side that stays joined, the two cells' uses of a node belong to one fan.
    touching_cut = np.flatnonzero((sides.twin >= 0) & on_cut[sides.nodes].any(axis=1))
    joined = np.setdiff1d(touching_cut, cut)
    first = joined // sides.per_cell
    second = sides.twin[joined] // sides.per_cell
    pair, in_first, in_second = np.nonzero(cells[first][:, :, None] == cells[second][:, None])
    fans = components(cells.size, first[pair] * nodes_per_cell + in_first, second[pair] * nodes_per_cell + in_second)
    labels = np.where(on_cut[cells], len(mesh.points) + fans.reshape(cells.shape), cells)
    _, first_use, numbers = np.unique(labels, return_index=True, return_inverse=True)
    return numbers.reshape(cells.shape), cells.ravel()[first_use]
