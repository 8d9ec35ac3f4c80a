"""A trapezoidal dike with its zones: triangles on the section, swept across the valley into wedges."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np

from meshes.mesh.arrays import Mesh
from meshes.mesh.gmsh_model import read_cells, scratch_model
from meshes.mesh.topology import Array
from meshes.shapes.lattice import COINCIDENT, Lattice, Point, Segment, spaced_coordinates
from meshes.shapes.prism import batter

if TYPE_CHECKING:
    import gmsh

type Outline = Sequence[Point]
# Gmsh's dimension and tag.
type _Entity = tuple[int, int]

# Triangulate the nodes that are given, and add none.
_OPTIONS = {"Mesh.Algorithm": 3}


def dike(
    *,
    height: float,
    width: float,
    top_length: float,
    upstream_angle: float,
    downstream_angle: float,
    size: float,
    waterline: float | None = None,
    zones: Mapping[str, Outline] | None = None,
    abutment_angle: float = 90.0,
    cells_across: int = 1,
    stretch: float = 1.0,
) -> Mesh:
    """Mesh the half of a dike between the valley's centre plane and one abutment.

    x runs downstream from the upstream toe, y from the centre plane, z up from the base. The regions are `shell` and
    the zones; one with no cells is left out. The surfaces are `upstream`, `downstream`, `base`, `abutment`, `symmetry`
    and, unless it is pointed, `crest`.

    Args:
        height: of the dike, in m.
        width: of the whole valley floor, in m.
        top_length: of the crest along the flow, in m; 0 is a pointed crest.
        upstream_angle: in degrees from the horizontal; 90 is a vertical face.
        downstream_angle: likewise.
        size: of the cells under the waterline, in m. They shrink towards the waterline, the base, the downstream
            toe and the zones' corners. They grow above the waterline, and lengthen far from any corner.
        waterline: the reservoir's level, which the cells follow; by default the crest.
        zones: by name, the corners (x, z) of a convex outline. It is cut to the dike, and covers earlier zones.
        abutment_angle: of the valley's sides, in degrees from the horizontal.
        cells_across: the half width. They narrow towards the abutment.
        stretch: lengthens all cells along the flow; best, the root of level over vertical conductivity.

    Returns:
        Wedges, with the regions and surfaces named above.
    """
    if min(height, width, size, stretch, cells_across) <= 0 or top_length < 0:
        raise ValueError("a dike's height, width, cell size, stretch and cells_across must be positive")
    if not all(0 < angle <= 90 for angle in (upstream_angle, downstream_angle, abutment_angle)):
        raise ValueError("a dike's slopes must be steeper than 0 and at most 90 degrees")
    zones = zones or {}
    depth = _water_depth(height, waterline, zones)

    # Built where the flow is isotropic and the water one unit deep, so that Gmsh's tolerances act alike on every dike.
    def scaled(corners: Outline) -> Outline:
        return [(x / (depth * stretch), z / depth) for x, z in corners]

    crest_start = height * batter(upstream_angle)
    crest_end = crest_start + top_length
    toe = crest_end + height * batter(downstream_angle)
    outline = scaled([(0.0, 0.0), (toe, 0.0), (crest_end, height), (crest_start, height)])
    zone_outlines = {name: scaled(corners) for name, corners in zones.items()}
    if outline[1][0] < COINCIDENT:
        raise ValueError("a dike with two vertical faces needs a top_length")

    with scratch_model(_OPTIONS) as model:
        pieces = _section(model.occ, outline, zone_outlines)
        _sweep(model, pieces, outline, cells_across)
        edges = list(_edges(model, pieces).values())
        _place_nodes(model, pieces, _lattice(edges, outline, list(zone_outlines.values()), size / depth))
        model.mesh.generate(3)
        mesh = read_cells(model, "wedge", scale=1.0)

    # Graded afterwards, since Gmsh would merge the nodes of very thin layers.
    x, even_y, z = mesh.points.T
    abutment = batter(abutment_angle)
    mean_half_width = width / 2 + depth * abutment / 2
    layer = np.rint(even_y * cells_across).astype(int)
    share_across = _across(cells_across, size / mean_half_width)[layer]
    half_width = width / 2 + z * depth * abutment
    return replace(mesh, points=np.column_stack([x * depth * stretch, share_across * half_width, z * depth]))


def _water_depth(height: float, waterline: float | None, zones: Mapping[str, Outline]) -> float:
    """The waterline's height, moved onto that of any corner which it all but meets."""
    depth = min(waterline or height, height)
    corner_heights = (height, *(z for corners in zones.values() for _, z in corners))
    return next((z for z in corner_heights if abs(z - depth) <= COINCIDENT * depth), depth)


def _polygon(occ: type[gmsh.model.occ], corners: Outline) -> _Entity:
    distinct = [a for a, b in pairwise([*corners, corners[0]]) if math.dist(a, b) > COINCIDENT]
    if len(distinct) < 3:
        raise ValueError("a zone needs three corners that are apart")
    points = [occ.addPoint(x, 0.0, z) for x, z in distinct]
    lines = [occ.addLine(a, b) for a, b in pairwise([*points, points[0]])]
    return 2, occ.addPlaneSurface([occ.addCurveLoop(lines)])


def _section(occ: type[gmsh.model.occ], outline: Outline, zones: Mapping[str, Outline]) -> dict[_Entity, str]:
    """Cut the section along the zones and the waterline; return each piece's region."""
    body = _polygon(occ, outline)
    tools = [_polygon(occ, corners) for corners in zones.values()]
    if outline[2][1] > 1:
        far = outline[1][0] + 1
        tools.append(_polygon(occ, [(-1.0, -1.0), (far, -1.0), (far, 1.0), (-1.0, 1.0)]))
    if not tools:
        return {body: "shell"}
    pieces, (inside, *of_tools) = occ.fragment([body], tools)
    occ.remove([piece for piece in pieces if piece not in inside], recursive=True)
    zone_of = {piece: name for name, parts in zip(zones, of_tools, strict=False) for piece in parts}
    return {piece: zone_of.get(piece, "shell") for piece in inside}


def _across(count: int, narrowest: float) -> Array:
    """Where the layers meet, as shares of the half width. Layers shrink evenly to a few cell sizes."""
    ratio = min(1.0, 3 * narrowest * count) ** (2 / count)
    ends = np.cumsum(ratio ** np.arange(count))
    return np.append(0.0, ends / ends[-1])


def _sweep(model: type[gmsh.model], pieces: Mapping[_Entity, str], outline: Outline, layers: int) -> None:
    """Sweep the section to y = 1, and name the volumes and the outer faces."""
    swept = model.occ.extrude(list(pieces), 0, 1, 0, numElements=[layers], recombine=True)
    model.occ.synchronize()
    volumes = [entity for entity in swept if entity[0] == 3]
    groups = defaultdict(list)
    for (_, volume), region in zip(volumes, pieces.values(), strict=True):
        groups[3, region].append(volume)
    sides = dict(zip(("base", "downstream", "crest", "upstream"), pairwise([*outline, outline[0]]), strict=True))
    for _, face in model.getBoundary(volumes, combined=True, oriented=False):
        groups[2, _surface_name(model.occ.getCenterOfMass(2, face), sides)].append(face)
    for (dimension, name), tags in groups.items():
        model.addPhysicalGroup(dimension, tags, name=name)


def _surface_name(centre: Sequence[float], sides: Mapping[str, Segment]) -> str:
    """Of the outer face with this centre: one of the sweep's two ends, or the nearest of the section's `sides`."""
    x, y, z = centre
    if y < 0.25:
        return "symmetry"
    if y > 0.75:
        return "abutment"
    return min(sides, key=lambda name: _distance((x, z), *sides[name]))


def _edges(model: type[gmsh.model], pieces: Iterable[_Entity]) -> dict[int, Segment]:
    """The ends of each straight curve around the pieces, in the curve's own direction."""
    edges = {}
    for _, curve in model.getBoundary(list(pieces), combined=False, oriented=False):
        x0, _, z0, x1, _, z1 = model.getValue(1, curve, np.ravel(model.getParametrizationBounds(1, curve)))
        edges[curve] = (x0, z0), (x1, z1)
    return edges


def _lattice(edges: Sequence[Segment], outline: Outline, zones: Sequence[Outline], size: float) -> Lattice:
    """Columns and rows through every corner of a section whose waterline is at 1."""
    _, toe, (right, top), (left, _) = outline
    # The head's gradient is unbounded at such corners, and behind a core the flow is thin.
    corners = [(left / top, 1.0), toe, *(corner for zone in zones for corner in zone if corner[1] > 0)]
    if top == 1:
        corners.append((right, top))
    sharp = np.array(corners)
    mean_wetted_length = toe[0] + (right - left - toe[0]) / (2 * top)
    slopes = [sorted(edge) for edge in edges if np.abs(np.subtract(*edge)).min() > COINCIDENT]

    def to_corner(coordinates: Array, axis: int) -> Array:
        return np.asarray(np.abs(coordinates[:, None] - sharp[:, axis]).min(axis=1))

    def above_water(z: Array) -> Array:
        return 4 * size * np.maximum(z - 1, 0)

    def column_spacing(x: Array) -> Array:
        # Far from any corner the flow is nearly level, and cells may be long; under a slope, only as long as a step.
        distance = to_corner(x, 0)
        spacing = size * np.minimum(1 / 6 + 5 * distance, np.clip(distance, 1, None))
        for (x0, z0), (x1, z1) in slopes:
            row_height = size + above_water(np.interp(x, (x0, x1), (z0, z1)))
            step = row_height * max((x1 - x0) / abs(z1 - z0), 1)
            spacing = np.where((x > x0) & (x < x1), np.minimum(spacing, step), spacing)
        return np.asarray(np.minimum(spacing, 2 * size * mean_wetted_length))

    def row_spacing(z: Array) -> Array:
        return size * np.minimum(1 / 6 + 5 * to_corner(z, 1), 1) + above_water(z)

    x, z = np.reshape(edges, (-1, 2)).T
    return Lattice(columns=spaced_coordinates(x, column_spacing), rows=spaced_coordinates(z, row_spacing))


def _place_nodes(model: type[gmsh.model], pieces: Iterable[_Entity], lattice: Lattice) -> None:
    """Put the nodes of the section, and of the curves around its pieces, on the lattice."""
    tag = max(tag for _, tag in model.getEntities(0))
    inner = {}
    for piece in pieces:
        points = lattice.within(list(_edges(model, [piece]).values()))
        inner[piece] = [model.geo.addPoint(x, 0.0, z, tag=tag + 1 + number) for number, (x, z) in enumerate(points)]
        tag += len(points)
    model.geo.synchronize()
    for piece, tags in inner.items():
        model.mesh.embed(0, tags, *piece)
    # Gmsh spaces a curve's nodes evenly; they are then slid onto the lattice, on both faces of the sweep.
    faces = [face for face in model.getEntities(2) if not COINCIDENT < model.occ.getCenterOfMass(*face)[1] < 0.75]
    shares = {curve: lattice.along(segment) for curve, segment in _edges(model, faces).items()}
    for curve, along in shares.items():
        model.mesh.setTransfiniteCurve(curve, len(along) + 2)
    model.mesh.generate(1)
    for curve, along in shares.items():
        (low,), (high,) = model.getParametrizationBounds(1, curve)
        nodes, _, even = model.mesh.getNodes(1, curve)
        parameters = low + (high - low) * along
        places = np.reshape(model.getValue(1, curve, parameters), (-1, 3))
        for node, place, parameter in zip(nodes[np.argsort(even)], places, parameters[:, None], strict=True):
            model.mesh.setNode(node, place, parameter)


def _distance(point: Point, start: Point, end: Point) -> float:
    """From a point to a segment."""
    dx = end[0] - start[0]
    dz = end[1] - start[1]
    px = point[0] - start[0]
    pz = point[1] - start[1]
    along = min(max((px * dx + pz * dz) / (dx * dx + dz * dz or 1.0), 0.0), 1.0)
    return math.hypot(px - along * dx, pz - along * dz)
