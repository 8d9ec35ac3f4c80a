"""Displacement control: prescribe how far a gauge moves, and solve for the load factor."""

import numpy as np

from fem.parallel.collectives import largest, total
from fem.solid.domain import Array
from fem.solid.equilibrium import STEP, Equilibrium, Iterate, Loading

# Steps are shares of the elastic response and of the travel so far, so they have no length of their own.
_FIRST_STEP = 0.25
_GROWTH = 0.12
# The least elastic travel, as a share of the body's largest elastic displacement.
LEAST_RESPONSE = 0.2


class Control:
    """Advances `travel`, the gauge's reading, so that collapse shows as a plateau in the load factor.

    A gauge far from the load may at first stand still or move backwards. The travel then includes a
    term in the load factor, which makes the first steps load-controlled and vanishes on the plateau.
    """

    def __init__(self, equilibrium: Equilibrium, held: Array, load: Array, gauge: Array, most: float) -> None:
        """The load factor stops at `most`; the step that reaches it is cut short."""
        self._equilibrium = equilibrium
        self._held = held
        self._load = load
        self._most = most
        self._gauge = gauge * equilibrium.free
        response = equilibrium.elastic.solve(load * equilibrium.free)
        self._influence = equilibrium.elastic.solve(self._gauge)
        reading = float(total(equilibrium.comm, np.vdot(self._gauge, response)))
        self.unit_travel = max(reading, LEAST_RESPONSE * largest(equilibrium.comm, np.abs(response)))
        if not self.unit_travel > 0:
            raise ValueError("the load to push with is zero")
        self._load_term = self.unit_travel - reading
        self._direction = response / self.unit_travel
        self._caution = 1.0
        self.load_factor = self.travel = 0.0

    def advance(self) -> Iterate:
        """Solve the next step, ready to commit."""
        stride = self._caution * max(_FIRST_STEP * self.unit_travel, _GROWTH * self.travel)
        found = self._equilibrium.balance(lambda: stride * self._direction, self._moving_by(stride), STEP)
        self._direction = found.moved / stride
        if found.load_factor >= self._most:
            stride = float(total(self._equilibrium.comm, np.vdot(self._gauge, found.moved)))
            stride = max(stride + self._load_term * (self._most - self.load_factor), 1e-9 * self.unit_travel)
        converged = found.force_ratio <= self._equilibrium.tolerance
        self._caution = min(1.0, 2 * self._caution) if converged else self._caution / 2
        self.load_factor = found.load_factor
        self.travel = self.travel + stride
        return found

    def _moving_by(self, stride: float) -> Loading:
        def loading(moved: Array, internal: Array) -> tuple[float, Array]:
            # The factor at which the next elastic correction brings the travel to the stride.
            local = np.vdot(self._gauge, moved) + np.vdot(self._influence, self._held - internal)
            shortfall = stride + self._load_term * self.load_factor - float(total(self._equilibrium.comm, local))
            factor = min(shortfall / self.unit_travel, self._most)
            return factor, self._held + factor * self._load

        return loading
