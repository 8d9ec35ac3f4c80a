"""A stope that is filled in lifts, with its drift and its barricade."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from meshes.editing.assembly import renamed, together
from meshes.mesh.arrays import Mesh
from meshes.shapes.lattice import Array, lines
from meshes.shapes.prism import carved, gridded

# Away from a drift, cells grow by their first size over each of its heights, to this many times that size.
_LARGEST = 3.0
_FEWEST_ACROSS = 2
_BARRICADE = {"body": "barricade", "left": "barricade_back", "right": "barricade_face", "front": "barricade_symmetry"}


class Planes(NamedTuple):
    """The rising coordinates of the planes of nodes, before the stope is inclined."""

    x: Array
    y: Array
    z: Array


def planes(
    *,
    width: float,
    length: float | None,
    lifts: Sequence[float],
    size: float,
    half_width: bool = False,
    drift: tuple[float, float, float] | None = None,
) -> Planes:
    """Where `stope` puts its nodes. A drift's roof and side are planes of nodes."""
    height = lifts[-1]
    right = width / 2
    roof, side, end = (drift[0], drift[1] / 2, right + drift[2]) if drift else (height, 0.0, right)

    def axis(breaks: Sequence[float], low: float, high: float, fewest: int = _FEWEST_ACROSS) -> Array:
        """Cells have their own size from `low` to `high`."""

        def spacing(at: Array) -> Array:
            away = np.maximum(np.maximum(low - at * size, at * size - high), 0.0) * bool(drift)
            return np.asarray(np.minimum(1 + away / roof, min(_LARGEST, (max(breaks) - min(breaks)) / size / fewest)))

        return size * lines(np.divide(breaks, size), spacing)

    return Planes(
        axis([0.0 if half_width else -right, right, end], right, end),
        np.array([0.0, min(size, width)]) if length is None else axis([0.0, side, length / 2], 0.0, side),
        axis([0.0, min(roof, height), *lifts], 0.0, roof, 1),
    )


def stope(
    *,
    width: float,
    length: float | None = None,
    lifts: Sequence[float],
    size: float,
    dip: float = 90.0,
    half_width: bool = False,
    drift: tuple[float, float, float] | None = None,
    barricade: float | None = None,
) -> Mesh:
    """Mesh half of a stope's fill in hexahedra, on one side of the plane y = 0.

    x runs across the width from the middle of the floor, y along the length, and z up. The regions are `fill` and
    its parts `lift_1`, `lift_2` and so on. The surfaces are `floor`, `top`, `left` and `right` (x), `side` (y) and
    `symmetry`. A long stope is one cell thick, with `symmetry` on both faces and no `side`.

    A drift leaves through the middle of `right`, level with the floor, and the lifts fill it too. It adds `drift_end`,
    and `drift_roof` and `drift_side` where it has them. A barricade is a slab beyond that end: a body of its own in the
    region `barricade`, with `barricade_back` (on `drift_end`), `_face`, `_symmetry` and `_rim`.

    Args:
        width: in full and level, in m.
        length: in full, in m; None for plane strain.
        lifts: the height of the top of each, in m.
        size: of the cells, in m. With a drift they grow away from it, to three times this.
        dip: of the two long walls, in degrees. Under 90 the stope leans towards +x, over its `right` wall.
        half_width: mesh only x >= 0, with `centre` in place of `left`.
        drift: its height, its full width, and its filled length from the brow, in m.
        barricade: its thickness, in m.
    """
    tops = np.asarray(lifts, dtype=float)
    given = [width, size, *(each for each in (length, barricade) if each is not None), *(drift or ())[:2]]
    if not len(tops) or min(*given, *np.diff(tops, prepend=0.0)) <= 0 or not 0 < dip <= 90:
        raise ValueError("a stope needs positive lengths, lifts that rise, and a dip over 0 and at most 90 degrees")
    if (drift or half_width) and dip < 90:
        raise ValueError("a stope with a drift, or half of one's width, must be vertical")
    if drift and (length is None or drift[1] > length * (1 + 1e-9) or drift[2] < 0 or half_width):
        raise ValueError("a drift needs a stope of whole width that is at least as long as the drift is wide")
    if barricade and not drift:
        raise ValueError("a barricade needs a drift")

    grid = planes(width=width, length=length, lifts=lifts, size=size, half_width=half_width, drift=drift)
    fill = _fill(grid, width / 2, drift)
    level = fill.points[fill.cells, 2].mean(axis=1)
    lift = np.searchsorted(tops, level)
    regions = {"fill": np.arange(len(level)), **{f"lift_{n + 1}": np.flatnonzero(lift == n) for n in range(len(tops))}}
    surfaces = dict(fill.surfaces)
    if length is None:
        surfaces["symmetry"] = np.concatenate([surfaces["symmetry"], surfaces.pop("side")])
    if half_width:
        surfaces["centre"] = surfaces.pop("left")
    lean = np.outer(fill.points[:, 2], [math.tan(math.radians(90 - dip)), 0.0, 0.0])
    fill = replace(fill, points=fill.points + lean, regions=regions, surfaces=surfaces)
    return together(fill, _slab(fill, grid, drift[0], barricade)) if drift and barricade else fill


def _fill(grid: Planes, brow: float, drift: tuple[float, float, float] | None) -> Mesh:
    roof, side = (drift[0], drift[1] / 2) if drift else (0.0, 0.0)

    def in_drift(centres: Array) -> NDArray[np.bool_]:
        return np.asarray((centres[:, 1] < side) & (centres[:, 2] < roof))

    mesh, outer = carved(gridded(*grid), lambda centres: (centres[:, 0] < brow) | in_drift(centres))
    corners = mesh.points[outer]
    flat = np.ptp(corners, axis=1).argmin(axis=1)
    centres = corners.mean(axis=1)
    low = np.isclose(centres, [each[0] for each in grid], rtol=0, atol=1e-9 * brow)[np.arange(len(flat)), flat]
    beyond = centres[:, 0] > brow * (1 + 1e-9)
    x, y, z = (flat == axis for axis in range(3))
    roofed = beyond & (grid.z[-1] >= roof * (1 - 1e-9))
    chosen = {
        "floor": z & low,
        "top": z & ~low & ~roofed,
        "left": x & low,
        "right": x & ~low & ~in_drift(centres),
        "side": y & ~low & ~beyond,
        "symmetry": y & low,
        "drift_end": x & ~low & in_drift(centres),
        "drift_roof": z & ~low & roofed,
        "drift_side": y & ~low & beyond,
    }
    return replace(mesh, surfaces={name: outer[which] for name, which in chosen.items() if which.any()})


def _slab(fill: Mesh, grid: Planes, roof: float, thickness: float) -> Mesh:
    """Its nodes face the fill's, and carry on to the roof where the fill is lower."""
    _, ys, zs = (np.unique(along) for along in fill.points[fill.surfaces["drift_end"]].reshape(-1, 3).T)
    above = round((roof - zs[-1]) / np.diff(zs).max())
    zs = np.append(zs, np.linspace(zs[-1], roof, above + 1)[1:])
    slab = gridded(grid.x[-1] + np.linspace(0, thickness, 3), ys, zs)
    rim = np.concatenate([slab.surfaces[name] for name in ("bottom", "top", "back")])
    slab = renamed(slab, _BARRICADE)
    return replace(slab, surfaces={**slab.surfaces, "barricade_rim": rim})
