"""A model's mesh, from its file, its closed surface or its box, in coordinates from its own lowest corner."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

import meshes
from meshes.files import read_with_notes, stl
from meshes.mesh.arrays import MOST_CELLS
from meshes.mesh.topology import Array
from verification.case.inputs import InputError
from verification.case.units import METRES
from verification.problems.model.tables import MeshSource

# A box with no size has about this many cells.
_USUAL_CELLS = 1000
_NODES_A_TETRAHEDRON = 1.6

# Told about how many nodes are coming, before the work of making them.
type Budget = Callable[[float], None]


@dataclass(frozen=True, eq=False)
class Source:
    """`size` and `volume` are those that the cells were made for, where they were made here."""

    mesh: meshes.Mesh
    origin: Array
    notes: list[str]
    size: float | None = None
    volume: float | None = None


def load(given: MeshSource, budget: Budget) -> Source:
    """Read or make the mesh."""
    if given.box:
        size = cell_size(given)
        divisions = [max(round(length / size), 1) for length in given.box]
        if math.prod(divisions) > MOST_CELLS:
            raise InputError(f"mesh.size = {size:g}: gives over {MOST_CELLS:,} cells, the limit; make it larger")
        if min(given.box) < 1e-4 * max(given.box):
            raise InputError("mesh.box: one length is over 10,000 times another; check them and their units")
        budget(math.prod(count + 1 for count in divisions))
        return Source(meshes.box(lengths=given.box, divisions=tuple(divisions)), np.zeros(3), [], size)  # type: ignore[arg-type]
    path = Path(given.file or "")
    scale = METRES.read(f"1 {given.unit}")
    try:
        if given.meshed_here:
            return _of_surface(path, scale, given.size, budget)
        mesh, notes = read_with_notes(path)
    except meshes.MeshError as error:
        raise InputError(f"mesh.file: {error}") from None
    origin = mesh.points.min(axis=0)
    return Source(replace(mesh, points=scale * (mesh.points - origin)), scale * origin, notes)


def cell_size(given: MeshSource) -> float:
    """The size that is used for a box or an STL."""
    if given.size:
        return given.size
    if given.box:
        return float(f"{(math.prod(given.box) / _USUAL_CELLS) ** (1 / 3):.2g}")
    try:
        return stl.read_shell(Path(given.file or ""), METRES.read(f"1 {given.unit}")).usual_size
    except meshes.MeshError as error:
        raise InputError(f"mesh.file: {error}") from None


def _of_surface(path: Path, scale: float, size: float | None, budget: Budget) -> Source:
    shell = stl.read_shell(path, scale)
    size = size or shell.usual_size
    budget(_NODES_A_TETRAHEDRON * shell.cells_of(size))
    notes = []
    if shell.rounding > 0.01 * size:
        notes.append(
            f"A binary STL this far from the origin holds coordinates only to {METRES.show(shell.rounding, 2)}, so its "
            "walls are stepped. Export it as text, or in local coordinates."
        )
    return Source(stl.filled(path, shell, size), shell.origin, notes, size, shell.volume)
