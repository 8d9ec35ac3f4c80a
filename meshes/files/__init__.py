"""Reading and writing mesh files, by their endings."""

import os
import tempfile
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from pathlib import Path
from types import ModuleType

import numpy as np

from meshes.editing.tetrahedra import linear
from meshes.files.raw import Block, converted
from meshes.mesh.arrays import MOST_CELLS, Mesh, MeshError

MOST_BYTES = 10**9
_FORMATS = {".f3grid": "f3grid", ".msh": "msh", ".inp": "inp", ".vtu": "vtk", ".xdmf": "vtk", ".xmf": "vtk"}


def read(path: str | os.PathLike[str]) -> Mesh:
    """Read and check a .f3grid, .msh, .inp, .vtu or .xdmf file. Raises `MeshError`.

    Hexahedra alone, or ten-node tetrahedra alone, stay as they are. Anything else becomes four-node tetrahedra.
    """
    return read_with_notes(Path(path))[0]


def read_with_notes(path: Path) -> tuple[Mesh, list[str]]:
    """The mesh, and what was changed on the way."""
    with reading(path):
        raw = _format(path, ", or a closed surface as .stl").read(path)
        if sum(len(block.nodes) for block in raw.blocks) > MOST_CELLS:
            raise MeshError(f"has over {MOST_CELLS:,} cells, the limit; make them larger")
        return converted(raw)


@contextmanager
def reading(path: Path) -> Iterator[None]:
    """Refuse a file that is not worth opening, and put its name before any fault found in it."""
    try:
        if not path.is_file():
            raise MeshError("is not a file; check the path" if path.exists() else "no such file; check the path")
        if not 0 < (size := path.stat().st_size) <= MOST_BYTES:
            limit = f"is over {MOST_BYTES // 10**9} GB, the limit for a mesh file; save it as binary, or coarser"
            raise MeshError(limit if size else "is empty; export it again")
        with warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"):
            yield
    except MeshError as error:
        raise MeshError(f"{path}: {error}") from None
    except OSError as error:
        raise MeshError(
            f"{path}: cannot be read ({error.strerror or error}); check it and the files it needs"
        ) from None
    except ImportError:
        raise
    except Exception as error:
        # The parsers stop on damage with errors of every sort.
        cause = str(error).partition("\n")[0][:100] or type(error).__name__
        raise MeshError(f"{path}: is damaged, or not a mesh ({cause}); export it again") from None


def _format(path: Path, more: str = "") -> ModuleType:
    if path.suffix.lower() not in _FORMATS:
        raise MeshError(f"has an unknown ending; use .f3grid, .msh, .inp, .vtu or .xdmf{more}")
    return import_module(f"{__name__}.{_FORMATS[path.suffix.lower()]}")


def write(mesh: Mesh, path: str | os.PathLike[str]) -> None:
    """Write a mesh and its names in the format of the path's ending, whole or not at all.

    Only .msh, .inp and .vtu keep middle nodes.
    """
    path = Path(path)
    try:
        writer = _format(path)
        if odd := [name for name in (*mesh.regions, *mesh.surfaces) if '"' in name or not name.isprintable()]:
            raise MeshError(f"the name {odd[0]!r} cannot be written; leave out quotes and line breaks")
        mesh = mesh if path.suffix.lower() in (".msh", ".inp", ".vtu") else linear(mesh)
        with tempfile.TemporaryDirectory(dir=path.parent, prefix=".writing-") as scratch:
            writer.write(mesh, _faces(mesh), Path(scratch) / path.name)
            (Path(scratch) / path.name).replace(path)
    except MeshError as error:
        raise MeshError(f"{path}: {error}") from None


def _faces(mesh: Mesh) -> list[Block]:
    """The surfaces' faces, each once."""
    blocks = []
    start = 1
    for kind, corners in (("quad", 4), ("triangle", 3)):
        if own := {name: faces for name, faces in mesh.surfaces.items() if faces.shape[1] == corners and len(faces)}:
            faces = np.concatenate(list(own.values()))
            _, first, rows = np.unique(np.sort(faces), axis=0, return_index=True, return_inverse=True)
            groups = np.split(rows.ravel(), np.cumsum([len(each) for each in own.values()])[:-1])
            blocks.append(Block(kind, faces[first], start + np.arange(len(first)), dict(zip(own, groups, strict=True))))
            start += len(first)
    return blocks
