"""FLAC3D's grid as text, with its groups and slots."""

import re
from collections import Counter
from collections.abc import Mapping
from pathlib import Path
from typing import TextIO

import numpy as np

from meshes.files.raw import Block, Raw, places, require_once
from meshes.files.text import CUT_SHORT, END, OURS, bad_line, ends_within_a_line, lines
from meshes.mesh.arrays import Mesh, MeshError
from meshes.mesh.topology import Numbers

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
_NOUNS = {"Z": "zone", "F": "face"}

type Groups = dict[tuple[str, str, str], list[int]]


def read(path: Path) -> Raw:
    """A name covers its group in every slot. One that is in several slots is also there as "slot:name"."""
    numbers, points, listed, groups = _records(path)
    if not numbers:
        raise MeshError("has no gridpoints; check that it is a FLAC3D grid")
    tags = np.array(numbers, np.int64)
    require_once(tags, "gridpoint")
    tables = {key: np.array(rows, np.int64) for key, rows in listed.items()}
    blocks = []
    for record, noun in _NOUNS.items():
        own = {key: table for key, table in tables.items() if key[0] == record}
        labels = np.concatenate([np.empty(0, np.int64), *(table[:, 0] for table in own.values())])
        require_once(labels, noun)
        named = _named({(name, slot): ids for (of, name, slot), ids in groups.items() if of == record})
        for name, ids in named.items():
            if len(lacking := ids[places(ids, labels) < 0]):
                raise MeshError(f"group '{name}' lists {noun} {lacking[0]}, which is not in the file; export it again")
        for key, table in own.items():
            kind, order = _SHAPES[key]
            members = {name: np.flatnonzero(np.isin(table[:, 0], ids)) for name, ids in named.items()}
            blocks.append(Block(kind, places(table[:, 1:][:, order], tags), table[:, 0], members))
    if ends_within_a_line(path) and _has_loose_ends(blocks, len(points)):
        raise MeshError(f"{CUT_SHORT}, or end its last line")
    return Raw(np.array(points), blocks, "zone {}")


def _has_loose_ends(blocks: list[Block], gridpoints: int) -> bool:
    """Gridpoints that nothing uses, or faces in no group: what a file has whose later lines are lost."""
    none = np.empty(0, np.int64)
    used = np.unique(np.concatenate([none, *(block.nodes.ravel() for block in blocks)]))
    faces = [block for block in blocks if block.type in ("quad", "triangle")]
    bare = (len(np.unique(np.concatenate([none, *each.groups.values()]))) < len(each.nodes) for each in faces)
    return len(used) < gridpoints or any(bare)


def _named(groups: Mapping[tuple[str, str], list[int]]) -> dict[str, Numbers]:
    slots = Counter(name for name, _ in groups)
    named = dict[str, list[int]]()
    for (name, slot), ids in groups.items():
        named.setdefault(name, []).extend(ids)
        if slots[name] > 1:
            named[f"{slot}:{name}"] = ids
    return {name: np.array(ids, np.int64) for name, ids in named.items()}


def _records(path: Path) -> tuple[list[int], list[list[float]], dict[tuple[str, str], list[list[int]]], Groups]:
    numbers = []
    points = []
    groups = dict[tuple[str, str, str], list[int]]()
    members = None
    listed: dict[tuple[str, str], list[list[int]]] = {}
    for number, line in lines(path):
        if line.startswith(("*", ";")):
            continue
        if group := _GROUP.match(line):
            name, slot = (word.strip("\"'") for word in (group[2], group[3] or "Default"))
            members = groups.setdefault((group[1].upper(), name, slot), [])
            line = line[group.end() :]
        words = line.partition("*")[0].replace(",", " ").upper().split()
        record = _RECORDS.get(words[0]) if words else None
        try:
            if record == "G" and len(words) == 5:
                numbers.append(int(words[1]))
                points.append([float(word) for word in words[2:]])
            elif record and (key := (record, words[1])) in _SHAPES and len(words) == 3 + len(_SHAPES[key][1]):
                listed.setdefault(key, []).append([int(word) for word in words[2:]])
            elif record or members is None:
                raise ValueError
            else:
                members += map(int, words)
        except (ValueError, IndexError):
            remedy = "is not a whole gridpoint, zone (B8, W6, P5, T4), face (Q4, T3) or group; export the grid again"
            raise bad_line(number, line, remedy) from None
    return numbers, points, listed, groups


def write(mesh: Mesh, faces: list[Block], path: Path) -> None:
    """A zone has one group in a slot, so groups that overlap get slots of their own."""
    zones = [Block(mesh.cell_type, mesh.cells, np.arange(len(mesh.cells)) + 1, mesh.regions)]
    codes = {kind: (key, np.argsort(order)) for key, (kind, order) in _SHAPES.items()}
    with path.open("w", encoding="utf-8") as file:
        file.write(f"* FLAC3D grid {OURS}\n* GRIDPOINTS\n")
        file.writelines(f"G {n} {x!r} {y!r} {z!r}\n" for n, (x, y, z) in enumerate(mesh.points.tolist(), start=1))
        for noun, blocks in (("ZONE", zones), ("FACE", faces)):
            file.write(f"* {noun}S\n")
            for block in blocks:
                key, order = codes[block.type]
                rows = np.column_stack([block.labels, block.nodes[:, order] + 1])
                np.savetxt(file, rows, fmt=" ".join([*key, *["%d"] * rows.shape[1]]))
            file.write(f"* {noun} GROUPS\n")
            _write_groups(file, noun[0], {name: b.labels[rows] for b in blocks for name, rows in b.groups.items()})
        file.write(f"* {END}\n")


def _write_groups(file: TextIO, record: str, groups: Mapping[str, Numbers]) -> None:
    slots: list[set[int]] = []
    for name, labels in groups.items():
        ids = labels.tolist()
        slot = next((at for at, taken in enumerate(slots) if taken.isdisjoint(ids)), len(slots))
        slots += [set()] * (slot == len(slots))
        slots[slot].update(ids)
        file.write(f'{record}GROUP "{name}" SLOT {slot + 1}\n')
        file.writelines(f" {' '.join(map(str, ids[at : at + 15]))}\n" for at in range(0, len(ids), 15))
