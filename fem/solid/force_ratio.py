"""FLAC3D's average force ratio, by which a step counts as converged.

It is the sum over nodes of the norm of the net force, over the sum of the norms of all forces that meet there.
"""

import math

from numba import njit

from fem.parallel.arrays import Array
from fem.parallel.backend import MPI
from fem.parallel.collectives import global_sum


def force_ratio(comm: MPI.Comm, residual: Array, norms: float) -> float:
    """From this rank's net forces, and its sum of the norms of the forces that make them up."""
    net, gross = global_sum(comm, [sum_of_norms(residual), norms])
    return float(net / gross) if gross else 0.0


def sum_of_norms(forces: Array) -> float:
    """Of some nodal forces. An element's extra unknowns count as further vectors."""
    return float(_sum_of_norms(forces.reshape(-1, 3)))


@njit(cache=True, fastmath=True)
def _sum_of_norms(vectors: Array) -> float:
    norms = 0.0
    for row in range(vectors.shape[0]):
        norms += math.sqrt(vectors[row, 0] ** 2 + vectors[row, 1] ** 2 + vectors[row, 2] ** 2)
    return norms
