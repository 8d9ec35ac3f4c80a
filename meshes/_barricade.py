"""Half of a trapezoidal barricade in its drift."""

import math

from meshes._mesh import Mesh
from meshes._prism import Divisions, prism

# Fewer cells than these cannot form a slip surface, however short the crest is.
_FEWEST = (4, 2, 4)
_SURFACES = {
    "left": "upstream",
    "right": "downstream",
    "top": "crest",
    "bottom": "floor",
    "front": "symmetry",
    "back": "wall",
}


def barricade_divisions(
    *, height: float, width: float, top_length: float, size: tuple[float, float, float], grading: float = 1.0
) -> Divisions:
    """Count the cells along the drift, across its half width and up, without meshing."""
    # The mean of layers that thicken geometrically from 1 to `grading`.
    mean_layer = (grading - 1) / math.log(grading) if grading != 1 else 1.0
    extents = (top_length, width / 2, height / mean_layer)
    # The nudge rounds exact halves the same way in any unit of length.
    along, across, layers = (
        max(fewest, math.floor(extent / step + 0.5 + 1e-9))
        for extent, step, fewest in zip(extents, size, _FEWEST, strict=True)
    )
    return along, across, layers


def barricade(
    *,
    height: float,
    width: float,
    top_length: float,
    upstream_angle: float,
    downstream_angle: float,
    size: tuple[float, float, float],
    grading: float = 1.0,
) -> Mesh:
    """Mesh the half of a barricade between the drift's centre plane and one wall.

    x runs downstream from the upstream toe, y from the centre plane to the wall, z up from the floor.
    The region is `waste_rock`; the surfaces are `upstream`, `downstream`, `crest`, `floor`, `wall` and
    `symmetry`. Every layer has the same number of cells, so they shorten towards the crest.

    Args:
        height: of the barricade, in m.
        width: of the whole drift, in m.
        top_length: of the crest along the drift, in m.
        upstream_angle: of the loaded slope, in degrees from the horizontal.
        downstream_angle: of the free slope, in degrees from the horizontal.
        size: of the cells at the crest, in m: along the drift, across it, vertical.
        grading: the lowest layer's thickness over the top layer's.
    """
    if min(height, width, top_length, *size, grading) <= 0:
        raise ValueError("a barricade's lengths, cell sizes and grading must be positive")
    if not (0 < upstream_angle <= 90 and 0 < downstream_angle <= 90):
        raise ValueError("a barricade's slopes must be steeper than 0 and at most 90 degrees")
    divisions = barricade_divisions(height=height, width=width, top_length=top_length, size=size, grading=grading)
    upstream, downstream = (height * math.tan(math.radians(90 - a)) for a in (upstream_angle, downstream_angle))
    return prism(
        base=(0.0, upstream + top_length + downstream),
        top=(upstream, upstream + top_length),
        width=width / 2,
        height=height,
        divisions=divisions,
        region="waste_rock",
        names=_SURFACES,
        layer_growth=grading ** (1 / (divisions[2] - 1)),
    )
