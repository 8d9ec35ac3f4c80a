"""Gmsh's formats 2.2 and 4.1.

meshio parses the sections. Its whole-file reader is not used: that fails on entities in no physical group, and keeps
only one group of a name.
"""

import re
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
from meshio.gmsh import _gmsh22, _gmsh41
from meshio.gmsh.common import _gmsh_to_meshio_type

from meshes.files.raw import Block, Raw, require_once
from meshes.files.text import CUT_SHORT
from meshes.mesh.arrays import Mesh, MeshError
from meshes.mesh.topology import Numbers, numbered

_DIMENSIONS = {"vertex": 0, "line": 1, "triangle": 2, "quad": 2}
# meshio makes an array as long as the highest node number.
_HIGHEST_NODE = 500_000_000
_TYPES = {name: number for number, name in _gmsh_to_meshio_type.items()}

type Names = dict[tuple[int, int], str]


def read(path: Path) -> Raw:
    """The cells, with their physical groups. A group with no name goes by its number."""
    with path.open("rb") as file:
        header = re.search(rb"\$MeshFormat\s+(\S+) ([01]) ([48])\s*?\n(\x01\0\0\0)?", file.read(4096))
        if not header:
            raise MeshError("is not a Gmsh mesh, which starts with $MeshFormat; check the file")
        if not (header[1].startswith(b"2") or header[1] == b"4.1"):
            raise MeshError(f"is in Gmsh's format {header[1].decode()}; save it as version 2.2 or 4.1")
        file.seek(max(path.stat().st_size - 200, 0))
        if not re.search(rb"\$End(Elements|Periodic|\w+Data|Parametrizations|Comments|Ghost\w+)\s*$", file.read()):
            raise MeshError(CUT_SHORT)
        file.seek(header.end())
        return _sections(file, old=header[1].startswith(b"2"), text=header[2] == b"0", size=int(header[3]))


def _sections(file: BinaryIO, *, old: bool, text: bool, size: int) -> Raw:
    names: Names = {}
    physical = None
    points = np.empty((0, 3))
    tags = np.empty(0, np.int64)
    while line := file.readline():
        section = line.strip()
        if section == b"$PhysicalNames":
            for _ in range(int(file.readline())):
                dimension, tag, name = file.readline().decode(errors="replace").split(maxsplit=2)
                names[int(dimension), int(tag)] = name.strip().strip('"')
        elif section == b"$PartitionedEntities":
            raise MeshError("is partitioned; save it again in one piece, which stopelab shares out itself")
        elif section == b"$Entities":
            physical = _gmsh41._read_entities(file, text, size)[0]
        elif section == b"$Nodes":
            points, tags = _old_nodes(file, text=text) if old else _gmsh41._read_nodes(file, text, size)[:2]
            require_once(tags if old else tags + 1, "node")
            if not 0 <= tags.min() <= tags.max() <= _HIGHEST_NODE:
                raise MeshError(f"has node numbers outside 1 to {_HIGHEST_NODE:,}; renumber the nodes")
        elif section == b"$Elements":
            blocks = (
                _old_blocks(file, tags, names, text=text) if old else _blocks(file, tags, names, physical, text, size)
            )
            return Raw(points, blocks, "element {} in the file's order")
    raise MeshError("has no elements; mesh the volume before saving")


def _old_nodes(file: BinaryIO, *, text: bool) -> tuple[Any, Any]:
    count = int(file.readline())
    if text:
        rows = np.fromfile(file, count=4 * count, sep=" ").reshape(count, 4)
        return rows[:, 1:], rows[:, 0].astype(np.int64)
    records = np.fromfile(file, count=count, dtype=[("tag", "i4"), ("at", "f8", (3,))])
    return records["at"], records["tag"].astype(np.int64)


def _dimension(kind: str) -> int:
    return _DIMENSIONS.get(kind.rstrip("0123456789"), 3)


def _blocks(file: BinaryIO, tags: Numbers, names: Names, physical: Any, text: bool, size: int) -> list[Block]:
    cells, data, _ = _gmsh41._read_elements(file, tags, None, None, text, size, {})
    blocks = []
    start = 1
    for each, entities in zip(cells, data.get("gmsh:geometrical", []), strict=True):
        dimension = _dimension(each.type)
        rows = np.arange(len(each.data))
        groups = physical[dimension].get(entities[0], []) if physical and len(rows) else []
        named = {names.get((dimension, abs(tag)), str(abs(tag))): rows for tag in groups}
        blocks.append(Block(each.type, each.data, start + rows, named))
        start += len(rows)
    return blocks


def _old_blocks(file: BinaryIO, tags: Numbers, names: Names, *, text: bool) -> list[Block]:
    cells: list[tuple[str, Numbers]] = []
    physical = _gmsh22._read_cells(file, cells, tags, text)[1].get("gmsh:physical", {})
    ends = np.cumsum([len(nodes) for _, nodes in cells])
    blocks = []
    for kind in dict.fromkeys(kind for kind, _ in cells):
        own = [(nodes, end) for (each, nodes), end in zip(cells, ends, strict=True) if each == kind]
        nodes = np.concatenate([nodes for nodes, _ in own]).astype(np.int64)
        labels = np.concatenate([np.arange(end - len(nodes), end) + 1 for nodes, end in own])
        # This format lists an element once for each of its groups.
        _, first, rows = np.unique(numbered(nodes + 1), return_index=True, return_inverse=True)
        order = np.argsort(first)
        groups = physical.get(kind, np.zeros(len(nodes), int))
        rows = np.argsort(order)[rows]
        named = {names.get((_dimension(kind), tag), str(tag)): rows[groups == tag] for tag in np.unique(groups) if tag}
        blocks.append(Block(kind, nodes[first[order]], labels[first[order]], named))
    return blocks


def write(mesh: Mesh, faces: list[Block], path: Path) -> None:
    """Format 2.2 as text, which the most programs read."""
    cells = mesh.cells[:, [*range(8), 9, 8]] if mesh.cell_type == "tetra10" else mesh.cells
    groups = [(3, name, mesh.cell_type, cells[rows]) for name, rows in mesh.regions.items()]
    groups += [(2, name, block.type, block.nodes[rows]) for block in faces for name, rows in block.groups.items()]
    named = np.concatenate([np.empty(0, int), *mesh.regions.values()])
    listed = [(tag, kind, nodes) for tag, (_, _, kind, nodes) in enumerate(groups, start=1)]
    listed.append((0, mesh.cell_type, np.delete(cells, named, axis=0)))
    with path.open("w", encoding="utf-8") as file:
        file.write(f"$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$PhysicalNames\n{len(groups)}\n")
        file.writelines(f'{each[0]} {tag} "{each[1]}"\n' for tag, each in enumerate(groups, start=1))
        file.write(f"$EndPhysicalNames\n$Nodes\n{len(mesh.points)}\n")
        file.writelines(f"{n} {x!r} {y!r} {z!r}\n" for n, (x, y, z) in enumerate(mesh.points.tolist(), start=1))
        file.write(f"$EndNodes\n$Elements\n{sum(len(nodes) for *_, nodes in listed)}\n")
        start = 1
        for tag, kind, nodes in listed:
            head = np.tile([_TYPES[kind], 2, tag, tag or len(listed)], (len(nodes), 1))
            np.savetxt(file, np.column_stack([start + np.arange(len(nodes)), head, nodes + 1]), fmt="%d")
            start += len(nodes)
        file.write("$EndElements\n")
