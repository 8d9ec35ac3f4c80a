"""What the solid benchmarks share."""

import numpy as np
from numpy.typing import NDArray

import fem
from verification.failure.push import follow_to_collapse

Array = NDArray[np.float64]
DOWN = (0.0, 0.0, -1.0)


def limit_load(solid: fem.Solid, unit_load: Array, gauge: Array, *, scale: float) -> float | None:
    """The multiple of a load at which the displacement jumps. `scale` is its rough size, which sets the steps."""
    curve = follow_to_collapse(solid, solid.push(scale * unit_load, gauge), band=None, size=1.0)
    return None if curve.displacement_jump is None else scale * curve.displacement_jump


def graded(length: float, count: int, ratio: float) -> Array:
    """Distances from 0 to `length` in `count` steps, of which the last is `ratio` times the first."""
    ends = np.concatenate([[0.0], np.cumsum(np.geomspace(1, ratio, count))])
    return np.asarray(length * ends / ends[-1])
