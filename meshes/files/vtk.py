"""VTU and XDMF, through meshio. These have no groups of their own, so arrays of whole numbers stand for them."""

import os
import re
import sys
from importlib import import_module
from pathlib import Path
from typing import Any
from xml.sax.saxutils import escape

import meshio
import numpy as np

from meshes.files.raw import Block, Raw
from meshes.files.text import CUT_SHORT
from meshes.mesh.arrays import MOST_CELLS, Mesh, MeshError
from meshes.mesh.topology import Numbers

# An array with more values than this is a measurement, not a list of groups.
_MOST_GROUPS = 200


def xdmf() -> Any:
    """meshio's XDMF module, with h5py loaded. Gmsh's library exports another HDF5, which h5py must not bind to."""
    flags = sys.getdlopenflags() if sys.platform == "linux" and "gmsh" in sys.modules else None
    if flags is not None:
        sys.setdlopenflags(flags | os.RTLD_DEEPBIND)
    try:
        import_module("h5py")
    finally:
        if flags is not None:
            sys.setdlopenflags(flags)
    return meshio.xdmf


def read(path: Path) -> Raw:
    """A cell array of 0 and 1 is a group of its name. Other whole numbers give "name_1", "name_2" and so on."""
    vtu = path.suffix.lower() == ".vtu"
    root = "VTKFile" if vtu else "Xdmf"
    with path.open("rb") as file:
        start = file.read(65536)
        file.seek(max(path.stat().st_size - 200, 0))
        end = file.read()
    if f"<{root}".encode() not in start:
        raise MeshError(f"is not {'a VTU' if vtu else 'an XDMF'} file, which starts with <{root}>; check the file")
    if f"</{root}>".encode() not in end:
        raise MeshError(CUT_SHORT)
    # A small compressed file can hold any number of cells.
    stated = re.findall(rb'NumberOf(?:Cells|Elements)="\s*(\d+)', start)
    if sum(map(int, stated)) > MOST_CELLS:
        raise MeshError(f"has over {MOST_CELLS:,} cells, the limit; make them larger")
    if not vtu and start.count(b"<Grid") > 1:
        raise MeshError("has several grids; export the cells and their tagged faces as one, or as .vtu or .msh")
    found = (meshio.vtu if vtu else xdmf()).read(path)
    groups: list[dict[str, Numbers]] = [{} for _ in found.cells]
    listed = {name: values for name, arrays in found.cell_data.items() if (values := _whole_values(arrays))}
    for name, held in listed.items():
        named = {f"{name}_{value}": value for value in held}
        if set(held) <= {0, 1}:
            # Alone, it may well number two materials.
            named = {name: 1, **(named if len(listed) == 1 and len(held) == 2 else {})}
        for group, value in named.items():
            for own, values in zip(groups, found.cell_data[name], strict=True):
                own[group] = np.flatnonzero(values.ravel() == value)
    starts = np.cumsum([0, *map(len, found.cells)])
    blocks = [
        Block(each.type, np.asarray(each.data), start + np.arange(len(each)), own)
        for each, start, own in zip(found.cells, starts, groups, strict=False)
    ]
    return Raw(found.points, blocks, "cell {} (counted from 0)")


def _whole_values(arrays: list[Any]) -> list[int]:
    """The values of an array that may list groups; otherwise none."""
    if any(each.size != len(each) or each.dtype.kind not in "biuf" for each in arrays):
        return []
    values = np.unique(np.concatenate([each.ravel() for each in arrays]))
    whole = len(values) <= _MOST_GROUPS and (np.isfinite(values) & (values == np.round(values))).all()
    return list(map(int, values)) if whole else []


def write(mesh: Mesh, faces: list[Block], path: Path) -> None:
    """The cells and the named faces, with an array of 0 and 1 for each name."""
    vtu = path.suffix.lower() == ".vtu"
    # meshio mirrors wedges for an order that VTK has given up; mirrored twice, their volumes are positive.
    cells = mesh.cells[:, [0, 2, 1, 3, 5, 4]] if mesh.cell_type == "wedge" and vtu else mesh.cells
    blocks = [Block(mesh.cell_type, cells, np.arange(len(cells)), mesh.regions), *faces]
    arrays = {
        # meshio writes a VTU's names as they are.
        escape(name, {'"': "&quot;"}) if vtu else name: [
            np.isin(np.arange(len(block.nodes)), block.groups.get(name, [])).astype(np.int32) for block in blocks
        ]
        for name in (*mesh.regions, *mesh.surfaces)
    }
    whole = meshio.Mesh(mesh.points, [(block.type, block.nodes) for block in blocks], cell_data=arrays)
    meshio.vtu.write(path, whole) if vtu else xdmf().write(path, whole, data_format="XML")
