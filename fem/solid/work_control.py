"""Control by a load's own work: prescribe how much it does, and solve for the load factor.

Every mechanism that the load drives takes up its work, so none escapes as it can a gauge at one point.
"""

import math
from dataclasses import asdict, dataclass, replace

import numpy as np

from fem.parallel import checkpoints
from fem.parallel.collectives import largest
from fem.solid.domain import Array
from fem.solid.equilibrium import Equilibrium, Iterate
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


@dataclass(frozen=True)
class _Position:
    """Where a push stands. `slope` is the last increment's gain in load factor for each metre of travel."""

    slope: float
    rung: int = 0
    load_factor: float = 0.0
    highest: float = 0.0
    fell_from: float = 0.0
    travel: float = 0.0

    @property
    def is_climbing(self) -> bool:
        """Whether the load is at its highest, and clear of any peak that it fell from."""
        return self.load_factor >= max(self.highest, (1 + _TOOTH) * self.fell_from)


class WorkControl:
    """Advances `travel`: in each increment, the farthest that any loaded node moves."""

    def __init__(self, equilibrium: Equilibrium, held: Array, load: Array, most: float) -> None:
        """The load factor stops at `most`. A step also ends at a load factor of 1, and at a peak."""
        self._equilibrium = equilibrium
        self._most = most
        self._settling = Settling(equilibrium, held, load)
        sizes = np.linalg.norm(load * equilibrium.free, axis=1)
        self._loaded = sizes > 1e-6 * largest(equilibrium.comm, sizes)
        self.unit_travel = self._reach(self._settling.response)
        self._direction = self._settling.response / self.unit_travel
        self._at = _Position(slope=1 / self.unit_travel)

    @property
    def travel(self) -> float:
        """In m, since the push began."""
        return self._at.travel

    def _reach(self, moved: Array) -> float:
        return largest(self._equilibrium.comm, np.linalg.norm(moved[self._loaded], axis=1))

    def advance(self) -> Iterate:
        """Solve the next step, ready to commit."""
        equilibrium = self._equilibrium
        checkpoint = checkpoints.active(equilibrium.comm)
        if checkpoint and (found := self._recalled(checkpoint)):
            return found
        found = self._solved()
        if checkpoint:
            notes = {"force_ratio": found.force_ratio, "iterations": found.iterations, "position": asdict(self._at)}
            checkpoint.keep_state(equilibrium.numbered_state(found.moved, self._direction), notes)
        return found

    def _recalled(self, checkpoint: checkpoints.Checkpoint) -> Iterate | None:
        """The next step as a checkpoint has it, if it balances as it did."""
        equilibrium = self._equilibrium
        before = equilibrium.state()
        if not (saved := checkpoint.recall_state(equilibrium.numbered_state(self._direction, self._direction))):
            return None
        arrays, notes = saved
        moved, direction = equilibrium.restore_numbered(arrays)
        position = _Position(**notes["position"])
        external = self._settling.external(position.load_factor)
        *_, ratio = equilibrium.weigh(np.zeros_like(moved), lambda *_: (position.load_factor, external))
        balances = ratio <= max(1.01 * notes["force_ratio"], equilibrium.tolerance)
        checkpoint.accept(balances=balances)
        if not balances:
            equilibrium.restore(before)
            return None
        self._at = position
        self._direction = direction
        return Iterate(moved, position.load_factor, notes["force_ratio"], notes["iterations"])

    def _solved(self) -> Iterate:
        equilibrium = self._equilibrium
        goal = self.travel + max(_FIRST_STEP * self.unit_travel, _GROWTH * self.travel)
        stop = min(self._most, 1.0) if self._at.highest < 1 else self._most
        step = None
        iterations = 0
        for _ in range(_MOST_INCREMENTS):
            at = self._at
            before = equilibrium.state()
            found, spent = self._increment(stop, at_peak=step is not None and at.is_climbing)
            iterations += spent
            if found is None:
                equilibrium.restore(before)
                break
            step = replace(found, moved=found.moved + (step.moved if step else 0.0))
            if found.force_ratio > equilibrium.tolerance or found.load_factor >= stop or self.travel >= goal:
                break
        assert step
        # The cells commit their last forces, which must be those of the state that was kept.
        equilibrium.internal_force(np.zeros_like(step.moved))
        return replace(step, iterations=iterations)

    def _increment(self, stop: float, *, at_peak: bool) -> tuple[Iterate | None, int]:
        """One increment and its iterations. None if the load falls from `at_peak`, which a step should end on."""
        equilibrium = self._equilibrium
        at = self._at
        before = equilibrium.state()
        rung = at.rung
        iterations = 0
        while True:
            stride = self._stride(rung)
            last_try = self._is_finest(rung)
            if at.slope > 0:
                stride = min(stride, max(1.1 * (stop - at.load_factor) / at.slope, stride / 10))
            expected = min(at.load_factor + at.slope * stride, stop)
            allowed = _STRAYING * max(at.highest, abs(expected))
            least = expected - 2 * allowed
            if last_try:
                least = at.load_factor - allowed / 4 if at_peak else -math.inf
            found = self._settling.settle(stride * self._direction, least=least, most=stop)
            iterations += found.iterations
            strayed = abs(found.load_factor - expected)
            # The first tangent is the elastic one, which loose rock never follows.
            near = strayed <= allowed or (not at.travel and found.load_factor > expected / 2)
            # The same work moves a new, small mechanism much farther than the body that went before it.
            near = near and self._reach(found.moved) <= _OVERSHOOT * stride
            if last_try or (near and found.force_ratio <= equilibrium.tolerance):
                break
            equilibrium.restore(before)
            rung += 1
        if at_peak and found.load_factor < (1 - _FALL) * at.load_factor:
            self._at = replace(at, rung=rung)
            return None, iterations
        self._go_on(found, max(rung - (strayed <= allowed / 4), 0))
        return found, iterations

    def _stride(self, rung: int) -> float:
        return float(_LONGEST / _RUNG**rung * max(self.travel, _LEAST_TRAVEL * self.unit_travel))

    def _is_finest(self, rung: int) -> bool:
        at = self._at
        if rung == 0:
            return False
        gain = at.slope * self._stride(rung)
        return not at.is_climbing or gain <= _PEAK_RESOLUTION * at.highest or rung >= _LOWEST_RUNG

    def _go_on(self, found: Iterate, rung: int) -> None:
        """Start the next increment from the end of this one."""
        at = self._at
        reach = max(self._reach(found.moved), 1e-12 * self.unit_travel)
        converged = found.force_ratio <= self._equilibrium.tolerance
        fell = found.load_factor < (1 - _STRAYING / 2) * at.highest
        # An increment that a stop cut to nothing shows no way forward.
        forward = self._settling.work(found.moved) > 0
        self._direction = found.moved / reach if forward else self._settling.response / self.unit_travel
        self._at = _Position(
            slope=(found.load_factor - at.load_factor) / reach,
            rung=min(rung, 1) if fell else rung,
            load_factor=found.load_factor,
            highest=max(at.highest, found.load_factor) if converged else at.highest,
            fell_from=at.highest if fell else at.fell_from,
            travel=at.travel + reach,
        )
