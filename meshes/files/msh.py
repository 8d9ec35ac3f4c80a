"""Gmsh's formats 2.2 and 4.1.

meshio parses the sections. Its whole-file reader is not used: that fails on entities in no physical group, and keeps
only one group of a name.
"""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import BinaryIO

import numpy as np
from meshio.gmsh import _gmsh22, _gmsh41
from meshio.gmsh.common import _gmsh_to_meshio_type

from meshes.files.listing import Block, Listing, require_unique
from meshes.files.text import CUT_SHORT, last_bytes, node_lines
from meshes.mesh.arrays import Mesh, MeshError
from meshes.mesh.topology import Array, Numbers, numbered

_DIMENSIONS = {"vertex": 0, "line": 1, "triangle": 2, "quad": 2}
# meshio makes an array as long as the highest node number.
_HIGHEST_NODE = 500_000_000
_LAST_LINE = re.compile(rb"\$End(Elements|Periodic|\w+Data|Parametrizations|Comments|Ghost\w+)\s*$")
_TYPES = {name: number for number, name in _gmsh_to_meshio_type.items()}

# By a physical group's dimension and tag.
type Names = dict[tuple[int, int], str]
# For each dimension, each entity's physical groups.
type EntityGroups = Sequence[Mapping[int, Sequence[int]]]


def read(path: Path) -> Listing:
    """The cells, with their physical groups. A group with no name goes by its number."""
    with path.open("rb") as file:
        header = re.search(rb"\$MeshFormat\s+(\S+) ([01]) ([48])\s*?\n(\x01\0\0\0)?", file.read(4096))
        if not header:
            raise MeshError("is not a Gmsh mesh, which starts with $MeshFormat; check the file")
        version = header[1].decode()
        version_2 = version.startswith("2")
        if not version_2 and version != "4.1":
            raise MeshError(f"is in Gmsh's format {version}; save it as version 2.2 or 4.1")
        if not _LAST_LINE.search(last_bytes(path, 200)):
            raise MeshError(CUT_SHORT)
        file.seek(header.end())
        return _sections(file, version_2=version_2, text=header[2] == b"0", data_size=int(header[3]))


def _sections(file: BinaryIO, *, version_2: bool, text: bool, data_size: int) -> Listing:
    """Read on from the header to the elements. `data_size` is that of a binary file's counts, in bytes."""
    names: Names = {}
    entity_groups = None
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
            entity_groups = _gmsh41._read_entities(file, text, data_size)[0]
        elif section == b"$Nodes":
            points, tags = _nodes_2(file, text=text) if version_2 else _gmsh41._read_nodes(file, text, data_size)[:2]
            # meshio counts format 4's tags from zero.
            require_unique(tags if version_2 else tags + 1, "node")
            if not 0 <= tags.min() <= tags.max() <= _HIGHEST_NODE:
                raise MeshError(f"has node numbers outside 1 to {_HIGHEST_NODE:,}; renumber the nodes")
        elif section == b"$Elements":
            if version_2:
                blocks = _blocks_2(file, tags, names, text=text)
            else:
                blocks = _blocks_4(file, tags, names, entity_groups, text=text, data_size=data_size)
            return Listing(points, blocks, "element {} in the file's order")
    raise MeshError("has no elements; mesh the volume before saving")


def _nodes_2(file: BinaryIO, *, text: bool) -> tuple[Array, Numbers]:
    """The coordinates and the tags in format 2."""
    count = int(file.readline())
    if text:
        rows = np.fromfile(file, count=4 * count, sep=" ").reshape(count, 4)
        return rows[:, 1:], rows[:, 0].astype(np.int64)
    records = np.fromfile(file, count=count, dtype=[("tag", "i4"), ("point", "f8", (3,))])
    return records["point"], records["tag"].astype(np.int64)


def _dimension(cell_type: str) -> int:
    return _DIMENSIONS.get(cell_type.rstrip("0123456789"), 3)


def _blocks_4(
    file: BinaryIO, node_tags: Numbers, names: Names, entity_groups: EntityGroups | None, *, text: bool, data_size: int
) -> list[Block]:
    """The elements in format 4, with a block for each entity."""
    cell_blocks, cell_data, _ = _gmsh41._read_elements(file, node_tags, None, None, text, data_size, {})
    blocks = []
    first_label = 1
    for cells, entities in zip(cell_blocks, cell_data.get("gmsh:geometrical", []), strict=True):
        dimension = _dimension(cells.type)
        rows = np.arange(len(cells.data))
        tags = entity_groups[dimension].get(entities[0], []) if entity_groups and len(rows) else []
        groups = {names.get((dimension, abs(tag)), str(abs(tag))): rows for tag in tags}
        blocks.append(Block(cells.type, cells.data, first_label + rows, groups))
        first_label += len(rows)
    return blocks


def _blocks_2(file: BinaryIO, node_tags: Numbers, names: Names, *, text: bool) -> list[Block]:
    """The elements in format 2, with a block for each type."""
    runs: list[tuple[str, Numbers]] = []
    group_tags = _gmsh22._read_cells(file, runs, node_tags, text)[1].get("gmsh:physical", {})
    type_of_each_element = np.repeat([cell_type for cell_type, _ in runs], [len(nodes) for _, nodes in runs])
    blocks = []
    for cell_type in dict.fromkeys(cell_type for cell_type, _ in runs):
        nodes = np.concatenate([nodes for run_type, nodes in runs if run_type == cell_type]).astype(np.int64)
        labels = np.flatnonzero(type_of_each_element == cell_type) + 1
        # This format lists an element once for each of its groups.
        _, first, element = np.unique(numbered(nodes + 1), return_index=True, return_inverse=True)
        order = np.argsort(first)
        rows = np.argsort(order)[element]
        tags = group_tags.get(cell_type, np.zeros(len(nodes), int))
        dimension = _dimension(cell_type)
        groups = {names.get((dimension, tag), str(tag)): rows[tags == tag] for tag in np.unique(tags) if tag}
        blocks.append(Block(cell_type, nodes[first[order]], labels[first[order]], groups))
    return blocks


def write(mesh: Mesh, faces: list[Block], path: Path) -> None:
    """Format 2.2 as text, which the most programs read."""
    cells = mesh.cells[:, [*range(8), 9, 8]] if mesh.cell_type == "tetra10" else mesh.cells
    groups = [(name, mesh.cell_type, cells[rows]) for name, rows in mesh.regions.items()]
    groups += [(name, block.type, block.nodes[rows]) for block in faces for name, rows in block.groups.items()]
    # Each group is an entity of its own. The last entity holds the cells in no group, whose physical tag is 0.
    entities = [(tag, cell_type, nodes) for tag, (_, cell_type, nodes) in enumerate(groups, start=1)]
    grouped = np.concatenate([np.empty(0, int), *mesh.regions.values()])
    entities.append((0, mesh.cell_type, np.delete(cells, grouped, axis=0)))
    with path.open("w", encoding="utf-8") as file:
        file.write(f"$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$PhysicalNames\n{len(groups)}\n")
        for tag, (name, cell_type, _) in enumerate(groups, start=1):
            file.write(f'{_dimension(cell_type)} {tag} "{name}"\n')
        file.write(f"$EndPhysicalNames\n$Nodes\n{len(mesh.points)}\n")
        file.writelines(node_lines(mesh.points))
        file.write(f"$EndNodes\n$Elements\n{sum(len(nodes) for *_, nodes in entities)}\n")
        first_label = 1
        for entity, (tag, cell_type, nodes) in enumerate(entities, start=1):
            type_and_tags = np.tile([_TYPES[cell_type], 2, tag, entity], (len(nodes), 1))
            np.savetxt(file, np.column_stack([first_label + np.arange(len(nodes)), type_and_tags, nodes + 1]), fmt="%d")
            first_label += len(nodes)
        file.write("$EndElements\n")
