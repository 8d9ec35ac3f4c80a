"""A stope that is filled in lifts, with its drift and its barricade."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from meshes.editing.assembly import renamed, together
from meshes.mesh.arrays import Mesh
from meshes.mesh.topology import Array, Mask, Numbers
from meshes.shapes.lattice import spaced_coordinates
from meshes.shapes.prism import batter, carved, gridded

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
    """Where `stope` puts its nodes, given the same arguments. A drift's roof and side are planes of nodes."""
    height = lifts[-1]
    brow = width / 2
    roof = drift[0] if drift else height
    drift_side = drift[1] / 2 if drift else 0.0
    drift_end = brow + drift[2] if drift else brow

    def axis(breaks: Sequence[float], low: float, high: float, fewest: int = _FEWEST_ACROSS) -> Array:
        """Planes through the `breaks`. Cells have their own size from `low` to `high`, or everywhere with no drift."""
        largest = min(_LARGEST, (max(breaks) - min(breaks)) / size / fewest)

        def spacing(scaled: Array) -> Array:
            """Both it and the coordinates are over `size`."""
            outside = np.maximum(low - scaled * size, scaled * size - high)
            away = np.maximum(outside, 0.0) if drift else np.zeros_like(scaled)
            return np.asarray(np.minimum(1 + away / roof, largest))

        return size * spaced_coordinates(np.divide(breaks, size), spacing)

    return Planes(
        x=axis([0.0 if half_width else -brow, brow, drift_end], brow, drift_end),
        y=np.array([0.0, min(size, width)]) if length is None else axis([0.0, drift_side, length / 2], 0.0, drift_side),
        z=axis([0.0, min(roof, height), *lifts], 0.0, roof, fewest=1),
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

    Returns:
        Hexahedra, with the regions and surfaces named above.
    """
    tops = np.asarray(lifts, dtype=float)
    optional_lengths = [extent for extent in (length, barricade) if extent is not None]
    lengths = [width, size, *optional_lengths, *(drift or ())[:2]]
    if not len(tops) or min(*lengths, *np.diff(tops, prepend=0.0)) <= 0 or not 0 < dip <= 90:
        raise ValueError("a stope needs positive lengths, lifts that rise, and a dip over 0 and at most 90 degrees")
    if (drift or half_width) and dip < 90:
        raise ValueError("a stope with a drift, or half of one's width, must be vertical")
    if drift and (length is None or drift[1] > length * (1 + 1e-9) or drift[2] < 0 or half_width):
        raise ValueError("a drift needs a stope of whole width that is at least as long as the drift is wide")
    if barricade and not drift:
        raise ValueError("a barricade needs a drift")

    grid = planes(width=width, length=length, lifts=lifts, size=size, half_width=half_width, drift=drift)
    fill = _fill(grid, width / 2, drift)
    lift_of_cell = np.searchsorted(tops, fill.points[fill.cells, 2].mean(axis=1))
    regions: dict[str, Numbers] = {"fill": np.arange(len(fill.cells))}
    regions |= {f"lift_{lift + 1}": np.flatnonzero(lift_of_cell == lift) for lift in range(len(tops))}
    surfaces = dict(fill.surfaces)
    if length is None:
        surfaces["symmetry"] = np.concatenate([surfaces["symmetry"], surfaces.pop("side")])
    if half_width:
        surfaces["centre"] = surfaces.pop("left")
    lean = np.outer(fill.points[:, 2], [batter(dip), 0.0, 0.0])
    fill = replace(fill, points=fill.points + lean, regions=regions, surfaces=surfaces)
    return together(fill, _slab(fill, grid, drift[0], barricade)) if drift and barricade else fill


def _fill(grid: Planes, brow: float, drift: tuple[float, float, float] | None) -> Mesh:
    """The grid's cells in the stope, which ends at x = `brow`, and in its drift; with their surfaces."""
    roof = drift[0] if drift else 0.0
    side = drift[1] / 2 if drift else 0.0

    def in_drift(centres: Array) -> Mask:
        return np.asarray((centres[:, 1] < side) & (centres[:, 2] < roof))

    mesh, outer = carved(gridded(*grid), lambda centres: (centres[:, 0] < brow) | in_drift(centres))
    corners = mesh.points[outer]
    normal_axis = np.ptp(corners, axis=1).argmin(axis=1)
    centres = corners.mean(axis=1)
    on_first_planes = np.isclose(centres, [grid.x[0], grid.y[0], grid.z[0]], rtol=0, atol=1e-9 * brow)
    low = on_first_planes[np.arange(len(outer)), normal_axis]
    past_brow = centres[:, 0] > brow * (1 + 1e-9)
    faces_x = normal_axis == 0
    faces_y = normal_axis == 1
    faces_z = normal_axis == 2
    roofed = past_brow & (grid.z[-1] >= roof * (1 - 1e-9))
    masks = {
        "floor": faces_z & low,
        "top": faces_z & ~low & ~roofed,
        "left": faces_x & low,
        "right": faces_x & ~low & ~in_drift(centres),
        "side": faces_y & ~low & ~past_brow,
        "symmetry": faces_y & low,
        "drift_end": faces_x & ~low & in_drift(centres),
        "drift_roof": faces_z & ~low & roofed,
        "drift_side": faces_y & ~low & past_brow,
    }
    return replace(mesh, surfaces={name: outer[mask] for name, mask in masks.items() if mask.any()})


def _slab(fill: Mesh, grid: Planes, roof: float, thickness: float) -> Mesh:
    """Its nodes face the fill's, and carry on to the roof where the fill is lower."""
    end_points = fill.points[fill.surfaces["drift_end"]].reshape(-1, 3)
    ys = np.unique(end_points[:, 1])
    zs = np.unique(end_points[:, 2])
    layers_above = round((roof - zs[-1]) / np.diff(zs).max())
    zs = np.append(zs, np.linspace(zs[-1], roof, layers_above + 1)[1:])
    slab = gridded(grid.x[-1] + np.linspace(0, thickness, 3), ys, zs)
    rim = np.concatenate([slab.surfaces[name] for name in ("bottom", "top", "back")])
    slab = renamed(slab, _BARRICADE)
    return replace(slab, surfaces={**slab.surfaces, "barricade_rim": rim})
