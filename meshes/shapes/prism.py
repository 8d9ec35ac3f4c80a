"""Structured hexahedra in a prism whose section is a trapezoid."""

from collections.abc import Callable, Mapping
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike, NDArray

from meshes.mesh.arrays import Mesh
from meshes.mesh.gmsh_model import read_cells, scratch_model
from meshes.mesh.topology import SIDES

Span = tuple[float, float]
Divisions = tuple[int, int, int]
FACES = SIDES["hexahedron"]


def prism(
    *,
    base: Span,
    top: Span,
    width: float,
    height: float,
    divisions: Divisions,
    region: str,
    names: Mapping[str, str],
    layer_growth: float = 1.0,
) -> Mesh:
    """Mesh the trapezoid with x-ranges `base` and `top`, swept along y.

    `names` renames the sides left, right (x), front, back (y), bottom and top (z).
    Each layer is `layer_growth` times as thick as the one above it.
    """
    along, across, layers = divisions
    with scratch_model() as model:
        geo = model.geo
        # Built at unit height, so that Gmsh's own tolerances act alike at every scale.
        corners = [(base[0], 0.0), (base[1], 0.0), (top[1], 1.0), (top[0], 1.0)]
        base_left, base_right, top_right, top_left = (geo.addPoint(x / height, 0.0, z) for x, z in corners)
        bottom = geo.addLine(base_left, base_right)
        right = geo.addLine(top_right, base_right)
        crest = geo.addLine(top_right, top_left)
        left = geo.addLine(top_left, base_left)
        front = geo.addPlaneSurface([geo.addCurveLoop([bottom, -right, crest, left])])
        for line in (bottom, crest):
            geo.mesh.setTransfiniteCurve(line, along + 1)
        for line in (left, right):
            geo.mesh.setTransfiniteCurve(line, layers + 1, coef=layer_growth)
        geo.mesh.setTransfiniteSurface(front)
        geo.mesh.setRecombine(2, front)
        swept = geo.extrude([(2, front)], 0.0, width / height, 0.0, numElements=[across], recombine=True)
        back, volume, *sides = (tag for _, tag in swept)
        geo.synchronize()

        model.addPhysicalGroup(3, [volume], name=region)
        labels = ("front", "back", "bottom", "right", "top", "left")
        for label, surface in zip(labels, (front, back, *sides), strict=True):
            model.addPhysicalGroup(2, [surface], name=names.get(label, label))
        model.mesh.generate(3)
        return read_cells(model, "hexahedron", scale=height)


def box(*, lengths: tuple[float, float, float], divisions: Divisions) -> Mesh:
    """Mesh a box with one corner at the origin; `lengths` in m along x, y and z.

    Its region is `body`. Its surfaces are `left` and `right` (x), `front` and `back` (y),
    `bottom` and `top` (z).
    """
    if min(lengths) <= 0 or min(divisions) < 1:
        raise ValueError("a box needs positive lengths and at least one cell each way")
    span = (0.0, lengths[0])
    return prism(base=span, top=span, width=lengths[1], height=lengths[2], divisions=divisions, region="body", names={})


def gridded(xs: ArrayLike, ys: ArrayLike, zs: ArrayLike) -> Mesh:
    """A `box` whose planes of nodes lie at the given rising coordinates."""
    planes = [np.asarray(each, dtype=float) for each in (xs, ys, zs)]
    nx, ny, nz = (len(each) - 1 for each in planes)
    unit = box(lengths=(nx, ny, nz), divisions=(nx, ny, nz))
    places = np.rint(unit.points).astype(int).T
    return replace(unit, points=np.column_stack([each[at] for each, at in zip(planes, places, strict=True)]))


def carved(block: Mesh, keep: Callable[[NDArray[np.float64]], NDArray[np.bool_]]) -> tuple[Mesh, NDArray[np.int64]]:
    """The hexahedra whose centres `keep` accepts, as a mesh with no names, and the faces on its outside."""
    used, cells = np.unique(block.cells[keep(block.points[block.cells].mean(axis=1))], return_inverse=True)
    mesh = Mesh(points=block.points[used], cells=cells.reshape(-1, 8), regions={}, surfaces={})
    faces = mesh.cells[:, FACES].reshape(-1, 4)
    return mesh, faces[unshared(faces)]


def unshared(faces: NDArray[np.int64]) -> NDArray[np.intp]:
    """The rows of `faces` whose nodes no other row has: those on the outside."""
    _, first, count = np.unique(np.sort(faces, axis=1), axis=0, return_index=True, return_counts=True)
    return np.asarray(first[count == 1])
