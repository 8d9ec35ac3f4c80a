"""Abaqus input: nodes, elements, sets, surfaces, parts and includes.

meshio names the element types. Its reader is not used: that puts sets on the wrong cells once there are several
*ELEMENT blocks, and skips *SURFACE and *INSTANCE.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import scipy
from meshio._common import num_nodes_per_cell
from meshio.abaqus._abaqus import abaqus_to_meshio_type

from meshes.files.raw import Block, Raw, places, require_once
from meshes.files.text import END, OURS, bad_line, lines
from meshes.mesh.arrays import Mesh, MeshError
from meshes.mesh.topology import Array, Numbers, Sides

_SOLIDS = {4: "tetra", 5: "pyramid", 6: "wedge", 8: "hexahedron", 10: "tetra10", 15: "wedge15", 20: "hexahedron20"}
# Abaqus's faces S1, S2 and so on.
_FACES = {
    "hexahedron": [[0, 1, 2, 3], [4, 7, 6, 5], [0, 4, 5, 1], [1, 5, 6, 2], [2, 6, 7, 3], [3, 7, 4, 0]],
    "wedge": [[0, 1, 2], [3, 5, 4], [0, 3, 4, 1], [1, 4, 5, 2], [2, 5, 3, 0]],
    "pyramid": [[0, 1, 2, 3], [0, 4, 1], [1, 4, 2], [2, 4, 3], [3, 4, 0]],
    "tetra": [[0, 1, 2], [0, 3, 1], [1, 3, 2], [2, 3, 0]],
}
_DEEPEST_INCLUDE = 8
_LARGEST_SET = 50_000_000
# Each instance's numbers are shifted by a multiple of this.
_SHIFT = 10**10


@dataclass
class _Card:
    """A keyword line with its data lines."""

    number: int
    line: str
    keyword: str
    options: dict[str, str]
    rows: list[str] = field(default_factory=list)

    def words(self) -> list[str]:
        return [word for row in self.rows for part in row.split(",") if (word := part.strip().strip('"'))]


def _lines(path: Path, depth: int = 0) -> Iterator[tuple[int, str]]:
    for number, line in lines(path):
        if included := re.match(r"\*include\s*,\s*input\s*=\s*(.+)", line, re.IGNORECASE):
            other = path.parent / included[1].strip('" ').replace("\\", "/")
            if depth == _DEEPEST_INCLUDE or not other.is_file():
                raise bad_line(number, line, "that file is missing or includes itself; put it beside this one")
            yield from _lines(other, depth + 1)
        elif not line.startswith("**"):
            yield number, line


def _cards(path: Path) -> list[_Card]:
    cards: list[_Card] = []
    for number, line in _lines(path):
        if line.startswith("*"):
            keyword, *rest = line[1:].split(",")
            options = {key.strip().upper(): value.strip('" ') for key, _, value in (o.partition("=") for o in rest)}
            cards.append(_Card(number, line, " ".join(keyword.upper().split()), options))
        elif cards:
            cards[-1].rows.append(line)
        else:
            raise bad_line(number, line, "is no Abaqus keyword; check that this is an Abaqus input file")
    return cards


class _Deck:
    """Gathers cards. Sets of one name in several instances are one set."""

    def __init__(self) -> None:
        self.nodes: list[tuple[Numbers, Array]] = []
        self.elements: list[tuple[str, Numbers]] = []
        self.sets: dict[str, dict[str, Numbers]] = {"NSET": {}, "ELSET": {}}
        self.faces: list[tuple[str, Numbers, int]] = []
        self.hidden: set[str] = set()
        self.shifts: dict[str, int] = {}

    def take(self, card: _Card, shift: int = 0, placing: list[float] | None = None) -> None:
        shift = self.shifts[card.options["INSTANCE"].lower()] if "INSTANCE" in card.options else shift
        if card.keyword == "NODE" and card.rows:
            table = np.array([row.rstrip(", ").split(",")[:4] for row in card.rows], float).reshape(len(card.rows), 4)
            self.nodes.append((shift + table[:, 0].astype(np.int64), _placed(table[:, 1:], placing or [])))
            self._add("NSET", card, self.nodes[-1][0])
        elif card.keyword == "ELEMENT":
            kind, count = _element(card.options["TYPE"].upper())
            self.elements.append((kind, shift + np.array(card.words(), np.int64).reshape(-1, 1 + count)))
            self._add("ELSET", card, self.elements[-1][1][:, 0])
        elif card.keyword in self.sets and "GENERATE" in card.options:
            for row in card.rows:
                first, last, *step = (int(word) for word in row.split(",") if word.strip())
                if last - first > _LARGEST_SET:
                    raise ValueError
                self._add(card.keyword, card, shift + np.arange(first, last + 1, *step))
        elif card.keyword in self.sets:
            self._add(card.keyword, card, self._members(card.keyword, card.words(), shift))
        elif card.keyword == "SURFACE" and card.options.get("TYPE", "ELEMENT").upper() == "ELEMENT":
            for row in card.rows:
                members, _, side = (word.strip('" ') for word in row.partition(","))
                if re.fullmatch(r"S\d", side.upper()):
                    self.faces.append(
                        (card.options["NAME"], self._members("ELSET", [members], shift), int(side[1]) - 1)
                    )

    def _add(self, sort: str, card: _Card, members: Numbers) -> None:
        if name := card.options.get(sort, "").lower():
            self.sets[sort][name] = np.union1d(self.sets[sort].get(name, members), members)
            self.hidden |= {name} if "INTERNAL" in card.options else set()

    def _members(self, sort: str, words: list[str], shift: int) -> Numbers:
        found = [shift + np.array([word for word in words if word.isdigit()], np.int64)]
        for word in (word.lower() for word in words if not word.isdigit()):
            instance, _, name = word.partition(".")
            own, name = (self.shifts[instance], name) if instance in self.shifts and name else (shift, word)
            members = own + np.array([int(name)]) if name.isdigit() else self.sets[sort][name]
            found.append(members[members // _SHIFT == own // _SHIFT] if own else members)
        return np.concatenate(found)

    def raw(self) -> Raw:
        if not self.nodes:
            raise MeshError("has no *NODE lines; check that it is an Abaqus input file with a mesh")
        tags, points = (np.concatenate(column) for column in zip(*self.nodes, strict=True))
        require_once(tags, "node")
        shown = {sort: {n: ids for n, ids in sets.items() if n not in self.hidden} for sort, sets in self.sets.items()}
        blocks = []
        for kind, table in self.elements:
            groups = {name: np.flatnonzero(np.isin(table[:, 0], ids)) for name, ids in shown["ELSET"].items()}
            blocks.append(block := Block(kind, places(table[:, 1:], tags), table[:, 0] % _SHIFT, groups))
            for name, ids, side in self.faces:
                if side < len(_FACES.get(block.shape, [])):
                    nodes = block.nodes[np.isin(table[:, 0], ids)][:, _FACES[block.shape][side]]
                    rows = np.arange(len(nodes))
                    blocks.append(
                        Block("quad" if nodes.shape[1] == 4 else "triangle", nodes, rows, {name.lower(): rows})
                    )
        return Raw(points, blocks, "element {}", {name: places(ids, tags) for name, ids in shown["NSET"].items()})


def _element(code: str) -> tuple[str, int]:
    """An element type's shape and its number of nodes. meshio's list lacks many of the solids and shells."""
    if solid := re.match(r"[A-Z]*C3D(\d+)", code):
        return _SOLIDS[int(solid[1])], int(solid[1])
    if shell := re.match(r"(?:CP[SE]|M3D|R3D|SFM3D|D?S)([34689])(?!\d)", code):
        return "triangle" if shell[1] in "36" else "quad", int(shell[1])
    return abaqus_to_meshio_type[code], num_nodes_per_cell[abaqus_to_meshio_type[code]]


def _placed(points: Array, placing: list[float]) -> Array:
    """An instance is moved, and then turned about the line through two points."""
    points = points + (placing[:3] or 0.0)
    if len(placing) <= 3:
        return np.asarray(points)
    start = np.array(placing[3:6])
    end = np.array(placing[6:9])
    angle = placing[9]
    turn = scipy.spatial.transform.Rotation.from_rotvec(
        (end - start) / np.linalg.norm(end - start) * angle, degrees=True
    )
    return np.asarray(start + turn.apply(points - start))


def read(path: Path) -> Raw:
    """Element sets are regions. Surfaces come from *SURFACE, sets of shell elements, and node sets."""
    deck = _Deck()
    parts = dict[str, list[_Card]]()
    inside = None
    shift = 0
    placing = None
    for card in _cards(path):
        taking = card
        try:
            if card.keyword == "PART":
                inside = parts.setdefault(card.options["NAME"].lower(), [])
            elif card.keyword in ("END PART", "END INSTANCE"):
                inside = None
                shift = 0
                placing = None
            elif card.keyword == "INSTANCE":
                shift = deck.shifts[card.options["NAME"].lower()] = (len(deck.shifts) + 1) * _SHIFT
                placing = [float(word) for word in card.words()]
                for taking in parts[card.options["PART"].lower()]:
                    deck.take(taking, shift, placing)
            elif inside is not None:
                inside.append(card)
            else:
                deck.take(card, shift, placing)
        except (ValueError, LookupError, OverflowError):
            fault = "its data are cut short or not 3D, or it names an unknown type, set or part; export it again"
            raise bad_line(taking.number, taking.line, fault) from None
    return deck.raw()


def write(mesh: Mesh, faces: list[Block], path: Path) -> None:
    """One block of elements, with regions as element sets, and surfaces by their elements' faces."""
    shape = mesh.cell_type.rstrip("0123456789")
    if shape == "wedge":
        raise MeshError("wedges are not written as .inp; use .msh or .f3grid")
    sides = Sides(mesh)
    with path.open("w", encoding="utf-8") as file:
        file.write(f"*HEADING\nA mesh {OURS}\n*NODE\n")
        file.writelines(f"{n}, {x!r}, {y!r}, {z!r}\n" for n, (x, y, z) in enumerate(mesh.points.tolist(), start=1))
        file.write(f"*ELEMENT, TYPE=C3D{mesh.cells.shape[1]}\n")
        np.savetxt(file, np.column_stack([np.arange(len(mesh.cells)), mesh.cells]) + 1, fmt="%d", delimiter=", ")
        for name, cells in mesh.regions.items():
            file.write(f'*ELSET, ELSET="{name}"\n')
            file.writelines(f"{', '.join(map(str, cells[at : at + 16] + 1))}\n" for at in range(0, len(cells), 16))
        for name, nodes in mesh.surfaces.items():
            cells = sides.find(nodes) // sides.each
            matches = (np.sort(mesh.cells[cells][:, _FACES[shape]]) == np.sort(nodes)[:, None]).all(axis=2)
            file.write(f'*SURFACE, TYPE=ELEMENT, NAME="{name}"\n')
            np.savetxt(file, np.column_stack([cells, matches.argmax(axis=1)]) + 1, fmt="%d, S%d")
        file.write(f"** {END}\n")
