"""Fields as VTK files: whole from rank 0, or in pieces from the ranks that hold them."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from verification.reporting.outcome import Frame

FIELDS = "fields.pvd"
_START = '<?xml version="1.0"?>\n<VTKFile type="{}" version="0.1">\n'


def write_whole(folder: Path, mesh: Any, frames: Sequence[Frame]) -> None:
    """One file a frame."""
    (folder / "fields").mkdir()
    names = [f"fields/step_{number:03d}.vtu" for number in range(len(frames))]
    for name, frame in zip(names, frames, strict=True):
        _write_grid(folder / name, mesh, frame.fields.at_points, frame.fields.in_cells)
    _write_collection(folder, names)


def write_pieces(folder: Path, frames: Sequence[Frame], rank: int, holding: Sequence[int]) -> None:
    """This rank's file of each frame; rank 0 also lists them. `holding` are the ranks that have cells."""
    (folder / "fields").mkdir(parents=True, exist_ok=True)
    names = []
    for number, frame in enumerate(frames):
        piece: Any = frame.fields
        stem = f"step_{number:03d}"
        several = len(holding) > 1
        at_points = {**piece.at_points, "node_number": piece.node_numbers}
        in_cells = {**piece.in_cells, "cell_number": piece.cell_numbers}
        if rank in holding:
            _write_grid(folder / "fields" / f"{stem}{f'_{rank}' * several}.vtu", piece, at_points, in_cells)
        names.append(f"fields/{stem}.{'pvtu' if several else 'vtu'}")
        if several and rank == 0:
            _write_index(folder / names[-1], at_points, in_cells, [f"{stem}_{each}.vtu" for each in holding])
    if rank == 0:
        _write_collection(folder, names)


def _write_grid(path: Path, mesh: Any, at_points: Mapping[str, Any], in_cells: Mapping[str, Any]) -> None:
    import meshio

    # meshio mirrors wedges for an order that VTK has given up; mirrored twice, their volumes are positive.
    cells = mesh.cells[:, [0, 2, 1, 3, 5, 4]] if mesh.cell_type == "wedge" else mesh.cells
    meshio.Mesh(
        mesh.points,
        [(mesh.cell_type, cells.astype(np.int32))],
        point_data=dict(at_points),
        cell_data={key: [values] for key, values in in_cells.items()},
    ).write(path)


def _write_index(path: Path, at_points: Mapping[str, Any], in_cells: Mapping[str, Any], pieces: Sequence[str]) -> None:
    def declared(section: str, arrays: Mapping[str, Any]) -> str:
        lines = (
            f'<PDataArray type="{each.dtype.name.title().replace("Uint", "UInt")}" Name="{name}" '
            f'NumberOfComponents="{each.shape[1] if each.ndim > 1 else 1}"/>\n'
            for name, each in arrays.items()
        )
        return f"<{section}>\n{''.join(lines)}</{section}>\n"

    sections = {"PPoints": {"Points": np.empty((0, 3))}, "PPointData": at_points, "PCellData": in_cells}
    body = [*map(declared, sections, sections.values()), *(f'<Piece Source="{name}"/>\n' for name in pieces)]
    path.write_text(
        f"{_START.format('PUnstructuredGrid')}<PUnstructuredGrid>\n{''.join(body)}</PUnstructuredGrid>\n</VTKFile>\n"
    )


def _write_collection(folder: Path, names: Sequence[str]) -> None:
    entries = "".join(
        f'    <DataSet timestep="{number}" part="0" file="{name}"/>\n' for number, name in enumerate(names)
    )
    (folder / FIELDS).write_text(f"{_START.format('Collection')}  <Collection>\n{entries}  </Collection>\n</VTKFile>\n")
