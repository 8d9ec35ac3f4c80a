"""Filling a closed surface from an STL file with tetrahedra."""

import math
import os
import re
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from meshes.editing.slicing import quality
from meshes.files import reading
from meshes.files.text import CUT_SHORT
from meshes.mesh.arrays import MOST_CELLS, Mesh, MeshError
from meshes.mesh.checks import check, place
from meshes.mesh.gmsh_model import read_cells, scratch_model
from meshes.mesh.measures import volumes
from meshes.mesh.topology import (
    CREASE,
    Array,
    Numbers,
    Sides,
    area_vectors,
    components,
    edges_of,
    numbered,
    paired,
    unit,
)

# Gmsh makes about this many tetrahedra in a cube of the cell size.
_PER_CUBE = 5.0
_USUAL_CELLS = 2500


@dataclass(frozen=True, eq=False)
class Shell:
    """A closed surface. `points` count from `origin`; `rounding` is the file's resolution, in m."""

    origin: Array
    points: Array
    triangles: Numbers
    volume: float
    rounding: float

    @property
    def usual_size(self) -> float:
        """A cell size that gives a few thousand cells."""
        return float(f"{(_PER_CUBE * self.volume / _USUAL_CELLS) ** (1 / 3):.2g}")

    def cells_of(self, size: float) -> float:
        """About how many cells a size gives."""
        return _PER_CUBE * self.volume / size**3


def from_stl(path: str | os.PathLike[str], size: float | None = None) -> Mesh:
    """Mesh the inside of a closed surface with tetrahedra of about `size`, in m. Raises `MeshError`.

    The region is `all`, and the surface `outside`. By default there are a few thousand cells.
    """
    shell = read_shell(Path(path))
    mesh = filled(Path(path), shell, size or shell.usual_size)
    return replace(mesh, points=mesh.points + shell.origin)


def read_shell(path: Path, scale: float = 1.0) -> Shell:
    """Read a text or binary STL, times `scale`, and check that it is one closed surface."""
    with reading(path):
        corners, rounding = _corners(path.read_bytes())
        if not len(corners) or not (np.abs(corners) < 1e12).all():
            raise MeshError("has no triangles, or coordinates that are not usable numbers; export it again")
        origin = scale * corners.min(axis=0)
        points, numbers = np.unique(on_grid(scale * corners - origin), axis=0, return_inverse=True)
        triangles = numbers.reshape(-1, 3)
        triangles = triangles[(np.diff(np.sort(triangles), axis=1) > 0).all(axis=1)]
        triangles = _facing_alike(points + origin, triangles)
        volume = float((points[triangles[:, 0]] * area_vectors(points, triangles)).sum() / 3)
        if abs(volume) <= 1e-9 * np.ptp(points) ** 3:
            raise MeshError("encloses no volume; export the stope as a closed solid")
        return Shell(origin, points, triangles if volume > 0 else triangles[:, ::-1], abs(volume), scale * rounding)


def on_grid(local: Array) -> Array:
    """Coordinates to about a millionth of the body's size, so that Gmsh sees the same ones wherever the body lay."""
    step = 10.0 ** math.floor(math.log10(max(np.ptp(local), 1e-6)) - 5 + 1e-3)
    # Decimals often end in exactly half a step, which must not be the tipping point.
    return np.asarray(np.floor(local / step + 0.5 + 1 / (100 * math.pi)) * step)


def _corners(raw: bytes) -> tuple[Array, float]:
    count = int.from_bytes(raw[80:84], "little")
    if count and 0 <= len(raw) - 84 - 50 * count < 50:
        records = np.frombuffer(raw, [("normal", "<f4", 3), ("at", "<f4", (3, 3)), ("spare", "<u2")], count, 84)
        return records["at"].reshape(-1, 3).astype(float), float(np.spacing(np.abs(records["at"]).max()))
    if not re.match(rb"(\xef\xbb\xbf)?\s*solid", raw, re.IGNORECASE) or b"\0" in raw[:1000]:
        raise MeshError("is not an STL file, or is a binary one that is cut short; export it again")
    if b"endsolid" not in raw[-500:].lower():
        raise MeshError(CUT_SHORT)
    return np.array(re.findall(rb"vertex\s+(\S+)\s+(\S+)\s+(\S+)", raw, re.IGNORECASE), float).reshape(-1, 3), 0.0


def _facing_alike(points: Array, triangles: Numbers) -> Numbers:
    """The triangles of one closed surface, all facing out or all in."""
    edges = edges_of(triangles)
    count = len(triangles)
    numbers = numbered(edges)
    uses = np.bincount(numbers)[numbers]
    if len(odd := np.flatnonzero(uses != 2)):
        fault = "a hole" if uses[odd[0]] == 1 else f"{uses[odd[0]]} triangles on one edge"
        where = place(points[edges[odd[0]]].mean(axis=0))
        raise MeshError(f"is not a closed surface: it has {fault} at {where}; close it where it was made")
    first, second = paired(numbers)
    if (pieces := components(count, first // 3, second // 3).max() + 1) > 1:
        raise MeshError(f"has {pieces} separate surfaces; export one stope a file")
    # Each triangle stands for itself and for its mirror image; the images that agree form two sheets.
    clash = count * (edges[first, 0] == edges[second, 0])
    sheets = components(2 * count, [first // 3, first // 3 + count], [second // 3 + clash, second // 3 + count - clash])
    return np.where((sheets[:count] == sheets[0])[:, None], triangles, triangles[:, ::-1])


def filled(path: Path, shell: Shell, size: float) -> Mesh:
    """Tetrahedra in a shell, with coordinates from its origin."""
    with reading(path):
        if not size > 0 or shell.cells_of(size) > MOST_CELLS:
            raise MeshError(f"cells of {size:g} m would number over {MOST_CELLS:,}, the limit; make them larger")
        for afresh in (True, False):
            try:
                mesh = _tetrahedra(shell, size, afresh=afresh)
                check(mesh)
            except ImportError:
                raise
            except Exception as error:  # Gmsh raises nothing more specific
                cause = str(error).strip().partition("\n")[0]
                continue
            if abs(volumes(mesh.points, mesh.cells, "tetra").sum() / shell.volume - 1) < 0.2:
                sides = Sides(mesh)
                names = {
                    "regions": {"all": np.arange(len(mesh.cells))},
                    "surfaces": {"outside": sides.nodes[sides.outside]},
                }
                return with_volume(replace(mesh, **names), shell.volume)  # type: ignore[arg-type]
            cause = "the cells do not fill it"
        raise MeshError(f"cannot be meshed ({cause}); check that the surface does not cross itself")


def _tetrahedra(shell: Shell, size: float, *, afresh: bool) -> Mesh:
    """With new triangles on the surface, or failing that on the file's own."""
    options = {"Mesh.MeshSizeMax": size, "Mesh.MeshSizeExtendFromBoundary": 0, "General.NumThreads": 1}
    with scratch_model(options | {"Mesh.MeshSizeFromPoints": 0, "Mesh.OptimizeThreshold": 0.4}) as model:
        surface = model.addDiscreteEntity(2)
        model.mesh.addNodes(2, surface, np.arange(len(shell.points)) + 1, shell.points.ravel())
        model.mesh.addElementsByType(surface, 2, [], shell.triangles.ravel() + 1)
        if afresh:
            # Gmsh cuts the surface into charts along ragged lines, whose every bend must not become a node.
            model.mesh.classifySurfaces(CREASE, True, True, math.pi)
            model.mesh.createGeometry()
        model.geo.addVolume([model.geo.addSurfaceLoop([tag for _, tag in model.getEntities(2)])])
        model.geo.synchronize()
        model.mesh.generate(3)
        return read_cells(model, "tetra", scale=1.0)


def with_volume(mesh: Mesh, volume: float) -> Mesh:
    """Give back the volume that flat faces cut from curved walls, by moving those walls' nodes out on the level.

    Flat walls and creases stay, and so do the nodes of any cell that the move would spoil.
    """
    sides = Sides(mesh)
    outer = sides.nodes[sides.outside]
    vectors = area_vectors(mesh.points, outer)
    normals = np.zeros_like(mesh.points)
    least = np.ones(len(mesh.points))
    np.add.at(normals, outer, vectors[:, None])
    normals = unit(normals)
    np.minimum.at(least, outer, (normals[outer] * unit(vectors)[:, None]).sum(axis=2))
    outward = normals * [1.0, 1.0, 0.0] * np.where(least > math.cos(CREASE), np.round(1 - least, 9), 0.0)[:, None]
    least = 0.5 * quality(mesh.points, mesh.cells)
    while (rate := float((outward[outer].mean(axis=1) * vectors).sum())) > 0:
        points = mesh.points
        for _ in range(4):
            points = points + outward * (volume - volumes(points, mesh.cells, "tetra").sum()) / rate
        if not len(spoilt := mesh.cells[~(quality(points, mesh.cells) >= least)]):
            return replace(mesh, points=points)
        outward[spoilt] = 0.0
    return mesh
