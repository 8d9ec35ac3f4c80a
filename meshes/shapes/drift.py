"""The rock around half of a drift."""

from dataclasses import replace

import numpy as np

from meshes.mesh.arrays import Mesh
from meshes.mesh.topology import Array, Mask, Numbers
from meshes.shapes.prism import carved, gridded

# Cells over the drift's half width, over its height, and through the rock.
_ACROSS = 5
_UP = 10
_THROUGH = 2
_GROWTH = 1.3


def rock_around(
    *, height: float, width: float, span: tuple[float, float], finest_at: float, wall: float, floor: float
) -> Mesh:
    """Mesh the floor, one wall and the roof of a drift.

    Args:
        height: of the drift, in m.
        width: of the whole drift, in m.
        span: the range of x, in m.
        finest_at: the x at which the cells are shortest, in m.
        wall: its thickness, in m.
        floor: its thickness, and the roof's, in m.
    """
    finest_size = height / 20
    behind = _graded(abs(span[0] - finest_at), finest_size)
    ahead = _graded(abs(span[1] - finest_at), finest_size)
    xs = np.concatenate([finest_at - behind[:0:-1], finest_at + ahead])
    through = np.arange(1, _THROUGH + 1) / _THROUGH
    ys = np.concatenate([np.linspace(0, width / 2, _ACROSS + 1), width / 2 + wall * through])
    zs = np.concatenate([-floor * through[::-1], np.linspace(0, height, _UP + 1), height + floor * through])

    def outside_drift(centres: Array) -> Mask:
        return (centres[:, 1] > width / 2) | (centres[:, 2] < 0) | (centres[:, 2] > height)

    rock, outer = carved(gridded(xs, ys, zs), outside_drift)

    def faces_at(axis: int, coordinate: float) -> Numbers:
        return np.asarray(outer[(rock.points[outer, axis] == coordinate).all(axis=1)])

    surfaces = {
        "rock_floor": faces_at(2, 0.0),
        "rock_wall": faces_at(1, width / 2),
        "rock_roof": faces_at(2, height),
        "rock_top_and_bottom": np.concatenate([faces_at(2, zs[0]), faces_at(2, zs[-1])]),
        "rock_sides": np.concatenate([faces_at(1, 0.0), faces_at(1, ys[-1])]),
        "rock_ends": np.concatenate([faces_at(0, xs[0]), faces_at(0, xs[-1])]),
    }
    return replace(rock, regions={"rock": np.arange(len(rock.cells))}, surfaces=surfaces)


def _graded(length: float, first: float) -> Array:
    """Distances from 0 to `length`, in steps that start near `first` and grow."""
    count = max(1, round(np.log1p(length / first * (_GROWTH - 1)) / np.log(_GROWTH)))
    ends = _GROWTH ** np.arange(count + 1.0) - 1
    return np.asarray(length * ends / ends[-1])
