"""Displacement control: prescribe how far a gauge moves, and solve for the load factor."""

import numpy as np

from fem.parallel.arrays import Array
from fem.parallel.backend import MPI
from fem.parallel.collectives import global_dot, global_max, global_sum
from fem.solid.equilibrium import Equilibrium, Iterate, Loading, Strategy

# Steps are shares of the elastic response and of the travel so far, so they have no length of their own.
_FIRST_STEP = 0.25
_GROWTH = 0.12
# The least elastic travel, as a share of the body's largest elastic displacement.
_LEAST_RESPONSE = 0.2
_STEP = Strategy(rounds=3, iterations=60, patience=12)


def elastic_travel(comm: MPI.Comm, gauge: Array, response: Array) -> float:
    """A gauge's reading in an elastic response; or a share of the largest displacement, if it hardly feels that."""
    return max(global_dot(comm, gauge, response), _LEAST_RESPONSE * global_max(comm, np.abs(response)))


class GaugeControl:
    """Advances `travel`, the gauge's reading, so that collapse shows as a plateau in the load factor.

    A gauge far from the load may at first stand still or move backwards. The travel then includes a
    term in the load factor, which makes the first steps load-controlled and vanishes on the plateau.
    """

    def __init__(self, equilibrium: Equilibrium, applied: Array, load: Array, gauge: Array, most: float) -> None:
        """The load factor stops at `most`; the step that reaches it is cut short."""
        self._equilibrium = equilibrium
        self._applied = applied
        self._load = load
        self._most = most
        self._gauge = gauge * equilibrium.free
        response = equilibrium.elastic.solve(load * equilibrium.free)
        self._influence = equilibrium.elastic.solve(self._gauge)
        self.unit_travel = elastic_travel(equilibrium.comm, self._gauge, response)
        if not self.unit_travel > 0:
            raise ValueError("the load to push with is zero")
        self._load_term = self.unit_travel - global_dot(equilibrium.comm, self._gauge, response)
        self._direction = response / self.unit_travel
        self._caution = 1.0
        self.load_factor = 0.0
        self.travel = 0.0

    def advance(self) -> Iterate:
        """Solve the next step, ready to commit."""
        stride = self._caution * max(_FIRST_STEP * self.unit_travel, _GROWTH * self.travel)
        solved = self._equilibrium.balance(lambda: stride * self._direction, self._moving_by(stride), _STEP)
        self._direction = solved.increment / stride
        if solved.load_factor >= self._most:
            stride = global_dot(self._equilibrium.comm, self._gauge, solved.increment)
            stride = max(stride + self._load_term * (self._most - self.load_factor), 1e-9 * self.unit_travel)
        converged = solved.force_ratio <= self._equilibrium.tolerance
        self._caution = min(1.0, 2 * self._caution) if converged else self._caution / 2
        self.load_factor = solved.load_factor
        self.travel = self.travel + stride
        return solved

    def _moving_by(self, stride: float) -> Loading:
        def loading(increment: Array, internal: Array) -> tuple[float, Array]:
            # The factor at which the next elastic correction brings the travel to the stride.
            local = np.vdot(self._gauge, increment) + np.vdot(self._influence, self._applied - internal)
            shortfall = stride + self._load_term * self.load_factor - float(global_sum(self._equilibrium.comm, local))
            factor = min(shortfall / self.unit_travel, self._most)
            return factor, self._applied + factor * self._load

        return loading
