"""Filling a closed surface from an STL file with tetrahedra."""

import math
import os
import re
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from meshes.files import reading
from meshes.files.text import CUT_SHORT
from meshes.mesh.arrays import MOST_CELLS, Mesh, MeshError
from meshes.mesh.checks import LARGEST_COORDINATE, check, place
from meshes.mesh.gmsh_model import read_cells, scratch_model
from meshes.mesh.measures import tetrahedron_quality, volumes
from meshes.mesh.topology import (
    CREASE,
    Array,
    Numbers,
    Sides,
    area_vectors,
    components,
    edges_of,
    has_distinct_nodes,
    numbered,
    paired,
    unit,
)

# Gmsh makes about this many tetrahedra in a cube of the cell size.
_PER_CUBE = 5.0
_USUAL_CELLS = 2500
# Of a binary file, in bytes.
_HEADER_SIZE = 84
_TRIANGLE_SIZE = 50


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
    """Mesh the inside of a closed surface with tetrahedra.

    Args:
        path: an STL file in m, text or binary.
        size: of the cells, roughly, in m. By default there are a few thousand cells.

    Returns:
        Four-node tetrahedra, with the region `all` and the surface `outside`.

    Raises:
        MeshError: if the file is not one closed surface, or cannot be meshed.
    """
    shell = read_shell(Path(path))
    mesh = filled(Path(path), shell, size or shell.usual_size)
    return replace(mesh, points=mesh.points + shell.origin)


def read_shell(path: Path, scale: float = 1.0) -> Shell:
    """Read a text or binary STL, times `scale`, and check that it is one closed surface."""
    with reading(path):
        corners, rounding = _corners(path.read_bytes())
        if not len(corners) or not (np.abs(corners) < LARGEST_COORDINATE).all():
            raise MeshError("has no triangles, or coordinates that are not usable numbers; export it again")
        origin = scale * corners.min(axis=0)
        points, numbers = np.unique(on_grid(scale * corners - origin), axis=0, return_inverse=True)
        triangles = numbers.reshape(-1, 3)
        triangles = triangles[has_distinct_nodes(triangles)]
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
    """Every triangle's three corners in turn, and their resolution, which is 0 for text."""
    count = int.from_bytes(raw[_HEADER_SIZE - 4 : _HEADER_SIZE], "little")
    spare_bytes = len(raw) - _HEADER_SIZE - _TRIANGLE_SIZE * count
    if count and 0 <= spare_bytes < _TRIANGLE_SIZE:
        layout = [("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("spare", "<u2")]
        corners = np.frombuffer(raw, layout, count, _HEADER_SIZE)["corners"]
        return corners.reshape(-1, 3).astype(float), float(np.spacing(np.abs(corners).max()))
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
    odd = np.flatnonzero(uses != 2)
    if len(odd):
        fault = "a hole" if uses[odd[0]] == 1 else f"{uses[odd[0]]} triangles on one edge"
        where = place(points[edges[odd[0]]].mean(axis=0))
        raise MeshError(f"is not a closed surface: it has {fault} at {where}; close it where it was made")
    first, second = paired(numbers)
    triangle = first // 3
    neighbour = second // 3
    pieces = components(count, triangle, neighbour).max() + 1
    if pieces > 1:
        raise MeshError(f"has {pieces} separate surfaces; export one stope a file")
    # Each triangle stands for itself and for its mirror image; the images that agree form two sheets.
    clashing = edges[first, 0] == edges[second, 0]
    agreeing = np.where(clashing, neighbour + count, neighbour)
    disagreeing = np.where(clashing, neighbour, neighbour + count)
    sheets = components(2 * count, [triangle, triangle + count], [agreeing, disagreeing])
    return np.where((sheets[:count] == sheets[0])[:, None], triangles, triangles[:, ::-1])


def filled(path: Path, shell: Shell, size: float) -> Mesh:
    """Tetrahedra in a shell, with coordinates from its origin."""
    with reading(path):
        if not size > 0 or shell.cells_of(size) > MOST_CELLS:
            raise MeshError(f"cells of {size:g} m would number over {MOST_CELLS:,}, the limit; make them larger")
        for remesh_surface in (True, False):
            try:
                mesh = _tetrahedra(shell, size, remesh_surface=remesh_surface)
                check(mesh)
            except ImportError:
                raise
            except Exception as error:  # Gmsh raises nothing more specific
                cause = str(error).strip().partition("\n")[0]
                continue
            if abs(volumes(mesh.points, mesh.cells, "tetra").sum() / shell.volume - 1) < 0.2:
                sides = Sides(mesh)
                regions = {"all": np.arange(len(mesh.cells))}
                surfaces = {"outside": sides.nodes[sides.outside]}
                return with_volume(replace(mesh, regions=regions, surfaces=surfaces), shell.volume)
            cause = "the cells do not fill it"
        raise MeshError(f"cannot be meshed ({cause}); check that the surface does not cross itself")


def _tetrahedra(shell: Shell, size: float, *, remesh_surface: bool) -> Mesh:
    """With new triangles on the surface, or failing that on the file's own."""
    options = {
        "Mesh.MeshSizeMax": size,
        "Mesh.MeshSizeExtendFromBoundary": 0,
        "General.NumThreads": 1,
        "Mesh.MeshSizeFromPoints": 0,
        "Mesh.OptimizeThreshold": 0.4,
    }
    with scratch_model(options) as model:
        surface = model.addDiscreteEntity(2)
        model.mesh.addNodes(2, surface, np.arange(len(shell.points)) + 1, shell.points.ravel())
        model.mesh.addElementsByType(surface, 2, [], shell.triangles.ravel() + 1)
        if remesh_surface:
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
    np.add.at(normals, outer, vectors[:, None])
    normals = unit(normals)
    # The least cosine between a node's normal and those of its faces: 1 on a flat wall, and low on a crease.
    flatness = np.ones(len(mesh.points))
    np.minimum.at(flatness, outer, (normals[outer] * unit(vectors)[:, None]).sum(axis=2))
    curvature = np.where(flatness > math.cos(CREASE), np.round(1 - flatness, 9), 0.0)
    outward = normals * [1.0, 1.0, 0.0] * curvature[:, None]
    least_quality = 0.5 * tetrahedron_quality(mesh.points, mesh.cells)
    while (volume_per_step := float((outward[outer].mean(axis=1) * vectors).sum())) > 0:
        points = mesh.points
        for _ in range(4):
            lacking = volume - volumes(points, mesh.cells, "tetra").sum()
            points = points + outward * lacking / volume_per_step
        sound = tetrahedron_quality(points, mesh.cells) >= least_quality
        if sound.all():
            return replace(mesh, points=points)
        outward[mesh.cells[~sound]] = 0.0
    return mesh
