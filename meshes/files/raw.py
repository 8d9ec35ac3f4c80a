"""A file's cells as they are listed, and their conversion to one shape."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from meshes.editing.tetrahedra import compacted, distinct, split, triangles
from meshes.mesh.arrays import Mesh, MeshError
from meshes.mesh.checks import check, check_numbers
from meshes.mesh.measures import volumes
from meshes.mesh.topology import CORNERS, Array, Numbers, Sides, numbered

_FACE_CORNERS = {"triangle": 3, "quad": 4}
_MIRRORED = {
    "hexahedron": [4, 5, 6, 7, 0, 1, 2, 3],
    "wedge": [3, 4, 5, 0, 1, 2],
    "pyramid": [0, 3, 2, 1, 4],
    "tetra": [0, 2, 1, 3],
    "tetra10": [0, 2, 1, 3, 6, 5, 4, 7, 9, 8],
}


@dataclass(frozen=True, eq=False)
class Block:
    """Cells or faces of one type, by meshio's name. `labels` are their numbers in the file, and `groups` list rows."""

    type: str
    nodes: Numbers
    labels: Numbers
    groups: Mapping[str, Numbers]

    @property
    def shape(self) -> str:
        """The type, whatever its order."""
        return self.type.rstrip("0123456789")


@dataclass(frozen=True, eq=False)
class Raw:
    """What a reader found. `naming` has a {} for a label. A node set stands for the outer faces that it covers."""

    points: Array
    blocks: Sequence[Block]
    naming: str
    node_sets: Mapping[str, Numbers] = field(default_factory=dict)


def places(wanted: Numbers, among: Numbers) -> Numbers:
    """Where each of a file's numbers is in a list that may have gaps and any order, or -1."""
    if not len(among):
        return np.full(wanted.shape, -1)
    order = np.argsort(among)
    found = order[np.searchsorted(among, wanted, sorter=order).clip(max=len(among) - 1)]
    return np.where(among[found] == wanted, found, -1)


def require_once(labels: Numbers, noun: str) -> None:
    """Refuse a number that two things have."""
    ordered = np.sort(labels)
    if len(twice := ordered[1:][np.diff(ordered) == 0]):
        raise MeshError(f"lists {noun} {twice[0]} twice; give each its own number")


def converted(raw: Raw) -> tuple[Mesh, list[str]]:
    """A checked mesh of hexahedra alone, or else of tetrahedra, with notes on what was changed."""
    solids = [block for block in raw.blocks if block.shape in CORNERS and len(block.nodes)]
    known = (*CORNERS, *_FACE_CORNERS, "line", "vertex")
    if strange := [block.type for block in raw.blocks if block.shape not in known]:
        raise MeshError(f"has '{strange[0]}' cells; mesh it with hexahedra, wedges, pyramids or tetrahedra")
    if not solids or raw.points.shape[1:] != (3,):
        raise MeshError(
            "has no solid cells. Mesh the volume, and in Gmsh put it in a physical group; or give a closed surface as "
            "an STL file"
        )
    for block in solids:
        check_numbers(raw.points, block.nodes, lambda row, block=block: raw.naming.format(block.labels[row]))  # type: ignore[misc]
    notes = []
    curved = all(block.type == "tetra10" for block in solids)
    if not curved:
        if any(block.nodes.shape[1] > CORNERS[block.shape] for block in solids):
            notes.append("The mesh's middle nodes were left out; only ten-node tetrahedra keep theirs.")
        solids = [replace(b, type=b.shape, nodes=b.nodes[:, : CORNERS[b.shape]]) for b in solids]
    solids = _right_handed(raw.points, solids)
    bricks = all(block.type == "hexahedron" and len(distinct(block.nodes)) == len(block.nodes) for block in solids)
    parts = [(b.nodes, np.arange(len(b.nodes))) if bricks or curved else split(b.nodes, b.type) for b in solids]
    cells = np.concatenate([nodes for nodes, _ in parts]).astype(np.int64)
    if not bricks and any(block.shape != "tetra" for block in solids):
        listed = sum(len(block.nodes) for block in solids)
        notes.append(f"The mesh's {listed:,} cells are not all hexahedra, so they became {len(cells):,} tetrahedra.")

    regions: dict[str, list[Numbers]] = {}
    start = 0
    for block, (_, parents) in zip(solids, parts, strict=True):
        for name, rows in block.groups.items():
            regions.setdefault(name, []).append(start + np.flatnonzero(np.isin(parents, rows)))
        start += len(parents)
    mesh = Mesh(
        points=np.asarray(raw.points, dtype=float),
        cells=cells,
        regions={name: members for name, rows in regions.items() if len(members := np.concatenate(rows))},
        surfaces=_surfaces(raw, bricks=bricks),
        cell_type="hexahedron" if bricks else "tetra10" if curved else "tetra",
    )
    labels = np.concatenate([block.labels[parents] for block, (_, parents) in zip(solids, parts, strict=True)])
    check(mesh, lambda cell: raw.naming.format(labels[cell]))
    if (unused := len(raw.points) - len(np.unique(np.concatenate([b.nodes.ravel() for b in raw.blocks])))) > len(
        raw.points
    ) / 20:
        notes.append(f"{unused:,} of the file's nodes belong to no cell. Check that it is whole.")
    return compacted(replace(mesh, surfaces={**_covered(mesh, raw.node_sets), **mesh.surfaces})), notes


def _right_handed(points: Array, solids: Sequence[Block]) -> list[Block]:
    """Programs differ in which way round they list a shape. Only a few cells the wrong way round are a fault."""
    upright = {block.type for block in solids if (volumes(points, block.nodes, block.type) >= 0).any()}
    return [b if b.type in upright else replace(b, nodes=b.nodes[:, _MIRRORED[b.type]]) for b in solids]


def _surfaces(raw: Raw, *, bricks: bool) -> dict[str, Numbers]:
    found: dict[str, list[Numbers]] = {}
    for block in (block for block in raw.blocks if block.shape in _FACE_CORNERS):
        for name, rows in block.groups.items():
            faces = block.nodes[rows, : _FACE_CORNERS[block.shape]].astype(np.int64)
            check_numbers(raw.points, faces, lambda _, name=name: f"a face of '{name}'")  # type: ignore[misc]
            if bricks and len(faces) and faces.shape[1] == 3:
                raise MeshError(f"surface '{name}' has triangles, but the cells are hexahedra; mesh both together")
            faces = faces if bricks else triangles(faces).reshape(-1, 3)
            if len(faces):
                found.setdefault(name, []).append(faces[distinct(faces)])
    joined = {name: np.concatenate(parts) for name, parts in found.items()}
    return {name: faces[np.sort(np.unique(numbered(faces), return_index=True)[1])] for name, faces in joined.items()}


def _covered(mesh: Mesh, node_sets: Mapping[str, Numbers]) -> dict[str, Numbers]:
    if not node_sets:
        return {}
    sides = Sides(mesh)
    outer = sides.nodes[sides.outside]
    return {name: faces for name, nodes in node_sets.items() if len(faces := outer[np.isin(outer, nodes).all(axis=1)])}
