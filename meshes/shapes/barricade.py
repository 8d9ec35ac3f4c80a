"""Half of a trapezoidal barricade in its drift."""

import math
from dataclasses import replace

import numpy as np

from meshes.editing.assembly import together
from meshes.mesh.arrays import Mesh
from meshes.mesh.topology import Array
from meshes.shapes.drift import rock_around
from meshes.shapes.prism import Divisions, Span, batter, prism

# Fewer cells than these cannot form a slip surface, however short the crest is.
_FEWEST_ALONG = 4
_FEWEST_ACROSS = 2
_FEWEST_LAYERS = 4
_SURFACES = {
    "left": "upstream",
    "right": "downstream",
    "top": "crest",
    "bottom": "floor",
    "front": "symmetry",
    "back": "wall",
}
_SHOTCRETE_SURFACES = {
    "left": "shotcrete_back",
    "right": "shotcrete_face",
    "top": "shotcrete_top",
    "bottom": "shotcrete_tip",
    "front": "shotcrete_symmetry",
    "back": "shotcrete_wall",
}
# Hexahedra cannot taper to nothing, so the shotcrete ends at this share of its top length.
_TIP = 1e-3
# Cracked shotcrete carries its moment on a sliver in compression, which thicker cells overstate.
_FEWEST_THROUGH = 4


def barricade_divisions(
    *,
    height: float,
    width: float,
    top_length: float,
    size: tuple[float, float, float],
    grading: float = 1.0,
    fewest_along: int = _FEWEST_ALONG,
) -> Divisions:
    """Count the cells of `barricade`, without meshing.

    Args:
        height: of the barricade, in m.
        width: of the whole drift, in m.
        top_length: of the crest along the drift, in m.
        size: of the cells at the crest, in m: along the drift, across it, vertical.
        grading: the lowest layer's thickness over the top layer's.
        fewest_along: the fewest cells along the crest, however short it is.

    Returns:
        The number of cells along the drift, across its half width, and up.
    """
    # The mean of layers that thicken geometrically from 1 to `grading`.
    mean_layer = (grading - 1) / math.log(grading) if grading != 1 else 1.0
    along = _count(top_length, size[0], fewest_along)
    across = _count(width / 2, size[1], _FEWEST_ACROSS)
    layers = _count(height / mean_layer, size[2], _FEWEST_LAYERS)
    return along, across, layers


def _count(extent: float, step: float, fewest: int) -> int:
    # The nudge rounds exact halves the same way in any unit of length.
    return max(fewest, math.floor(extent / step + 0.5 + 1e-9))


def barricade(
    *,
    height: float,
    width: float,
    top_length: float,
    upstream_angle: float,
    downstream_angle: float,
    size: tuple[float, float, float],
    grading: float = 1.0,
    fewest_along: int = _FEWEST_ALONG,
    shotcrete: tuple[float, float] | None = None,
    rock: tuple[float, float] | None = None,
    fan_length: float | None = None,
) -> Mesh:
    """Mesh the half of a barricade between the drift's centre plane and one wall.

    x runs downstream from the upstream toe, y from the centre plane to the wall, z up from the floor.
    The region is `waste_rock`; the surfaces are `upstream`, `downstream`, `crest`, `floor`, `wall` and
    `symmetry`. Every layer has the same number of cells, so they shorten towards the crest.

    Shotcrete and rock are bodies of their own, in the regions `shotcrete` and `rock`. The shotcrete's surfaces are
    `shotcrete_back` (on `downstream`), `_face`, `_top`, `_tip`, `_wall` and `_symmetry`. What it leaves of the slope,
    if any, is `downstream_bare`. The rock's are `rock_floor`, `_wall` and `_roof` inside the drift, and
    `rock_top_and_bottom`, `_sides` and `_ends` outside.

    Args:
        height: of the barricade, in m.
        width: of the whole drift, in m.
        top_length: of the crest along the drift, in m.
        upstream_angle: of the loaded slope, in degrees from the horizontal.
        downstream_angle: of the free slope, in degrees from the horizontal.
        size: of the cells at the crest, in m: along the drift, across it, vertical.
        grading: the lowest layer's thickness over the top layer's.
        fewest_along: the fewest cells along the crest, however short it is.
        shotcrete: its height and its length along the roof, in m. It tapers to nothing down the downstream slope.
        rock: the thickness of the wall, and of the floor and the roof, in m.
        fan_length: a longer crest keeps the cells that one of this length has near its slopes, and gains upright ones
            between them. Otherwise every cell changes with the top length, and so does a failure at an edge or a toe.

    Returns:
        Hexahedra, with the regions and surfaces named above.
    """
    if min(height, width, top_length, *size, grading, fewest_along, *(shotcrete or ()), *(rock or ())) <= 0:
        raise ValueError("a barricade's lengths, cell sizes and grading must be positive")
    if not (0 < upstream_angle <= 90 and 0 < downstream_angle <= 90):
        raise ValueError("a barricade's slopes must be steeper than 0 and at most 90 degrees")
    if shotcrete and shotcrete[0] > height * (1 + 1e-9):
        raise ValueError("the shotcrete cannot be higher than the barricade")
    divisions = barricade_divisions(
        height=height, width=width, top_length=top_length, size=size, grading=grading, fewest_along=fewest_along
    )
    upstream_run = height * batter(upstream_angle)
    downstream_run = height * batter(downstream_angle)
    base = (0.0, upstream_run + top_length + downstream_run)
    top = (upstream_run, upstream_run + top_length)
    body = prism(
        base=base,
        top=top,
        width=width / 2,
        height=height,
        divisions=divisions,
        region="waste_rock",
        names=_SURFACES,
        layer_growth=grading ** (1 / (divisions[2] - 1)),
    )
    bodies = _shotcreted(body, base, top, divisions[1], size[0], *shotcrete) if shotcrete else [body]
    if fan_length:
        fanned = _count(fan_length, size[0], max(fewest_along, _FEWEST_ALONG))
        if fanned < divisions[0]:
            bodies[0] = _with_upright_middle(bodies[0], base, top, divisions[0], fanned, size[0])
    if rock:
        span = (-height / 2, max(part.points[:, 0].max() for part in bodies) + height / 2)
        bodies.append(rock_around(height=height, width=width, span=span, finest_at=top[1], wall=rock[0], floor=rock[1]))
    return together(*bodies)


def _slopes_at(z: Array, heights: Span, base: Span, top: Span) -> tuple[Array, Array]:
    """The x of a prism's two slopes at each z, where `heights` are those of its base and its top."""
    return np.interp(z, heights, (base[0], top[0])), np.interp(z, heights, (base[1], top[1]))


def _with_upright_middle(body: Mesh, base: Span, top: Span, columns: int, fanned: int, size: float) -> Mesh:
    """A prism in which only `fanned` columns widen downwards, from `size`. Two thirds of them are upstream."""
    x, y, z = body.points.T
    left, right = _slopes_at(z, (0.0, z.max()), base, top)
    column = np.rint((x - left) / (right - left) * columns)
    upright = np.clip(column - round(2 * fanned / 3), 0, columns - fanned)
    middle = top[1] - top[0] - fanned * size
    over_fanned = (column - upright) * (right - left - middle) / fanned
    over_upright = upright * middle / (columns - fanned)
    along = left + over_fanned + over_upright
    return replace(body, points=np.column_stack([along, y, z]))


def _shotcreted(body: Mesh, base: Span, top: Span, across: int, size: float, depth: float, length: float) -> list[Mesh]:
    """The waste rock, with the nearest boundary between its layers moved to the shotcrete's foot, and the shotcrete."""
    _, width, height = body.points.max(axis=0)
    levels = _levels(body)
    foot = max(height - depth, 0.0)
    nearest = int(np.argmin(np.abs(levels[:-1] - foot)))
    # A foot within half a layer of the floor would leave a sliver, so there the two meshes do not match.
    if nearest:
        levels = np.interp(levels, [0.0, levels[nearest], height], [0.0, foot, height])
    toe = base[1] + (top[1] - base[1]) * foot / height
    tip_span = (toe, toe + _TIP * length)
    roof_span = (top[1], top[1] + length)
    shotcrete = prism(
        base=tip_span,
        top=roof_span,
        width=width,
        height=height - foot,
        divisions=(_count(length, size, _FEWEST_THROUGH), across, len(levels) - 1 - nearest),
        region="shotcrete",
        names=_SHOTCRETE_SURFACES,
    )
    body = _relayered(body, base, top, levels)
    slope = body.surfaces["downstream"]
    bare = slope[body.points[slope, 2].mean(axis=1) < foot]
    if len(bare):
        body = replace(body, surfaces={**body.surfaces, "downstream_bare": bare})
    return [body, _relayered(shotcrete, tip_span, roof_span, np.array([foot, *levels[nearest + 1 :]]))]


def _levels(mesh: Mesh) -> Array:
    """The heights of a prism's layers of nodes."""
    heights = np.sort(mesh.points[:, 2])
    return np.asarray(heights[np.diff(heights, prepend=-np.inf) > 1e-7 * heights[-1]])


def _relayered(mesh: Mesh, base: Span, top: Span, levels: Array) -> Mesh:
    """A prism with its layers of nodes at other heights, and its two slopes as they were."""
    x, y, z = mesh.points.T
    old_levels = _levels(mesh)
    layer = np.rint(np.interp(z, old_levels, np.arange(len(old_levels)))).astype(int)
    new_z = levels[layer]
    left, right = _slopes_at(z, (old_levels[0], old_levels[-1]), base, top)
    new_left, new_right = _slopes_at(new_z, (levels[0], levels[-1]), base, top)
    new_x = new_left + (x - left) / (right - left) * (new_right - new_left)
    return replace(mesh, points=np.column_stack([new_x, y, new_z]))
