"""Whether every body is held, at every stage. A loose one would make the stiffness singular."""

from collections.abc import Mapping, Sequence

import numpy as np

import meshes
from meshes.mesh.checks import place
from meshes.mesh.topology import Array, Numbers, Sides, components
from verification.case.inputs import InputError
from verification.problems.model.plan import Increment


def require_held(
    mesh: meshes.Mesh,
    parts: Numbers,
    increments: Sequence[Increment],
    supports: Mapping[str, str],
    facing: Mapping[str, str | None],
    glued: Sequence[str],
    origin: Array,
) -> None:
    """Cells joined by faces form a body. It is held by supports, by rigid rock, or by contact with a held body."""
    sides = Sides(mesh)
    supports = dict(supports)
    acting = set(glued)
    on = {name: sides.both(sides.find(faces)) for name, faces in mesh.surfaces.items()}
    inner = np.flatnonzero(sides.twin > np.arange(len(sides.twin)))
    first = inner // sides.each
    second = sides.twin[inner] // sides.each
    for increment in increments:
        acting = (acting - set(increment.release)) | set(increment.attach)
        supports = {name: axes for name, axes in supports.items() if name not in increment.release}
        placed = np.isin(parts, [int(part) for part in increment.placed])
        linked = placed[first] & placed[second]
        body = components(len(parts), first[linked], second[linked])
        touching = {name: own[placed[own // sides.each]] for name, own in on.items()}
        behind = {name: set(body[own // sides.each]) for name, own in touching.items()}

        held = {each for name in acting if facing[name] is None for each in behind[name]}
        free: dict[int, Array] = {}
        for each in set(body[placed]) - held:
            points = {axes: np.empty((0, 3)) for axes in supports.values()}
            for name, axes in supports.items():
                nodes = np.unique(sides.nodes[touching[name][body[touching[name] // sides.each] == each]])
                points[axes] = np.concatenate([points[axes], mesh.points[nodes]])
            free[each] = _free_movements(points, np.ptp(mesh.points))
        held |= {each for each, movements in free.items() if not len(movements)}
        pairs = [(behind[name], behind[other]) for name in acting if (other := facing[name])]
        for _ in pairs:
            held = held.union(*(ours | theirs for ours, theirs in pairs if ours and theirs and (ours | theirs) & held))
        for each in sorted(free.keys() - held)[:1]:
            centre = mesh.points[mesh.cells[np.argmax(body == each)]].mean(axis=0) + origin
            slides = [
                axis for axis, share in zip("xyz", (free[each][:, :3] ** 2).sum(axis=0), strict=True) if share > 0.999
            ]
            movement = f"move along {' and '.join(slides)}" if slides else "turn"
            raise InputError(
                f"supports: {increment.words}, the body with the cell at {place(centre)} is free to {movement}; hold "
                "it with [supports] or an interface. Parts that only touch, and share no nodes, are separate bodies"
            )


def _free_movements(held: Mapping[str, Array], size: float) -> Array:
    """The rigid movements, as rows of three shifts and three turns, that points held along some axes allow."""
    stiffness = np.zeros((6, 6))
    for axes, points in held.items():
        for axis in axes:
            along = np.eye(3)["xyz".index(axis)]
            rows = np.column_stack([np.tile(along, (len(points), 1)), np.cross(points / size, along)])
            stiffness += rows.T @ rows
    values, movements = np.linalg.eigh(stiffness)
    return np.asarray(movements.T[values <= 1e-13 * values.max()])
