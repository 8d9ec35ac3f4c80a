"""Explicit dynamic relaxation with local damping, the method that FLAC3D's manual describes."""

from collections.abc import Sequence

import numpy as np
from numba import njit

from fem.parallel.collectives import total
from fem.solid.contact import Contact
from fem.solid.continuum import Continuum
from fem.solid.domain import Array
from fem.solid.equilibrium import Equilibrium, Iterate
from fem.solid.force_sizes import summed_sizes

# Each node is held back by this share of its out-of-balance force. It is FLAC3D's default.
DAMPING = 0.8
CYCLES = 100


class Relaxation:
    """Moves nodes of made-up mass under a constant load, in time steps of one. Every cycle's stress is kept."""

    def __init__(
        self, equilibrium: Equilibrium, continuum: Continuum, contacts: Sequence[Contact], load: Array
    ) -> None:
        self._equilibrium = equilibrium
        self._continuum = continuum
        self._contacts = contacts
        self._load = load
        # Gershgorin bounds the highest frequency, and damping can add to the force that drives it.
        masses = (1 + DAMPING) / 4 * equilibrium.stiffness_bounds()
        self._mobility = equilibrium.free / np.where(masses > 0, masses, np.inf)
        self._velocity = np.zeros_like(load)
        self._load_sizes = summed_sizes(load)
        self._bonded = [contact for contact in contacts if contact.law.adhesion or contact.law.tensile_strength]

    def advance(self) -> Iterate:
        """Take `CYCLES` time steps, and commit them as one."""
        equilibrium = self._equilibrium
        moved = np.zeros_like(self._load)
        for cycle in range(1, CYCLES + 1):
            for contact in self._bonded:
                contact.begin_step()
            internal, sizes = equilibrium.internal_force(self._velocity)
            for contact in self._bonded:
                contact.release_opened()
            for contact in self._contacts:
                contact.commit()
            self._continuum.pass_on() if cycle < CYCLES else self._continuum.commit()
            _accelerate(self._load, internal, self._mobility, self._velocity, moved)
        imbalance = equilibrium.free * (self._load - internal)
        net, gross = total(equilibrium.comm, [summed_sizes(imbalance), sizes + self._load_sizes])
        return Iterate(moved, 1.0, float(net / gross) if gross else 0.0, CYCLES)


@njit(cache=True)
def _accelerate(load: Array, internal: Array, mobility: Array, velocity: Array, moved: Array) -> None:
    for node in range(len(load)):
        for axis in range(3):
            force = load[node, axis] - internal[node, axis]
            moved[node, axis] += velocity[node, axis]
            velocity[node, axis] += mobility[node, axis] * (
                force - DAMPING * abs(force) * np.sign(velocity[node, axis])
            )
