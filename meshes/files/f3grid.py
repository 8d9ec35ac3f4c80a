"""FLAC3D's grid as text, with its groups and slots."""

import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TextIO

import numpy as np

from meshes.files.listing import Block, Listing, require_unique, unused_nodes
from meshes.files.text import CUT_SHORT, OUR_FOOTER, OUR_HEADER, bad_line, ends_within_a_line, lines, node_lines
from meshes.mesh.arrays import Mesh, MeshError
from meshes.mesh.topology import Numbers, positions

# By record and code: meshio's name, and FLAC3D's place for each of meshio's nodes.
_SHAPES = {
    ("Z", "B8"): ("hexahedron", [0, 1, 4, 2, 3, 6, 7, 5]),
    ("Z", "W6"): ("wedge", [0, 3, 1, 2, 5, 4]),
    ("Z", "P5"): ("pyramid", [0, 1, 4, 2, 3]),
    ("Z", "T4"): ("tetra", [0, 1, 2, 3]),
    ("F", "Q4"): ("quad", [0, 1, 2, 3]),
    ("F", "T3"): ("triangle", [0, 1, 2]),
}
_RECORDS = {"G": "G", "GRIDPOINT": "G", "Z": "Z", "ZONE": "Z", "F": "F", "FACE": "F"}
_WORD = r"""("[^"]*"|'[^']*'|[^\s,"']+)"""
_GROUP = re.compile(rf"([ZF])GROUP[\s,]+{_WORD}(?:[\s,]+SLOT[\s,]+{_WORD})?[\s,]*", re.IGNORECASE)
_QUOTES = "\"'"
_NOUNS = {"Z": "zone", "F": "face"}


@dataclass
class _Records:
    """A grid's lines as numbers. A record is "Z" for zones, or "F" for faces.

    Attributes:
        gridpoints: each one's id.
        points: each one's coordinates.
        elements: by record and shape code, rows of an id and its gridpoints.
        groups: by record, name and slot, the members' ids.
    """

    gridpoints: list[int] = field(default_factory=list)
    points: list[list[float]] = field(default_factory=list)
    elements: dict[tuple[str, str], list[list[int]]] = field(default_factory=dict)
    groups: dict[tuple[str, str, str], list[int]] = field(default_factory=dict)


def read(path: Path) -> Listing:
    """A name covers its group in every slot. One that is in several slots is also there as "slot:name"."""
    records = _parse(path)
    if not records.gridpoints:
        raise MeshError("has no gridpoints; check that it is a FLAC3D grid")
    gridpoints = np.array(records.gridpoints, np.int64)
    require_unique(gridpoints, "gridpoint")
    zones = _blocks(records, "Z", gridpoints)
    faces = _blocks(records, "F", gridpoints)
    listing = Listing(np.array(records.points), zones + faces, "zone {}")
    # A file whose later lines are lost has gridpoints that nothing uses, or faces in no group.
    if ends_within_a_line(path) and (unused_nodes(listing) > 0 or any(map(_has_ungrouped_rows, faces))):
        raise MeshError(f"{CUT_SHORT}, or end its last line")
    return listing


def _blocks(records: _Records, record: str, gridpoints: Numbers) -> list[Block]:
    """The zones or the faces, with a block for each shape."""
    noun = _NOUNS[record]
    tables = {key: np.array(rows, np.int64) for key, rows in records.elements.items() if key[0] == record}
    labels = np.concatenate([np.empty(0, np.int64), *(table[:, 0] for table in tables.values())])
    require_unique(labels, noun)
    groups = _groups_by_name(records, record)
    for name, ids in groups.items():
        missing = ids[positions(ids, labels) < 0]
        if len(missing):
            raise MeshError(f"group '{name}' lists {noun} {missing[0]}, which is not in the file; export it again")
    blocks = []
    for key, table in tables.items():
        cell_type, order = _SHAPES[key]
        rows = {name: np.flatnonzero(np.isin(table[:, 0], ids)) for name, ids in groups.items()}
        blocks.append(Block(cell_type, positions(table[:, 1:][:, order], gridpoints), table[:, 0], rows))
    return blocks


def _has_ungrouped_rows(block: Block) -> bool:
    grouped = np.concatenate([np.empty(0, np.int64), *block.groups.values()])
    return len(np.unique(grouped)) < len(block.nodes)


def _groups_by_name(records: _Records, record: str) -> dict[str, Numbers]:
    groups = {key[1:]: ids for key, ids in records.groups.items() if key[0] == record}
    slot_counts = Counter(name for name, _ in groups)
    by_name = dict[str, list[int]]()
    for (name, slot), ids in groups.items():
        by_name.setdefault(name, []).extend(ids)
        if slot_counts[name] > 1:
            by_name[f"{slot}:{name}"] = ids
    return {name: np.array(ids, np.int64) for name, ids in by_name.items()}


def _parse(path: Path) -> _Records:
    records = _Records()
    open_group = None
    for number, line in lines(path):
        if line.startswith(("*", ";")):
            continue
        if heading := _GROUP.match(line):
            name = heading[2].strip(_QUOTES)
            slot = (heading[3] or "Default").strip(_QUOTES)
            open_group = records.groups.setdefault((heading[1].upper(), name, slot), [])
            line = line[heading.end() :]
        words = line.partition("*")[0].replace(",", " ").upper().split()
        try:
            _add_line(records, words, open_group)
        except (ValueError, IndexError):
            remedy = "is not a whole gridpoint, zone (B8, W6, P5, T4), face (Q4, T3) or group; export the grid again"
            raise bad_line(number, line, remedy) from None
    return records


def _add_line(records: _Records, words: list[str], open_group: list[int] | None) -> None:
    """Add a gridpoint, a zone, a face, or more members of the last group."""
    record = _RECORDS.get(words[0]) if words else None
    if record is None:
        if open_group is None:
            raise ValueError
        open_group.extend(map(int, words))
    elif record == "G" and len(words) == 5:
        records.gridpoints.append(int(words[1]))
        records.points.append([float(word) for word in words[2:]])
    else:
        key = (record, words[1])
        if key not in _SHAPES or len(words) != 3 + len(_SHAPES[key][1]):
            raise ValueError
        records.elements.setdefault(key, []).append([int(word) for word in words[2:]])


def write(mesh: Mesh, faces: list[Block], path: Path) -> None:
    """A zone has one group in a slot, so groups that overlap get slots of their own."""
    zones = [Block(mesh.cell_type, mesh.cells, np.arange(len(mesh.cells)) + 1, mesh.regions)]
    codes = {cell_type: (key, np.argsort(order)) for key, (cell_type, order) in _SHAPES.items()}
    with path.open("w", encoding="utf-8") as file:
        file.write(f"* FLAC3D grid {OUR_HEADER}\n* GRIDPOINTS\n")
        file.writelines(node_lines(mesh.points, prefix="G "))
        for noun, blocks in (("ZONE", zones), ("FACE", faces)):
            file.write(f"* {noun}S\n")
            for block in blocks:
                key, order = codes[block.type]
                rows = np.column_stack([block.labels, block.nodes[:, order] + 1])
                np.savetxt(file, rows, fmt=" ".join([*key, *["%d"] * rows.shape[1]]))
            file.write(f"* {noun} GROUPS\n")
            groups = {name: block.labels[rows] for block in blocks for name, rows in block.groups.items()}
            _write_groups(file, noun[0], groups)
        file.write(f"* {OUR_FOOTER}\n")


def _write_groups(file: TextIO, record: str, groups: Mapping[str, Numbers]) -> None:
    slots: list[set[int]] = []
    for name, labels in groups.items():
        ids = labels.tolist()
        slot = next((number for number, taken in enumerate(slots) if taken.isdisjoint(ids)), len(slots))
        if slot == len(slots):
            slots.append(set())
        slots[slot].update(ids)
        file.write(f'{record}GROUP "{name}" SLOT {slot + 1}\n')
        file.writelines(f" {' '.join(map(str, ids[start : start + 15]))}\n" for start in range(0, len(ids), 15))
