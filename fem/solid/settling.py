"""Letting a body settle while a load does a set amount of work on it.

An increment is first solved as one backward-Euler step. Flow that is not associated can leave such a step with no
solution, and iteration then stalls. From there each iterate is kept as the start of the next, so the body flows as a
damped one would. The load does no more work meanwhile, and flow only spends energy, so the body comes to rest.
Anderson's method is left out, since it magnifies rounding error into percents of the load.
"""

import math
from collections.abc import Callable

import numpy as np

from fem.parallel.arrays import Array
from fem.parallel.collectives import global_dot, global_max, global_sum
from fem.solid.acceleration import Momentum
from fem.solid.equilibrium import Equilibrium, Iterate, Loading

# The residual forces, the load factor and the force ratio.
type Weighed = tuple[Array, float, float]

# The first iterates overshoot, and say little of how far the body will move.
_FIRST_ITERATIONS = 6
_MOST_ITERATIONS = 1500
# Once within the tolerance, iteration goes on for this long in the hope of a tenth of it.
_PATIENCE = 100
# The force ratio is a mean, and overlooks a small mechanism in a large body. So the next correction must be small too:
# this many times the tolerance, beside the elastic displacement.
_CORRECTION = 20.0


class Settling:
    """Solves for the factor on `load`, beside the forces `applied`. `response` is the load's elastic displacement."""

    # Flowing sooner would keep the guess's own plastic strain, and the mechanism could never change.
    IMPLICIT_ITERATIONS = 30

    def __init__(self, equilibrium: Equilibrium, applied: Array, load: Array) -> None:
        self._equilibrium = equilibrium
        self._applied = applied
        self._load = load
        self._acting = load * equilibrium.free
        self.response = equilibrium.elastic.solve(self._acting)
        self._unit_work = self.work(self.response)
        if not self._unit_work > 0:
            raise ValueError("the load to push with is zero")
        self._unit_size = global_max(equilibrium.comm, np.abs(self.response))
        # The factor that the last iterate called for, before any limit on it.
        self._unbounded_factor = 0.0

    def work(self, displacement: Array) -> float:
        """What the whole load does on a displacement, in kN m."""
        return global_dot(self._equilibrium.comm, self._acting, displacement)

    def external(self, load_factor: float) -> Array:
        """The forces on the body at a load factor."""
        return self._applied + load_factor * self._load

    def _weigh(self, increment: Array, loading: Loading, *, implicit: bool) -> Weighed:
        """As `Equilibrium.weigh`. Until the body flows the step is `implicit`, and its iterates leave no trace."""
        return self._equilibrium.weigh(increment, loading)

    def settle(
        self, guess: Array, *, least: float, most: float, too_far: Callable[[Array], bool] | None = None
    ) -> Iterate:
        """Move by `guess`, and settle with the work that this does. The state is passed on, and is not committed.

        Args:
            guess: the displacement to start with.
            least: the solve is given up if it heads for a lower load factor.
            most: the highest load factor; where the work would take more, less is done.
            too_far: whether it is given up after a displacement.
        """
        equilibrium = self._equilibrium
        tolerance = equilibrium.tolerance
        momentum = Momentum(equilibrium.comm, guess)
        increment = guess
        passed = np.zeros_like(guess)
        work = self.work(guess)
        within_tolerance = 0

        def loading(trial: Array, internal: Array) -> tuple[float, Array]:
            # The factor at which the next elastic correction completes the work.
            done = np.vdot(self._acting, passed + trial) + np.vdot(self.response, self._applied - internal)
            self._unbounded_factor = (work - float(global_sum(equilibrium.comm, done))) / self._unit_work
            factor = min(self._unbounded_factor, most)
            return factor, self.external(factor)

        equilibrium.body.renew_adhesion()
        for iteration in range(1, _MOST_ITERATIONS + 1):
            residual, load_factor, ratio = self._weigh(
                increment, loading, implicit=iteration <= self.IMPLICIT_ITERATIONS
            )
            equilibrium.watch(iteration, ratio)
            if not math.isfinite(ratio):
                return Iterate(passed, load_factor, math.inf, iteration)
            correction = equilibrium.elastic.correction(residual)
            within_tolerance += ratio <= tolerance
            close = ratio <= tolerance / 10 and self._is_small(correction, load_factor)
            at_rest = close or (ratio <= tolerance and within_tolerance > _PATIENCE)
            # A bond is judged at rest alone, or the motion itself would break it.
            if (at_rest or iteration == _MOST_ITERATIONS) and equilibrium.body.break_opened():
                at_rest = False
                within_tolerance = 0
                ratio = math.inf
            flowing = iteration >= self.IMPLICIT_ITERATIONS
            astray = too_far is not None and iteration >= _FIRST_ITERATIONS and too_far(passed + increment)
            if at_rest or astray or flowing:
                equilibrium.body.pass_on()
                passed = passed + increment
                increment = np.zeros_like(guess)
            if at_rest or astray or (flowing and load_factor < least):
                break
            if iteration == self.IMPLICIT_ITERATIONS:
                momentum = Momentum(equilibrium.comm, guess)
            working = self.work(correction) / self._unit_work * self.response
            increment = momentum(increment + working, residual, correction - working)
        return Iterate(passed, load_factor, ratio, iteration)

    def _is_small(self, correction: Array, load_factor: float) -> bool:
        allowed = _CORRECTION * self._equilibrium.tolerance * abs(load_factor) * self._unit_size
        return global_max(self._equilibrium.comm, np.abs(correction)) <= allowed
