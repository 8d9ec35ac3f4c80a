"""The measure of nodal forces that the force ratio is made of."""

import math

from numba import njit

from fem.parallel.partition import Array


@njit(cache=True, fastmath=True)
def summed_sizes(forces: Array) -> float:
    """The sum of the sizes of nodal forces."""
    sizes = 0.0
    for node in range(forces.shape[0]):
        sizes += math.sqrt(forces[node, 0] ** 2 + forces[node, 1] ** 2 + forces[node, 2] ** 2)
    return sizes
