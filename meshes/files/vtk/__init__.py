"""VTK's formats, which VTK reads and meshio writes. They have no groups of their own, so cell arrays stand for them."""

from __future__ import annotations

from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import TYPE_CHECKING
from xml.sax.saxutils import escape

import numpy as np

from meshes.files.isolation import read_apart
from meshes.files.listing import Block, Listing
from meshes.files.vtk.index import data_files
from meshes.mesh.arrays import Mesh
from meshes.mesh.vtk_order import for_any_vtk

if TYPE_CHECKING:
    import meshio


def xdmf() -> ModuleType:
    """meshio's XDMF module, with h5py loaded."""
    from meshes.files.xdmf.items import load_h5py

    load_h5py()
    return import_module("meshio.xdmf")


def read(path: Path) -> Listing:
    """All the pieces of a VTK file, or of those that it lists, as one."""
    files, notes = data_files(path)
    return read_apart("meshes.files.vtk.reader", path, files, notes)


def write(mesh: Mesh, faces: list[Block], path: Path) -> None:
    """A .vtu file."""
    import meshio

    contents = as_meshio(mesh, faces)
    # meshio writes the names as they are.
    contents.cell_data = {escape(name, {'"': "&quot;"}): flags for name, flags in contents.cell_data.items()}
    meshio.vtu.write(path, contents)


def as_meshio(mesh: Mesh, faces: list[Block]) -> meshio.Mesh:
    """The cells and the named faces, with an array of 0 and 1 for each name."""
    import meshio

    cell_type, cells = for_any_vtk(mesh.cell_type, mesh.cells)
    blocks = [Block(cell_type, cells, np.arange(len(cells)), mesh.regions), *faces]
    flags = {
        name: [np.isin(np.arange(len(block.nodes)), block.groups.get(name, [])).astype(np.int32) for block in blocks]
        for name in (*mesh.regions, *mesh.surfaces)
    }
    return meshio.Mesh(mesh.points, [(block.type, block.nodes) for block in blocks], cell_data=flags)
