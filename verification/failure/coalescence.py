"""Yield coalescence: a path of actively shearing cells that joins two surfaces, and stays."""

from __future__ import annotations

from itertools import pairwise
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray

from verification.failure import criteria
from verification.failure.criteria import JUMP_GROWTH, carried

if TYPE_CHECKING:
    from fem import Solid, Step

_BISECTIONS = 5


class _Sheared(NamedTuple):
    """A point of the curve, with the plastic and the elastic shear strain that each cell has gained so far."""

    travel: float
    load_factor: float
    plastic: NDArray[np.float64] | float
    elastic: NDArray[np.float64] | float


class ShearPaths:
    """Watches a push for paths of active shear between the two surfaces of a `band`, in a body of `size` m.

    Attributes:
        stays: whether there is a path over the whole of the last doubling of the travel. A band slips and sticks in
            turn, so one step says little of the state that the body has settled into.
        coalescence: the load factor carried when a path first stayed.
        first_band: that carried before the first step with a path of its own, which may have closed again.
    """

    def __init__(self, solid: Solid, band: tuple[str, str] | None, size: float) -> None:
        self._solid = solid
        self._band = band
        self._size = size
        self._recent = [_Sheared(0.0, 0.0, 0.0, 0.0)]
        self._carried = 0.0
        self.stays = False
        self.coalescence: float | None = None
        self.first_band: float | None = None

    def note(self, step: Step) -> NDArray[np.bool_]:
        """Take in the step just solved, and return this rank's actively shearing cells."""
        before = self._recent[-1]
        plastic, elastic = self._solid.last_shear()
        now = _Sheared(step.travel, step.load_factor, before.plastic + plastic, before.elastic + elastic)
        self._recent.append(now)
        self.stays = step.converged and self._stays_at(now.travel)
        if self.first_band is None and step.converged and (self.stays or self._has_path(before, now)):
            self.first_band = self._carried or carried([step])
        if self.stays and self.coalescence is None:
            self.coalescence = max(self._carried, float(self._at(self._first_staying(before, now)).load_factor))
        self._carried = max(self._carried, carried([step]))
        while len(self._recent) > 2 and JUMP_GROWTH * self._recent[1].travel <= now.travel:
            del self._recent[0]
        return self._active(self._at(now.travel / JUMP_GROWTH), now)

    def _at(self, travel: float) -> _Sheared:
        """Between the steps on either side, or else at the earliest that is remembered."""
        for before, after in pairwise(self._recent):
            if before.travel < travel <= after.travel:
                share = (travel - before.travel) / (after.travel - before.travel)
                return _Sheared._make(low + share * (high - low) for low, high in zip(before, after, strict=True))
        return self._recent[0]

    def _stays_at(self, travel: float) -> bool:
        start = travel / JUMP_GROWTH
        return bool(start >= self._recent[0].travel and self._has_path(self._at(start), self._at(travel)))

    def _first_staying(self, before: _Sheared, now: _Sheared) -> float:
        """The travel within a step from which the path stays, so that where steps fall does not move the load."""
        low = before.travel
        high = now.travel
        for _ in range(_BISECTIONS):
            middle = (low + high) / 2
            if self._stays_at(middle):
                high = middle
            else:
                low = middle
        return high

    def start_again(self) -> None:
        """Count no path from before the last step, since what moved has met something that may stop it."""
        del self._recent[:-1]
        self.coalescence = None

    def _active(self, before: _Sheared, now: _Sheared) -> NDArray[np.bool_]:
        plastic = np.asarray(now.plastic - before.plastic)
        # No band is thicker than the body, so one that makes the movement shears by at least this.
        least = (now.travel - before.travel) / self._size
        return (plastic > criteria.ACTIVE_SHEAR_RATIO * (now.elastic - before.elastic)) & (plastic > least)

    def _has_path(self, before: _Sheared, now: _Sheared) -> bool:
        # An unloaded crest can flow freely as it rides on a body that is still stiff. That is no mechanism.
        gain = now.load_factor - before.load_factor
        softened = gain * now.travel < 0.5 * now.load_factor * (now.travel - before.travel)
        return self._band is not None and softened and self._solid.connects(self._active(before, now), *self._band)
