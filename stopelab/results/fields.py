"""Fields as VTK files: whole from rank 0, or in pieces from the ranks that hold them."""

from __future__ import annotations

import base64
import zlib
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, cast
from xml.etree import ElementTree
from xml.etree.ElementTree import Element, SubElement

import numpy as np
from numpy.typing import NDArray

from stopelab.results.field_notes import FieldData, describe_steps, time_line, units_of
from stopelab.runtime.disk import flush_file, flush_folder
from verification.reporting.outcome import Frame

if TYPE_CHECKING:
    from fem import Piece
    from meshes import Mesh

FIELDS = "fields.pvd"
# The names of a vector's and of a stress's components, by how many there are.
COMPONENTS = {3: ("x", "y", "z"), 6: ("xx", "yy", "zz", "xy", "yz", "xz")}
# VTK's numbers for meshio's names.
_CELL_TYPES = {"tetra": 10, "hexahedron": 12, "tetra10": 24}
_BYTES_A_BLOCK = 2**15
# Zlib's quickest. Its usual level takes several times as long, and fields shrink little more.
_COMPRESSION = 1
_START = '<?xml version="1.0"?>\n<VTKFile type="{}" version="0.1">\n'

type Arrays = Mapping[str, NDArray[np.generic]]


def write_whole(folder: Path, mesh: Mesh, frames: Sequence[Frame]) -> None:
    """One file a frame."""
    (folder / "fields").mkdir()
    names = [f"fields/step_{number:03d}.vtu" for number in range(len(frames))]
    for name, frame, step in zip(names, frames, describe_steps(frames), strict=True):
        _write_grid(folder / name, mesh, frame.fields.at_points, frame.fields.in_cells, step)
    _write_collection(folder, names, time_line(frames))


def write_pieces(folder: Path, frames: Sequence[Frame], rank: int, ranks_with_cells: Sequence[int]) -> None:
    """This rank's file of each frame, whose fields are its own piece. Rank 0 also lists the files.

    Each rank flushes what it writes, since no other host can.
    """
    (folder / "fields").mkdir(parents=True, exist_ok=True)
    is_split = len(ranks_with_cells) > 1
    names = []
    written = []
    for number, (frame, step) in enumerate(zip(frames, describe_steps(frames), strict=True)):
        piece = cast("Piece", frame.fields)
        at_points = {**frame.fields.at_points, "node_number": piece.node_numbers}
        in_cells = {**frame.fields.in_cells, "cell_number": piece.cell_numbers}
        stem = f"step_{number:03d}"
        files = {holder: f"{stem}_{holder}.vtu" if is_split else f"{stem}.vtu" for holder in ranks_with_cells}
        if rank in files:
            written.append(folder / "fields" / files[rank])
            _write_grid(written[-1], piece, at_points, in_cells, step)
        names.append(f"fields/{stem}.pvtu" if is_split else f"fields/{stem}.vtu")
        if is_split and rank == 0:
            written.append(folder / names[-1])
            _write_index(written[-1], at_points, in_cells, list(files.values()), step)
    if rank == 0:
        written.append(folder / FIELDS)
        _write_collection(folder, names, time_line(frames))
    for path in written:
        flush_file(path)
    flush_folder(folder / "fields")


def _write_grid(path: Path, mesh: Mesh | Piece, at_points: Arrays, in_cells: Arrays, step: FieldData) -> None:
    from meshes.mesh.vtk_order import for_any_vtk

    cell_type, cells = for_any_vtk(mesh.cell_type, mesh.cells.astype(np.int64))
    topology: Arrays = {
        "connectivity": cells.ravel().astype(np.int32),
        "offsets": cells.shape[1] * np.arange(1, len(cells) + 1),
        "types": np.full(len(cells), _CELL_TYPES[cell_type], np.uint8),
    }
    units = units_of([*at_points, *in_cells])
    piece = Element("Piece", NumberOfPoints=str(len(mesh.points)), NumberOfCells=str(len(cells)))
    sections = {"Points": {"Points": mesh.points}, "Cells": topology, "PointData": at_points, "CellData": in_cells}
    for tag, arrays in sections.items():
        section = SubElement(piece, tag)
        for name, array in arrays.items():
            _declare(section, "DataArray", name, array, units, format="binary").text = _encoded(array)
    grid = Element("UnstructuredGrid")
    grid.extend([_field_data_element(step, units), piece])
    _write_document(path, grid)


def _write_index(path: Path, at_points: Arrays, in_cells: Arrays, piece_files: Sequence[str], step: FieldData) -> None:
    """The file that joins the ranks' pieces of one frame."""
    units = units_of([*at_points, *in_cells])
    grid = Element("PUnstructuredGrid")
    grid.append(_field_data_element(step, units))
    sections = {"PPoints": {"Points": np.empty((0, 3))}, "PPointData": at_points, "PCellData": in_cells}
    for tag, arrays in sections.items():
        section = SubElement(grid, tag)
        for name, array in arrays.items():
            _declare(section, "PDataArray", name, array, units)
    for name in piece_files:
        SubElement(grid, "Piece", Source=name)
    _write_document(path, grid)


def _declare(
    section: Element, tag: str, name: str, array: NDArray[np.generic], units: Mapping[str, str], **attributes: str
) -> Element:
    """Add an array's element, with its unit and the names of its components, but without its numbers."""
    vtk_type = array.dtype.name.title().replace("Uint", "UInt")
    element = SubElement(section, tag, attributes, type=vtk_type, Name=name)
    if array.ndim > 1:
        element.set("NumberOfComponents", str(array.shape[1]))
        for index, component in enumerate(COMPONENTS.get(array.shape[1], ())):
            element.set(f"ComponentName{index}", component)
    if name in units:
        SubElement(element, "InformationKey", name="UNITS_LABEL", location="vtkDataArray").text = units[name]
    return element


def _encoded(array: NDArray[np.generic]) -> str:
    """VTK's compressed form: the number of blocks, a full one's size, the last one's, and each one's when packed."""
    raw = array.astype(array.dtype.newbyteorder("<"), copy=False).tobytes()
    starts = range(0, len(raw), _BYTES_A_BLOCK)
    blocks = [zlib.compress(raw[start : start + _BYTES_A_BLOCK], _COMPRESSION) for start in starts]
    header = np.array([len(blocks), _BYTES_A_BLOCK, len(raw) - max(starts, default=0), *map(len, blocks)], "<u4")
    return (base64.b64encode(header.tobytes()) + base64.b64encode(b"".join(blocks))).decode()


def _write_document(path: Path, grid: Element) -> None:
    root = Element(
        "VTKFile", type=grid.tag, version="0.1", byte_order="LittleEndian", compressor="vtkZLibDataCompressor"
    )
    root.append(grid)
    ElementTree.indent(root, space="")
    ElementTree.ElementTree(root).write(path, encoding="utf-8", xml_declaration=True)


def _write_collection(folder: Path, names: Sequence[str], times: Sequence[float]) -> None:
    entries = "".join(
        f'    <DataSet timestep="{time:.15g}" part="0" file="{name}"/>\n'
        for time, name in zip(times, names, strict=True)
    )
    (folder / FIELDS).write_text(f"{_START.format('Collection')}  <Collection>\n{entries}  </Collection>\n</VTKFile>\n")


def _field_data_element(step: FieldData, units: Mapping[str, str]) -> Element:
    unit_notes = {f"{name} [{unit}]": 1 for name, unit in {"points": "m", **units}.items()}
    element = Element("FieldData")
    for name, number in (step | unit_notes).items():
        vtk_type = "Int32" if isinstance(number, int) else "Float64"
        array = SubElement(element, "DataArray", type=vtk_type, Name=name, NumberOfTuples="1", format="ascii")
        array.text = repr(number)
    return element
