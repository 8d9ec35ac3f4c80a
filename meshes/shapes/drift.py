"""The rock around half of a drift."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from meshes.mesh.arrays import Mesh
from meshes.shapes.prism import carved, gridded

# Cells over the drift's half width, over its height, and through the rock.
_ACROSS = 5
_UP = 10
_THROUGH = 2
_GROWTH = 1.3


def rock_around(
    *, height: float, width: float, span: tuple[float, float], finest_at: float, wall: float, floor: float
) -> Mesh:
    """Mesh the floor, one wall and the roof, over a `span` of x. `floor` is the roof's thickness too."""
    behind, ahead = (_graded(abs(end - finest_at), height / 20) for end in span)
    xs = np.concatenate([finest_at - behind[:0:-1], finest_at + ahead])
    through = np.arange(1, _THROUGH + 1) / _THROUGH
    ys = np.concatenate([np.linspace(0, width / 2, _ACROSS + 1), width / 2 + wall * through])
    zs = np.concatenate([-floor * through[::-1], np.linspace(0, height, _UP + 1), height + floor * through])
    rock, outer = carved(gridded(xs, ys, zs), lambda at: (at[:, 1] > width / 2) | (at[:, 2] < 0) | (at[:, 2] > height))

    def on(axis: int, *levels: float) -> NDArray[np.int64]:
        return np.asarray(outer[np.isin(rock.points[outer, axis], levels).all(axis=1)])

    surfaces = {
        "rock_floor": on(2, 0.0),
        "rock_wall": on(1, width / 2),
        "rock_roof": on(2, height),
        "rock_top_and_bottom": np.concatenate([on(2, zs[0]), on(2, zs[-1])]),
        "rock_sides": np.concatenate([on(1, 0.0), on(1, ys[-1])]),
        "rock_ends": np.concatenate([on(0, xs[0]), on(0, xs[-1])]),
    }
    return replace(rock, regions={"rock": np.arange(len(rock.cells))}, surfaces=surfaces)


def _graded(length: float, first: float) -> NDArray[np.float64]:
    """Distances from 0 to `length`, in steps that start near `first` and grow."""
    count = max(1, round(np.log1p(length / first * (_GROWTH - 1)) / np.log(_GROWTH)))
    ends = _GROWTH ** np.arange(count + 1.0) - 1
    return np.asarray(length * ends / ends[-1])
