"""Letting a body flow to rest under a fixed load, from where its backward-Euler step stalled.

Shear bands can leave such a step with no solution. As in `settling`, each iterate is then kept as the start of the
next. Nothing holds the load's work back here, so a body that cannot stand moves on for ever, and is given up.
"""

import math
from dataclasses import asdict, dataclass, replace

import numpy as np

from fem.parallel import checkpoints
from fem.parallel.arrays import Array
from fem.parallel.collectives import global_max
from fem.parallel.records import Numbered
from fem.solid.acceleration import Momentum
from fem.solid.equilibrium import Equilibrium, Iterate

_ITERATIONS_A_ROUND = 20
_MOST_ROUNDS = 15
# A body whose round takes it more than this share as far as the one before is not coming to rest.
_SLOWING = 0.9


@dataclass(frozen=True)
class _Progress:
    """How a flow stands after some rounds. `movement` is the largest of any unknown in the last one."""

    rounds: int = 0
    force_ratio: float = math.inf
    movement: float = math.inf
    at_rest: bool = False
    ended: bool = False


class Flow:
    """Brings a body to rest under the forces `applied` and a `load` that has just been added to them."""

    def __init__(self, equilibrium: Equilibrium, applied: Array, load: Array) -> None:
        self._equilibrium = equilibrium
        self._body = equilibrium.body
        self._external = applied + load
        self._load = load

    def to_rest(self, stalled: Iterate) -> Iterate:
        """Go on from a step that is out of tolerance, and is the body's last trial.

        Returns:
            The whole step, ready to commit. If the body does not come to rest, it is the stalled one with the
            iterations added, and the caller must restore a snapshot.
        """
        if stalled.final or not math.isfinite(stalled.force_ratio):
            return stalled
        self._body.pass_on()
        checkpoint = checkpoints.active(self._equilibrium.comm)
        recalled = self._recalled(checkpoint) if checkpoint else None
        increment, progress = recalled or (stalled.increment, _Progress())
        # The force ratio is a mean, and overlooks a small mechanism in a large body. Its steady movement shows it.
        negligible = 0.0 if progress.ended else self._equilibrium.tolerance * self._elastic_displacement()
        while not progress.ended:
            moved = self._round(stalled.iterations + progress.rounds * _ITERATIONS_A_ROUND)
            increment = increment + moved
            progress = self._judged(progress, moved, negligible)
            if checkpoint:
                checkpoint.keep(self._tables(increment), asdict(progress), finished=progress.ended, state=True)
        iterations = stalled.iterations + progress.rounds * _ITERATIONS_A_ROUND
        if not progress.at_rest:
            return replace(stalled, iterations=iterations)
        return Iterate(increment, stalled.load_factor, progress.force_ratio, iterations)

    def _elastic_displacement(self) -> float:
        return global_max(self._equilibrium.comm, np.abs(self._equilibrium.response(self._load)))

    def _weigh(self, increment: Array) -> tuple[Array, float]:
        residual, _, ratio = self._equilibrium.weigh(increment, lambda *_: (0.0, self._external))
        return residual, ratio

    def _round(self, iterations_before: int) -> Array:
        """Flow from a standstill, so that a checkpoint needs no velocity. Returns the displacement."""
        equilibrium = self._equilibrium
        still = np.zeros_like(self._load)
        momentum = Momentum(equilibrium.comm, still)
        moved = still
        residual, ratio = self._weigh(still)
        for iteration in range(1, _ITERATIONS_A_ROUND + 1):
            if not math.isfinite(ratio):
                break
            increment = momentum(still, residual, equilibrium.response(residual))
            residual, ratio = self._weigh(increment)
            self._body.pass_on()
            moved = moved + increment
            equilibrium.watch(iterations_before + iteration, ratio)
        return moved

    def _judged(self, before: _Progress, moved: Array, negligible: float) -> _Progress:
        """Where a round has left the flow. The last trial is then the state that was passed on."""
        _, ratio = self._weigh(np.zeros_like(moved))
        movement = global_max(self._equilibrium.comm, np.abs(moved))
        at_rest = ratio <= self._equilibrium.tolerance and movement <= negligible
        slowing = math.isfinite(ratio) and movement <= _SLOWING * before.movement
        # A bond is judged at rest alone, or the motion itself would break it.
        if at_rest and self._body.break_opened():
            _, ratio = self._weigh(np.zeros_like(moved))
            movement = math.inf
            at_rest = False
            slowing = True
        rounds = before.rounds + 1
        return _Progress(rounds, ratio, movement, at_rest, ended=at_rest or not slowing or rounds >= _MOST_ROUNDS)

    def _tables(self, increment: Array) -> list[Numbered]:
        """What a checkpoint holds of a flow."""
        return [(self._body.domain.owned_source_nodes, increment), *self._body.numbered_tables()]

    def _recalled(self, checkpoint: checkpoints.Checkpoint) -> tuple[Array, _Progress] | None:
        """The step's increment so far as a checkpoint has it, if it balances as it did."""
        saved = checkpoint.recall(self._tables(self._load), state=True)
        if not saved:
            return None
        (increment, *tables), notes = saved
        progress = _Progress(**{name: notes[name] for name in asdict(_Progress())})
        before = self._body.snapshot()
        self._body.restore_tables(tables)
        _, ratio = self._weigh(np.zeros_like(increment))
        balances = ratio <= max(1.01 * progress.force_ratio, self._equilibrium.tolerance / 10)
        checkpoint.accept(balances=balances)
        if not balances:
            self._body.restore(before)
            return None
        return increment, progress
