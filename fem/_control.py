"""Displacement control: prescribe how far a gauge moves, and solve for the load factor."""

import numpy as np

from fem._domain import Array
from fem._equilibrium import STEP, Equilibrium, Iterate, Loading
from fem._parallel import largest, total

# Steps are shares of the elastic response and of the travel so far, so they have no length of their own.
_FIRST_STEP = 0.25
_GROWTH = 0.12
# The least elastic travel, as a share of the body's largest elastic displacement.
_LEAST_RESPONSE = 0.2


class Control:
    """Advances `travel`, the gauge's reading, so that collapse shows as a plateau in the load factor.

    A gauge far from the load may at first stand still or move backwards. The travel then includes a
    term in the load factor, which makes the first steps load-controlled and vanishes on the plateau.
    """

    def __init__(self, equilibrium: Equilibrium, held: Array, load: Array, gauge: Array) -> None:
        self._equilibrium, self._held, self._load = equilibrium, held, load
        self._gauge = gauge * equilibrium.free
        response = equilibrium.elastic.solve(load * equilibrium.free)
        self._influence = equilibrium.elastic.solve(self._gauge)
        reading = self._dot(self._gauge, response)
        self._unit_travel = max(reading, _LEAST_RESPONSE * largest(equilibrium.comm, np.abs(response)))
        if not self._unit_travel > 0:
            raise ValueError("the load to push with is zero")
        self._load_term = self._unit_travel - reading
        self._direction = response / self._unit_travel
        self._caution, self._landed = 1.0, False
        self.load_factor = self.travel = 0.0

    def advance(self) -> Iterate:
        """Solve the next step, ready to commit. The first step that would pass the full load ends on it."""
        stride = self._caution * max(_FIRST_STEP * self._unit_travel, _GROWTH * self.travel)
        found = self._equilibrium.balance(stride * self._direction, self._moving_by(stride), STEP)
        if not self._landed and self.load_factor < 1 < found.load_factor and self._converged(found):
            self._landed = True
            found = self._land_on_full_load(found, stride)
        travelled = self._dot(self._gauge, found.moved) + self._load_term * (found.load_factor - self.load_factor)
        # A short landing step says little about the way ahead.
        if travelled > stride / 4:
            self._direction = found.moved / travelled
        self._caution = min(1.0, 2 * self._caution) if self._converged(found) else self._caution / 2
        self.load_factor, self.travel = found.load_factor, self.travel + travelled
        return found

    def _land_on_full_load(self, beyond: Iterate, stride: float) -> Iterate:
        share = (1 - self.load_factor) / (beyond.load_factor - self.load_factor)
        full = self._held + self._load
        landed = self._equilibrium.balance(share * beyond.moved, lambda *_: (1.0, full), STEP)
        if self._converged(landed) and self._dot(self._gauge, landed.moved) <= stride:
            return landed
        return self._equilibrium.balance(beyond.moved, self._moving_by(stride), STEP)

    def _moving_by(self, stride: float) -> Loading:
        def loading(moved: Array, internal: Array) -> tuple[float, Array]:
            # The factor at which the next elastic correction brings the travel to the stride.
            local = np.vdot(self._gauge, moved) + np.vdot(self._influence, self._held - internal)
            shortfall = stride + self._load_term * self.load_factor - float(total(self._equilibrium.comm, local))
            factor = shortfall / self._unit_travel
            return factor, self._held + factor * self._load

        return loading

    def _converged(self, found: Iterate) -> bool:
        return found.force_ratio <= self._equilibrium.tolerance

    def _dot(self, first: Array, second: Array) -> float:
        return float(total(self._equilibrium.comm, np.vdot(first, second)))
