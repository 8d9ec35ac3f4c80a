"""VTU and XDMF, through meshio. These have no groups of their own, so arrays of whole numbers stand for them."""

import os
import re
import sys
from collections.abc import Mapping
from importlib import import_module
from pathlib import Path
from types import ModuleType
from xml.sax.saxutils import escape

import meshio
import numpy as np
from numpy.typing import NDArray

from meshes.files.listing import Block, Listing
from meshes.files.text import CUT_SHORT, last_bytes
from meshes.mesh.arrays import MOST_CELLS, Mesh, MeshError

# An array with more values than this is a measurement, not a list of groups.
_MOST_GROUPS = 200


def xdmf() -> ModuleType:
    """meshio's XDMF module, with h5py loaded. Gmsh's library exports another HDF5, which h5py must not bind to."""
    flags = sys.getdlopenflags() if sys.platform == "linux" and "gmsh" in sys.modules else None
    if flags is not None:
        sys.setdlopenflags(flags | os.RTLD_DEEPBIND)
    try:
        import_module("h5py")
    finally:
        if flags is not None:
            sys.setdlopenflags(flags)
    return import_module("meshio.xdmf")


def read(path: Path) -> Listing:
    """A cell array of 0 and 1 is a group of its name. Other whole numbers give "name_1", "name_2" and so on."""
    vtu = path.suffix.lower() == ".vtu"
    _check_outline(path, vtu=vtu)
    contents = (meshio.vtu if vtu else xdmf()).read(path)
    group_values = _group_values(contents.cell_data)
    blocks = []
    first_label = 0
    for index, cells in enumerate(contents.cells):
        groups = {
            group: np.flatnonzero(contents.cell_data[array][index].ravel() == value)
            for group, (array, value) in group_values.items()
        }
        blocks.append(Block(cells.type, np.asarray(cells.data), first_label + np.arange(len(cells)), groups))
        first_label += len(cells)
    return Listing(contents.points, blocks, "cell {} (counted from 0)")


def _check_outline(path: Path, *, vtu: bool) -> None:
    """Refuse what the file's two ends show to be unusable, before meshio parses all of it."""
    root = "VTKFile" if vtu else "Xdmf"
    with path.open("rb") as file:
        start = file.read(65536)
    if f"<{root}".encode() not in start:
        raise MeshError(f"is not {'a VTU' if vtu else 'an XDMF'} file, which starts with <{root}>; check the file")
    if f"</{root}>".encode() not in last_bytes(path, 200):
        raise MeshError(CUT_SHORT)
    # A small compressed file can hold any number of cells.
    cell_counts = re.findall(rb'NumberOf(?:Cells|Elements)="\s*(\d+)', start)
    if sum(map(int, cell_counts)) > MOST_CELLS:
        raise MeshError(f"has over {MOST_CELLS:,} cells, the limit; make them larger")
    if not vtu and start.count(b"<Grid") > 1:
        raise MeshError("has several grids; export the cells and their tagged faces as one, or as .vtu or .msh")


def _group_values(cell_data: Mapping[str, list[NDArray[np.number]]]) -> dict[str, tuple[str, int]]:
    """For each group's name, the array and the value that mark its cells."""
    tags_by_array = {name: tags for name, parts in cell_data.items() if (tags := _whole_values(parts))}
    groups = {}
    for name, tags in tags_by_array.items():
        is_flag = set(tags) <= {0, 1}
        if is_flag:
            groups[name] = (name, 1)
        # Alone, an array of 0 and 1 may well number two materials.
        if not is_flag or (len(tags_by_array) == 1 and len(tags) == 2):
            groups |= {f"{name}_{tag}": (name, tag) for tag in tags}
    return groups


def _whole_values(parts: list[NDArray[np.number]]) -> list[int]:
    """The values of an array that may list groups, given its part for each block; otherwise none."""
    if any(part.size != len(part) or part.dtype.kind not in "biuf" for part in parts):
        return []
    distinct = np.unique(np.concatenate([part.ravel() for part in parts]))
    whole = len(distinct) <= _MOST_GROUPS and (np.isfinite(distinct) & (distinct == np.round(distinct))).all()
    return list(map(int, distinct)) if whole else []


def write(mesh: Mesh, faces: list[Block], path: Path) -> None:
    """The cells and the named faces, with an array of 0 and 1 for each name."""
    vtu = path.suffix.lower() == ".vtu"
    # meshio mirrors wedges for an order that VTK has given up; mirrored twice, their volumes are positive.
    cells = mesh.cells[:, [0, 2, 1, 3, 5, 4]] if mesh.cell_type == "wedge" and vtu else mesh.cells
    blocks = [Block(mesh.cell_type, cells, np.arange(len(cells)), mesh.regions), *faces]
    flags = {}
    for name in (*mesh.regions, *mesh.surfaces):
        # meshio writes a VTU's names as they are.
        written_name = escape(name, {'"': "&quot;"}) if vtu else name
        flags[written_name] = [
            np.isin(np.arange(len(block.nodes)), block.groups.get(name, [])).astype(np.int32) for block in blocks
        ]
    contents = meshio.Mesh(mesh.points, [(block.type, block.nodes) for block in blocks], cell_data=flags)
    if vtu:
        meshio.vtu.write(path, contents)
    else:
        xdmf().write(path, contents, data_format="XML")
