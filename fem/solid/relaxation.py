"""Explicit dynamic relaxation with local damping, the method that FLAC3D's manual describes."""

import numpy as np
from numba import njit

from fem.parallel.arrays import Array
from fem.solid.body import Body
from fem.solid.equilibrium import Iterate
from fem.solid.force_ratio import force_ratio, sum_of_norms

# Each node is held back by this share of its out-of-balance force. It is FLAC3D's default.
DAMPING = 0.8
CYCLES = 100


class Relaxation:
    """Moves nodes of made-up mass under a constant load, in time steps of one. Every cycle's stress is kept."""

    def __init__(self, body: Body, free: Array, load: Array) -> None:
        self._body = body
        self._free = free
        self._load = load
        # Gershgorin bounds the highest frequency, and damping can add to the force that drives it.
        masses = (1 + DAMPING) / 4 * _row_sums(body).reshape(free.shape)
        self._mobility = free / np.where(masses > 0, masses, np.inf)
        self._velocity = np.zeros_like(load)
        self._bonded = [
            contact for contact in body.contacts.values() if contact.law.adhesion or contact.law.tensile_strength
        ]

    def advance(self) -> Iterate:
        """Take `CYCLES` time steps, and commit them as one."""
        body = self._body
        increment = np.zeros_like(self._load)
        for cycle in range(1, CYCLES + 1):
            for contact in self._bonded:
                contact.renew_adhesion()
            internal, norms = body.internal_force(self._velocity)
            for contact in self._bonded:
                contact.break_opened()
            if cycle < CYCLES:
                body.pass_on()
            else:
                body.commit()
            _accelerate(self._load, internal, self._mobility, self._velocity, increment)
        residual = self._free * (self._load - internal)
        ratio = force_ratio(body.domain.comm, residual, norms + sum_of_norms(self._load))
        return Iterate(increment, 1.0, ratio, CYCLES)


def _row_sums(body: Body) -> Array:
    """For each unknown, the sum of the sizes of the entries in its row of the elastic stiffness."""
    matrix = body.stiffness()
    pointers, _, entries = matrix.getValuesCSR()
    matrix.destroy()
    running_sums = np.append(0.0, np.abs(entries).cumsum())
    return np.asarray(np.diff(running_sums[pointers]))


@njit(cache=True)
def _accelerate(load: Array, internal: Array, mobility: Array, velocity: Array, increment: Array) -> None:
    for node in range(load.shape[0]):
        for unknown in range(load.shape[1]):
            force = load[node, unknown] - internal[node, unknown]
            damping = DAMPING * abs(force) * np.sign(velocity[node, unknown])
            increment[node, unknown] += velocity[node, unknown]
            velocity[node, unknown] += mobility[node, unknown] * (force - damping)
