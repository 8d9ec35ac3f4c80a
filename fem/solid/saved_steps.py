"""The steps of a push that depend on their path, so that a checkpoint holds each one's whole state."""

from abc import ABC, abstractmethod
from dataclasses import asdict, dataclass

import numpy as np

from fem.parallel import checkpoints
from fem.parallel.arrays import Array
from fem.parallel.records import Numbered
from fem.solid.equilibrium import Equilibrium, Iterate


@dataclass(frozen=True, kw_only=True)
class Position:
    """Where a push stands. A control adds whatever else its next step depends on."""

    load_factor: float = 0.0
    travel: float = 0.0


class SavedSteps[P: Position](ABC):
    """A control that sets out from a `position`, along a `direction` of displacement."""

    def __init__(self, equilibrium: Equilibrium, position: P, direction: Array) -> None:
        self._equilibrium = equilibrium
        self._body = equilibrium.body
        self._position = position
        self._direction = direction

    @abstractmethod
    def _solved(self) -> Iterate:
        """Solve the next step, and move the position and the direction on."""

    @abstractmethod
    def _load_at(self, position: P) -> Array:
        """Set whatever the control sets as it is at a position, and give the external forces there."""

    @property
    def travel(self) -> float:
        """In m."""
        return self._position.travel

    def advance(self) -> Iterate:
        """Solve the next step, ready to commit."""
        checkpoint = checkpoints.active(self._equilibrium.comm)
        if checkpoint and (recalled := self._recalled(checkpoint)):
            return recalled
        step = self._solved()
        if checkpoint:
            notes = {"force_ratio": step.force_ratio, "iterations": step.iterations, "position": asdict(self._position)}
            checkpoint.keep(self._tables(step.increment), notes, finished=True, state=True)
        return step

    def _tables(self, increment: Array) -> list[Numbered]:
        """What a checkpoint holds of a step."""
        nodes = self._body.domain.owned_source_nodes
        return [(nodes, increment), (nodes, self._direction), *self._body.numbered_tables()]

    def _recalled(self, checkpoint: checkpoints.Checkpoint) -> Iterate | None:
        """The next step as a checkpoint has it, if it balances as it did."""
        equilibrium = self._equilibrium
        saved = checkpoint.recall(self._tables(self._direction), state=True)
        if not saved:
            return None
        (increment, direction, *tables), notes = saved
        if set(notes.get("position", ())) != set(asdict(self._position)):
            # Another kind of control saved it.
            checkpoint.accept(balances=False)
            return None
        before = self._body.snapshot()
        self._body.restore_tables(tables)
        position = type(self._position)(**notes["position"])
        external = self._load_at(position)
        *_, ratio = equilibrium.weigh(np.zeros_like(increment), lambda *_: (position.load_factor, external))
        balances = ratio <= max(1.01 * notes["force_ratio"], equilibrium.tolerance)
        checkpoint.accept(balances=balances)
        if not balances:
            self._body.restore(before)
            self._load_at(self._position)
            return None
        self._position = position
        self._direction = direction
        return Iterate(increment, position.load_factor, notes["force_ratio"], notes["iterations"])
