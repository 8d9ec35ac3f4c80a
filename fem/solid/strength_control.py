"""Strength reduction on one state: prescribe the work of the loads that a body holds, and solve for its weakening.

As in a push, collapse then shows as a plateau of the factor, and not as a lost solve. The idea is that of Sysala,
Béreš and co-workers, whose public slope is a benchmark.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from fem.parallel.arrays import Array
from fem.parallel.collectives import global_max
from fem.solid.equilibrium import Equilibrium, Iterate, Loading
from fem.solid.saved_steps import Position, SavedSteps
from fem.solid.settling import Settling, Weighed

# A step adds at most this share to the travel, and is at most this many times as long as the last.
_GROWTH = 0.25
_LENGTHENING = 4.0
# As a share of the elastic travel. A body far from failure hardly moves as it is weakened.
_FIRST_STEP = 0.003
# A step that moves this many times as far as it may is taken again, that many times shorter.
_OVERSHOOT = 2.0
_SHORTENING = 3.0
_MOST_TRIES = 4
# The factor changes by no more than this many times in a step, and in one weighing.
_STEP_RATIO = 1.5
_WEIGHING_RATIO = 1.05
_MOST_WEIGHINGS = 8


class _Weakening(Settling):
    """Settles under the whole of `held`, by changing the body's strength until the work is done at a load factor of 1.

    Once the body flows its strength stays, since plastic strain is then kept. The load may fall instead.

    Attributes:
        bounds: on the factor that the strengths are divided by.
        sensitivity: the load factor that is lost for each unit of that factor's logarithm, as last seen.
    """

    IMPLICIT_ITERATIONS = 100

    def __init__(self, equilibrium: Equilibrium, held: Array) -> None:
        super().__init__(equilibrium, np.zeros_like(held), held)
        self.bounds = (1.0, 1.0)
        self.sensitivity = 0.0

    def _weigh(self, increment: Array, loading: Loading, *, implicit: bool) -> Weighed:
        """A secant search within a bracket, until it has halved the load factor's distance from 1."""
        body = self._equilibrium.body
        weighed = self._equilibrium.weigh(increment, loading)
        excess = self._unbounded_factor - 1
        aim = max(abs(excess) / 2, 1e-10)
        low, high = np.log(self.bounds)
        for _ in range(_MOST_WEIGHINGS if implicit else 0):
            if not abs(excess) > aim:
                break
            present = math.log(body.weakening)
            if excess > 0:
                low = present
            else:
                high = present
            change = min(abs(excess) / max(self.sensitivity, 1e-12), math.log(_WEIGHING_RATIO))
            following = present + math.copysign(change, excess)
            if not low < following < high:
                following = (low + high) / 2
            if abs(following - present) < 1e-12:
                break
            body.weaken(math.exp(following))
            weighed = self._equilibrium.weigh(increment, loading)
            self.sensitivity = (excess - (self._unbounded_factor - 1)) / (following - present)
            excess = self._unbounded_factor - 1
        return weighed


@dataclass(frozen=True, kw_only=True)
class _Position(Position):
    """`load_factor` is the `weakening` times the share of the loads that is held.

    That is exact for cohesion, and too low for friction, which does not fail by more weight.
    """

    stride: float
    weakening: float = 1.0
    sensitivity: float = 0.0


class StrengthControl(SavedSteps[_Position]):
    """Advances `travel`: the elastic displacement under `held`, plus the farthest that any node moves in each step."""

    def __init__(self, equilibrium: Equilibrium, held: Array, most: float) -> None:
        """The factor stops at `most`."""
        self._comm = equilibrium.comm
        self._most = most
        self._settling = _Weakening(equilibrium, held)
        self.unit_travel = self._reach(self._settling.response)
        start = _Position(load_factor=1.0, travel=self.unit_travel, stride=_FIRST_STEP * self.unit_travel)
        super().__init__(equilibrium, start, self._settling.response / self.unit_travel)

    def _reach(self, increment: Array) -> float:
        return global_max(self._comm, np.linalg.norm(increment[:, :3], axis=1))

    def _load_at(self, position: _Position) -> Array:
        self._body.weaken(position.weakening)
        self._settling.sensitivity = position.sensitivity
        return self._settling.external(position.load_factor / position.weakening)

    def _solved(self) -> Iterate:
        position = self._position
        settling = self._settling
        before = self._body.snapshot()
        settling.bounds = (position.weakening / _STEP_RATIO, min(position.weakening * _STEP_RATIO, self._most))
        stride = position.stride
        iterations = 0
        for tries_left in reversed(range(_MOST_TRIES)):
            self._load_at(position)
            too_far = self._is_too_far if tries_left else None
            solved = settling.settle(stride * self._direction, least=-math.inf, most=1.0, too_far=too_far)
            iterations += solved.iterations
            converged = solved.force_ratio <= self._equilibrium.tolerance
            if not tries_left or (converged and not self._is_too_far(solved.increment)):
                break
            self._body.restore(before)
            stride /= _SHORTENING
        # The cells commit their last forces, which must be those of the state that was kept.
        self._body.internal_force(np.zeros_like(solved.increment))
        self._go_on(solved, stride)
        return replace(solved, load_factor=self._position.load_factor, iterations=iterations)

    def _is_too_far(self, increment: Array) -> bool:
        return self._reach(increment) > _OVERSHOOT * _GROWTH * self.travel

    def _go_on(self, solved: Iterate, stride: float) -> None:
        """Start the next step from the end of this one."""
        reach = self._reach(solved.increment)
        travel = self.travel + reach
        if self._settling.work(solved.increment) > 0:
            self._direction = solved.increment / reach
        self._position = _Position(
            load_factor=self._body.weakening * solved.load_factor,
            travel=travel,
            stride=min(_GROWTH * travel, _LENGTHENING * max(reach, stride)),
            weakening=self._body.weakening,
            sensitivity=float(self._settling.sensitivity),
        )
