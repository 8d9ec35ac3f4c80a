"""Control by a load's own work: prescribe how much it does, and solve for the load factor.

Every mechanism that the load drives takes up its work, so none escapes as it can a gauge at one point.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from fem.parallel.arrays import Array
from fem.parallel.collectives import global_max
from fem.solid.equilibrium import Equilibrium, Iterate
from fem.solid.saved_steps import Position, SavedSteps
from fem.solid.settling import Settling

# A step adds this share to the travel, or this share of the elastic travel under the whole load if that is more.
_GROWTH = 0.12
_FIRST_STEP = 0.25
_MOST_INCREMENTS = 150
# A step is taken in increments, each a share of the travel, on a ladder whose rungs differ by a fixed factor. Strides
# that followed the curve smoothly would feed rounding error back into it.
_LONGEST = 0.1
_RUNG = 3.0
_LOWEST_RUNG = 4
# Early on they are shares of this much of the elastic travel.
_LEAST_TRAVEL = 0.3
# An increment that ends farther from the curve's tangent, as a share of the load, is taken again a rung shorter.
_STRAYING = 0.02
# So is one that moves this many times as far as it set out to.
_OVERSHOOT = 1.5
# A peak is missed by about this share of the load at most.
_PEAK_RESOLUTION = 0.003
# Within this share of a peak that it has fallen from, the curve is a saw, whose teeth are not sought out.
_TOOTH = 0.1
# A smaller fall is the solve's own error.
_FALL = 2e-4


@dataclass(frozen=True, kw_only=True)
class _Position(Position):
    """`slope` is the last increment's gain in load factor for each metre of travel."""

    slope: float
    rung: int = 0
    highest: float = 0.0
    fell_from: float = 0.0

    @property
    def is_climbing(self) -> bool:
        """Whether the load is at its highest, and clear of any peak that it fell from."""
        return self.load_factor >= max(self.highest, (1 + _TOOTH) * self.fell_from)


class WorkControl(SavedSteps[_Position]):
    """Advances `travel`: in each increment, the farthest that any loaded node moves."""

    def __init__(self, equilibrium: Equilibrium, applied: Array, load: Array, most: float) -> None:
        """The load factor stops at `most`. A step also ends at a load factor of 1, and at a peak."""
        self._most = most
        self._settling = Settling(equilibrium, applied, load)
        self._comm = equilibrium.comm
        sizes = np.linalg.norm((load * equilibrium.free)[:, :3], axis=1)
        self._loaded = sizes > 1e-6 * global_max(equilibrium.comm, sizes)
        self.unit_travel = self._reach(self._settling.response)
        super().__init__(equilibrium, _Position(slope=1 / self.unit_travel), self._settling.response / self.unit_travel)

    def _reach(self, increment: Array) -> float:
        return global_max(self._comm, np.linalg.norm(increment[self._loaded, :3], axis=1))

    def _load_at(self, position: _Position) -> Array:
        return self._settling.external(position.load_factor)

    def _solved(self) -> Iterate:
        equilibrium = self._equilibrium
        goal = self.travel + max(_FIRST_STEP * self.unit_travel, _GROWTH * self.travel)
        stop = min(self._most, 1.0) if self._position.highest < 1 else self._most
        step = None
        iterations = 0
        for _ in range(_MOST_INCREMENTS):
            position = self._position
            before = self._body.snapshot()
            solved, spent = self._increment(stop, at_peak=step is not None and position.is_climbing)
            iterations += spent
            if solved is None:
                self._body.restore(before)
                break
            step = replace(solved, increment=solved.increment + (step.increment if step else 0.0))
            if solved.force_ratio > equilibrium.tolerance or solved.load_factor >= stop or self.travel >= goal:
                break
        assert step
        # The cells commit their last forces, which must be those of the state that was kept.
        self._body.internal_force(np.zeros_like(step.increment))
        return replace(step, iterations=iterations)

    def _increment(self, stop: float, *, at_peak: bool) -> tuple[Iterate | None, int]:
        """One increment and its iterations. None if the load falls from `at_peak`, which a step should end on."""
        equilibrium = self._equilibrium
        position = self._position
        before = self._body.snapshot()
        rung = position.rung
        iterations = 0
        while True:
            stride = self._short_of(stop, self._stride(rung))
            last_try = self._is_finest(rung)
            expected = min(position.load_factor + position.slope * stride, stop)
            allowed = _STRAYING * max(position.highest, abs(expected))
            least = expected - 2 * allowed
            if last_try:
                least = position.load_factor - allowed / 4 if at_peak else -math.inf
            solved = self._settling.settle(stride * self._direction, least=least, most=stop)
            iterations += solved.iterations
            strayed = abs(solved.load_factor - expected)
            # The first tangent is the elastic one, which loose rock never follows.
            near = strayed <= allowed or (not position.travel and solved.load_factor > expected / 2)
            # The same work moves a new, small mechanism much farther than the body that went before it.
            near = near and self._reach(solved.increment) <= _OVERSHOOT * stride
            if last_try or (near and solved.force_ratio <= equilibrium.tolerance):
                break
            self._body.restore(before)
            rung += 1
        if at_peak and solved.load_factor < (1 - _FALL) * position.load_factor:
            self._position = replace(position, rung=rung)
            return None, iterations
        self._go_on(solved, max(rung - (strayed <= allowed / 4), 0))
        return solved, iterations

    def _stride(self, rung: int) -> float:
        return float(_LONGEST / _RUNG**rung * max(self.travel, _LEAST_TRAVEL * self.unit_travel))

    def _short_of(self, stop: float, stride: float) -> float:
        """The stride, cut to little more than would reach the load factor `stop`."""
        position = self._position
        if position.slope <= 0:
            return stride
        return min(stride, max(1.1 * (stop - position.load_factor) / position.slope, stride / 10))

    def _is_finest(self, rung: int) -> bool:
        position = self._position
        if rung == 0:
            return False
        gain = position.slope * self._stride(rung)
        return not position.is_climbing or gain <= _PEAK_RESOLUTION * position.highest or rung >= _LOWEST_RUNG

    def _go_on(self, solved: Iterate, rung: int) -> None:
        """Start the next increment from the end of this one."""
        position = self._position
        reach = max(self._reach(solved.increment), 1e-12 * self.unit_travel)
        converged = solved.force_ratio <= self._equilibrium.tolerance
        fell = solved.load_factor < (1 - _STRAYING / 2) * position.highest
        # An increment that a stop cut to nothing shows no way forward.
        forward = self._settling.work(solved.increment) > 0
        self._direction = solved.increment / reach if forward else self._settling.response / self.unit_travel
        self._position = _Position(
            slope=(solved.load_factor - position.load_factor) / reach,
            rung=min(rung, 1) if fell else rung,
            load_factor=solved.load_factor,
            highest=max(position.highest, solved.load_factor) if converged else position.highest,
            fell_from=position.highest if fell else position.fell_from,
            travel=position.travel + reach,
        )
