"""Structured hexahedra in a prism whose section is a trapezoid."""

import math
from collections.abc import Callable, Mapping
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from meshes.mesh.arrays import Mesh
from meshes.mesh.gmsh_model import read_cells, scratch_model
from meshes.mesh.measures import centres
from meshes.mesh.topology import SIDES, Array, Mask, Numbers

type Span = tuple[float, float]
type Divisions = tuple[int, int, int]
FACES = SIDES["hexahedron"]


def batter(angle: float) -> float:
    """A slope's run for each metre of rise, from its angle in degrees. It is exactly 0 at 90."""
    return math.tan(math.radians(90 - angle))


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
    """Mesh a trapezoid in the x-z plane, swept along y.

    Args:
        base: the range of x at z = 0, in m.
        top: the range of x at the top, in m.
        width: along y, in m.
        height: in m.
        divisions: the number of cells along x, y and z.
        region: the name of its one region.
        names: new names for any of the sides left, right (x), front, back (y), bottom and top (z).
        layer_growth: each layer's thickness over that of the one above it.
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
    """Mesh a box with one corner at the origin.

    Args:
        lengths: along x, y and z, in m.
        divisions: the number of cells along each.

    Returns:
        Hexahedra in the region `body`. The surfaces are `left` and `right` (x), `front` and `back` (y), and `bottom`
        and `top` (z).
    """
    if min(lengths) <= 0 or min(divisions) < 1:
        raise ValueError("a box needs positive lengths and at least one cell each way")
    span = (0.0, lengths[0])
    return prism(base=span, top=span, width=lengths[1], height=lengths[2], divisions=divisions, region="body", names={})


def gridded(xs: ArrayLike, ys: ArrayLike, zs: ArrayLike) -> Mesh:
    """A `box` whose planes of nodes lie at the given rising coordinates."""
    planes = [np.asarray(coordinates, dtype=float) for coordinates in (xs, ys, zs)]
    divisions = (len(planes[0]) - 1, len(planes[1]) - 1, len(planes[2]) - 1)
    unit_cubes = box(lengths=divisions, divisions=divisions)
    indices = np.rint(unit_cubes.points).astype(int)
    return replace(unit_cubes, points=np.column_stack([planes[axis][indices[:, axis]] for axis in range(3)]))


def carved(block: Mesh, keep: Callable[[Array], Mask]) -> tuple[Mesh, Numbers]:
    """The hexahedra whose centres `keep` accepts, as a mesh with no names, and the faces on its outside."""
    used, cells = np.unique(block.cells[keep(centres(block))], return_inverse=True)
    mesh = Mesh(points=block.points[used], cells=cells.reshape(-1, 8), regions={}, surfaces={})
    faces = mesh.cells[:, FACES].reshape(-1, 4)
    return mesh, faces[unshared(faces)]


def unshared(faces: Numbers) -> Numbers:
    """The rows of `faces` whose nodes no other row has: those on the outside."""
    _, first, count = np.unique(np.sort(faces, axis=1), axis=0, return_index=True, return_counts=True)
    return np.asarray(first[count == 1])
