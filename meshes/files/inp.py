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

from meshes.files.listing import Block, Listing, require_unique
from meshes.files.text import OUR_FOOTER, OUR_HEADER, bad_line, lines, node_lines
from meshes.mesh.arrays import Mesh, MeshError
from meshes.mesh.topology import Array, Numbers, Sides, positions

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
_INSTANCE_STRIDE = 10**10


@dataclass
class _Card:
    """A keyword line with its data lines."""

    number: int
    line: str
    keyword: str
    options: dict[str, str]
    rows: list[str] = field(default_factory=list)

    def words(self) -> list[str]:
        """The entries of all its data lines."""
        entries = (entry.strip().strip('"') for row in self.rows for entry in row.split(","))
        return [entry for entry in entries if entry]


def _expanded_lines(path: Path, depth: int = 0) -> Iterator[tuple[int, str]]:
    """The numbered lines, without comments, and with each included file's in its place."""
    for number, line in lines(path):
        if included := re.match(r"\*include\s*,\s*input\s*=\s*(.+)", line, re.IGNORECASE):
            other = path.parent / included[1].strip('" ').replace("\\", "/")
            if depth == _DEEPEST_INCLUDE or not other.is_file():
                raise bad_line(number, line, "that file is missing or includes itself; put it beside this one")
            yield from _expanded_lines(other, depth + 1)
        elif not line.startswith("**"):
            yield number, line


def _cards(path: Path) -> list[_Card]:
    cards: list[_Card] = []
    for number, line in _expanded_lines(path):
        if line.startswith("*"):
            keyword, *rest = line[1:].split(",")
            pairs = (option.partition("=") for option in rest)
            options = {key.strip().upper(): value.strip('" ') for key, _, value in pairs}
            cards.append(_Card(number, line, " ".join(keyword.upper().split()), options))
        elif cards:
            cards[-1].rows.append(line)
        else:
            raise bad_line(number, line, "is no Abaqus keyword; check that this is an Abaqus input file")
    return cards


class _Deck:
    """Gathers cards. Sets of one name in several instances are one set.

    Attributes:
        nodes: each *NODE card's ids and coordinates.
        elements: each *ELEMENT card's type, and its rows of an id and its nodes.
        sets: the members' ids, by "NSET" or "ELSET", and then by name.
        faces: for each line of a *SURFACE: its name, the elements, and their side from zero.
        internal: the names of the sets that Abaqus made for its own use.
        shifts: what is added to each instance's ids.
    """

    def __init__(self) -> None:
        self.nodes: list[tuple[Numbers, Array]] = []
        self.elements: list[tuple[str, Numbers]] = []
        self.sets: dict[str, dict[str, Numbers]] = {"NSET": {}, "ELSET": {}}
        self.faces: list[tuple[str, Numbers, int]] = []
        self.internal: set[str] = set()
        self.shifts: dict[str, int] = {}

    def add(self, card: _Card, shift: int, placement: list[float] | None) -> None:
        """Take in a card, with the shift and the placement of the instance that it is in."""
        if "INSTANCE" in card.options:
            shift = self.shifts[card.options["INSTANCE"].lower()]
        if card.keyword == "NODE" and card.rows:
            table = np.array([row.rstrip(", ").split(",")[:4] for row in card.rows], float).reshape(len(card.rows), 4)
            ids = shift + table[:, 0].astype(np.int64)
            self.nodes.append((ids, _placed(table[:, 1:], placement or [])))
            self._add_to_set("NSET", card, ids)
        elif card.keyword == "ELEMENT":
            cell_type, node_count = _element(card.options["TYPE"].upper())
            elements = shift + np.array(card.words(), np.int64).reshape(-1, 1 + node_count)
            self.elements.append((cell_type, elements))
            self._add_to_set("ELSET", card, elements[:, 0])
        elif card.keyword in self.sets and "GENERATE" in card.options:
            for row in card.rows:
                self._add_to_set(card.keyword, card, shift + _generated(row))
        elif card.keyword in self.sets:
            self._add_to_set(card.keyword, card, self._members(card.keyword, card.words(), shift))
        elif card.keyword == "SURFACE" and card.options.get("TYPE", "ELEMENT").upper() == "ELEMENT":
            self._add_surface(card, shift)

    def _add_surface(self, card: _Card, shift: int) -> None:
        for row in card.rows:
            element_or_set, _, side = (word.strip('" ') for word in row.partition(","))
            if re.fullmatch(r"S\d", side.upper()):
                elements = self._members("ELSET", [element_or_set], shift)
                self.faces.append((card.options["NAME"], elements, int(side[1]) - 1))

    def _add_to_set(self, keyword: str, card: _Card, members: Numbers) -> None:
        """Add to the NSET or ELSET that a card names, if it names one."""
        if name := card.options.get(keyword, "").lower():
            self.sets[keyword][name] = np.union1d(self.sets[keyword].get(name, members), members)
            if "INTERNAL" in card.options:
                self.internal.add(name)

    def _members(self, keyword: str, words: list[str], shift: int) -> Numbers:
        """The ids that some entries stand for."""
        listed = shift + np.array([word for word in words if word.isdigit()], np.int64)
        referred = [self._referred(keyword, word.lower(), shift) for word in words if not word.isdigit()]
        return np.concatenate([listed, *referred])

    def _referred(self, keyword: str, reference: str, shift: int) -> Numbers:
        """The ids in "set", "instance.set" or "instance.id"."""
        instance, _, name = reference.partition(".")
        if instance in self.shifts and name:
            shift = self.shifts[instance]
        else:
            name = reference
        members = shift + np.array([int(name)]) if name.isdigit() else self.sets[keyword][name]
        return members[members // _INSTANCE_STRIDE == shift // _INSTANCE_STRIDE] if shift else members

    def listing(self) -> Listing:
        """All that the cards have given."""
        if not self.nodes:
            raise MeshError("has no *NODE lines; check that it is an Abaqus input file with a mesh")
        node_ids = np.concatenate([ids for ids, _ in self.nodes])
        points = np.concatenate([coordinates for _, coordinates in self.nodes])
        require_unique(node_ids, "node")
        blocks = []
        for cell_type, table in self.elements:
            element_ids = table[:, 0]
            groups = {name: np.flatnonzero(np.isin(element_ids, ids)) for name, ids in self._public_sets("ELSET")}
            cells = Block(cell_type, positions(table[:, 1:], node_ids), element_ids % _INSTANCE_STRIDE, groups)
            blocks += [cells, *self._face_blocks(cells, element_ids)]
        node_sets = {name: positions(ids, node_ids) for name, ids in self._public_sets("NSET")}
        return Listing(points, blocks, "element {}", node_sets)

    def _public_sets(self, keyword: str) -> list[tuple[str, Numbers]]:
        return [(name, ids) for name, ids in self.sets[keyword].items() if name not in self.internal]

    def _face_blocks(self, cells: Block, element_ids: Numbers) -> Iterator[Block]:
        """The sides of some cells that each line of a *SURFACE names."""
        side_table = _FACES.get(cells.shape, [])
        for name, ids, side in self.faces:
            if side < len(side_table):
                nodes = cells.nodes[np.isin(element_ids, ids)][:, side_table[side]]
                rows = np.arange(len(nodes))
                yield Block("quad" if nodes.shape[1] == 4 else "triangle", nodes, rows, {name.lower(): rows})


def _generated(row: str) -> Numbers:
    """The ids of a line "first, last" or "first, last, step"."""
    first, last, *step = (int(word) for word in row.split(",") if word.strip())
    if last - first > _LARGEST_SET:
        raise ValueError
    return np.asarray(np.arange(first, last + 1, *step))


def _element(code: str) -> tuple[str, int]:
    """An element type's shape and its number of nodes. meshio's list lacks many of the solids and shells."""
    if solid := re.match(r"[A-Z]*C3D(\d+)", code):
        return _SOLIDS[int(solid[1])], int(solid[1])
    if shell := re.match(r"(?:CP[SE]|M3D|R3D|SFM3D|D?S)([34689])(?!\d)", code):
        return "triangle" if shell[1] in "36" else "quad", int(shell[1])
    return abaqus_to_meshio_type[code], num_nodes_per_cell[abaqus_to_meshio_type[code]]


def _placed(points: Array, placement: list[float]) -> Array:
    """An instance is moved, and then turned about the line through two points."""
    points = points + (placement[:3] or 0.0)
    if len(placement) <= 3:
        return np.asarray(points)
    start = np.array(placement[3:6])
    end = np.array(placement[6:9])
    angle = placement[9]
    axis = (end - start) / np.linalg.norm(end - start)
    rotation = scipy.spatial.transform.Rotation.from_rotvec(axis * angle, degrees=True)
    return np.asarray(start + rotation.apply(points - start))


def read(path: Path) -> Listing:
    """Element sets are regions. Surfaces come from *SURFACE, sets of shell elements, and node sets."""
    deck = _Deck()
    parts = dict[str, list[_Card]]()
    open_part = None
    shift = 0
    placement = None
    for card in _cards(path):
        current = card
        try:
            if card.keyword == "PART":
                open_part = parts.setdefault(card.options["NAME"].lower(), [])
            elif card.keyword in ("END PART", "END INSTANCE"):
                open_part = None
                shift = 0
                placement = None
            elif card.keyword == "INSTANCE":
                shift = (len(deck.shifts) + 1) * _INSTANCE_STRIDE
                deck.shifts[card.options["NAME"].lower()] = shift
                placement = [float(word) for word in card.words()]
                for current in parts[card.options["PART"].lower()]:
                    deck.add(current, shift, placement)
            elif open_part is not None:
                open_part.append(card)
            else:
                deck.add(card, shift, placement)
        except (ValueError, LookupError, OverflowError):
            fault = "its data are cut short or not 3D, or it names an unknown type, set or part; export it again"
            raise bad_line(current.number, current.line, fault) from None
    return deck.listing()


def write(mesh: Mesh, faces: list[Block], path: Path) -> None:
    """One block of elements, with regions as element sets, and surfaces by their elements' faces."""
    shape = mesh.cell_type.rstrip("0123456789")
    if shape == "wedge":
        raise MeshError("wedges are not written as .inp; use .msh or .f3grid")
    sides = Sides(mesh)
    with path.open("w", encoding="utf-8") as file:
        file.write(f"*HEADING\nA mesh {OUR_HEADER}\n*NODE\n")
        file.writelines(node_lines(mesh.points, ", "))
        file.write(f"*ELEMENT, TYPE=C3D{mesh.cells.shape[1]}\n")
        np.savetxt(file, np.column_stack([np.arange(len(mesh.cells)), mesh.cells]) + 1, fmt="%d", delimiter=", ")
        for name, cells in mesh.regions.items():
            file.write(f'*ELSET, ELSET="{name}"\n')
            file.writelines(f"{', '.join(map(str, cells[at : at + 16] + 1))}\n" for at in range(0, len(cells), 16))
        for name, nodes in mesh.surfaces.items():
            cells = sides.find(nodes) // sides.per_cell
            matches = (np.sort(mesh.cells[cells][:, _FACES[shape]]) == np.sort(nodes)[:, None]).all(axis=2)
            file.write(f'*SURFACE, TYPE=ELEMENT, NAME="{name}"\n')
            np.savetxt(file, np.column_stack([cells, matches.argmax(axis=1)]) + 1, fmt="%d, S%d")
        file.write(f"** {OUR_FOOTER}\n")
