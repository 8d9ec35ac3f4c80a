"""A quarter of the rock around a circular hole."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from meshes.editing.assembly import renamed
from meshes.mesh.arrays import Mesh
from meshes.shapes.prism import gridded

_NAMES = {
    "body": "rock",
    "left": "wall",
    "right": "far",
    "front": "x_axis",
    "back": "y_axis",
    "bottom": "near_end",
    "top": "far_end",
}


def hole(*, radii: Sequence[float] | NDArray[np.float64], sectors: int, length: float = 1.0) -> Mesh:
    """Mesh a quarter ring about the z axis, one cell of `length` long.

    Args:
        radii: of the rings of nodes, in m, rising from the hole's own.
        sectors: the number of cells around the quarter.
        length: along the hole, in m.

    Returns:
        Hexahedra in the region `rock`. The surfaces are `wall`, `far`, `x_axis` (where y is 0), `y_axis`, `near_end`
        (z is 0) and `far_end`.
    """
    if len(radii) < 2 or min(radii[0], *np.diff(radii), sectors, length) <= 0:
        raise ValueError("a hole needs two or more rising radii, and a positive length and number of sectors")
    polar = gridded(radii, np.linspace(0, np.pi / 2, sectors + 1), [0.0, length])
    radius, angle, z = polar.points.T
    points = np.column_stack([radius * np.cos(angle), radius * np.sin(angle), z])
    return renamed(replace(polar, points=points), _NAMES)
