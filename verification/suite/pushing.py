"""Pushing a benchmark's body to its limit load."""

import fem
from fem.parallel.arrays import Array
from verification.failure.push import follow_to_collapse

DOWN = (0.0, 0.0, -1.0)


def limit_load(solid: fem.Solid, unit_load: Array, gauge: Array, *, scale: float) -> float | None:
    """The multiple of a load at which a gauge's displacement jumps. `scale` is its rough size, which sets the steps."""
    curve = follow_to_collapse(solid, solid.push(scale * unit_load, gauge), band=None, size=1.0)
    return None if curve.displacement_jump is None else scale * curve.displacement_jump
