"""The two signs of failure in Zhai 2021, section 6.3, made measurable, and the verdict that they give."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    from fem import Solid, Step
    from verification.failure.mechanism import Mechanism

Criterion = Literal["displacement_jump", "yield_coalescence"]
CRITERIA: tuple[Criterion, ...] = ("displacement_jump", "yield_coalescence")
CRITERION_WORDS = {"displacement_jump": "displacement jump", "yield_coalescence": "yield coalescence"}
Verdict = Literal["stable", "failed", "undecided"]

# A jump: the displacement doubles while the load gains less than 1%.
JUMP_GROWTH = 2.0
JUMP_GAIN = 0.01
# An edge that gives way is one cell deep, and what it gains from then on is the mesh's locking. So it is allowed more.
EDGE_GAIN = 0.1
# Dilating rock wedges itself between walls and gains load for ever, however far it has moved. So a
# displacement this many times the elastic one is a jump as well.
JUMP_RUNAWAY = 100.0
# So is flow by this share of the body's size, beyond which small strains describe nothing.
JUMP_REACH = 0.1
# A cell shears actively when it gains this many times more plastic than elastic shear strain. It is fixed on the
# column of the thesis's Appendix C; tests/verification/failure/test_criteria.py holds that calibration.
ACTIVE_SHEAR_RATIO = 50.0
_BISECTIONS = 5


@dataclass(frozen=True, kw_only=True)
class Curve:
    """A load-displacement curve, and the load factor at which each criterion was met, if it was.

    Attributes:
        first_band: the load factor at which a path of shear first formed, if only for a while. It decides nothing.
        mechanism: what moved, if a criterion was met.
        stalled: whether the steps were given up, since they stopped converging or got no further.
        gap_closed: the load factor carried before the first gap closed, if one did.
    """

    steps: tuple[Step, ...]
    displacement_jump: float | None
    yield_coalescence: float | None
    first_band: float | None = None
    mechanism: Mechanism | None = None
    stalled: bool = False
    gap_closed: float | None = None

    @property
    def carried(self) -> float:
        """The highest load factor held in equilibrium."""
        return carried(self.steps)

    def met_at(self, criterion: Criterion) -> float | None:
        """The load factor at which a criterion was met, or None if it was not."""
        return self.displacement_jump if criterion == "displacement_jump" else self.yield_coalescence

    @property
    def criterion(self) -> Criterion | None:
        """The criterion met first, and the jump where they tie; None if neither was met."""
        met = {criterion: at for criterion in CRITERIA if (at := self.met_at(criterion)) is not None}
        return min(met, key=met.__getitem__, default=None)

    @property
    def load_factor(self) -> float | None:
        """The load factor at which failure starts; None if it was not reached."""
        return self.met_at(self.criterion) if self.criterion else None

    @property
    def verdict(self) -> Verdict:
        """The state under the full load. It rests on converged steps alone."""
        return self.verdict_at(1.0)

    def verdict_at(self, load_factor: float) -> Verdict:
        """The state under a multiple of the full load."""
        return self.verdict_by(self.criterion or CRITERIA[0], load_factor)

    def verdict_by(self, criterion: Criterion, load_factor: float = 1.0) -> Verdict:
        """The state by one criterion alone, under the full load or a multiple of it."""
        met_at = self.met_at(criterion)
        if met_at is not None and met_at < load_factor:
            return "failed"
        return "stable" if self.carried >= load_factor else "undecided"


NO_CURVE = Curve(steps=(), displacement_jump=None, yield_coalescence=None)


def displacement_jump(steps: Iterable[Step], *, since: float = 0.0) -> float | None:
    """The highest load factor, if the displacement has jumped.

    It has once it is twice what it was when the load came within 1% of its highest, or 100 times the
    elastic displacement under that load. Steps that did not converge are left out. A plateau is taken to start no
    sooner than at the travel `since`, in m.
    """
    converged = [step for step in steps if step.converged]
    peak = carried(converged)
    near_peak = next((step for step in converged if step.load_factor * (1 + JUMP_GAIN) >= peak), None)
    if near_peak is None:
        return None
    far_enough = min(JUMP_GROWTH * near_peak.travel, JUMP_RUNAWAY * near_peak.elastic_travel)
    return peak if converged[-1].travel >= max(far_enough, JUMP_GROWTH * since) else None


def edge_jump(steps: Sequence[Step], *, since: float = 0.0) -> float | None:
    """The load factor at the knee of the curve, if the travel has since doubled with under `EDGE_GAIN` more load.

    The knee is where the curve becomes as flat as that. Nothing before the travel `since`, in m, counts.
    """
    converged = [step for step in steps if step.converged and step.travel > 0 and step.load_factor > 0]
    if not converged or converged[-1].travel < JUMP_GROWTH * max(since, converged[0].travel):
        return None
    doublings = np.log([step.travel for step in converged]) / np.log(JUMP_GROWTH)
    highest = np.maximum.accumulate([step.load_factor for step in converged])
    if highest[-1] >= (1 + EDGE_GAIN) * np.interp(doublings[-1] - 1, doublings, highest):
        return None
    lead = np.log(highest) - doublings * np.log(1 + EDGE_GAIN)
    counted = np.array([step.travel >= since for step in converged])
    return float(np.interp(_summit(doublings[counted], lead[counted]), doublings, highest))


def _summit(x: NDArray[np.float64], y: NDArray[np.float64]) -> float:
    """Where `y` is highest, between the points, so that where steps fall does not move it."""
    top = int(np.argmax(y))
    if top in (0, len(y) - 1):
        return float(x[top])
    near = slice(top - 1, top + 2)
    return float(np.polynomial.Polynomial.fit(x[near], y[near], 2).deriv().roots()[0])


def flow_of(step: Step) -> float:
    """The travel, in m, beyond twice the elastic one. Loose rock is that much softer under loads that it carries."""
    return step.travel - JUMP_GROWTH * step.elastic_travel


def flowed_too_far(steps: Sequence[Step], farthest: float) -> float | None:
    """The highest load factor before the `flow_of` a step reached `farthest`, if it has."""
    converged = [step for step in steps if step.converged]
    flow = load_factor = 0.0
    for number, step in enumerate(converged):
        further = flow_of(step)
        if further >= farthest:
            share = (farthest - flow) / (further - flow)
            return max(carried(converged[:number]), load_factor + share * (step.load_factor - load_factor))
        flow = further
        load_factor = step.load_factor
    return None


class _Sheared(NamedTuple):
    """A point of the curve, with the plastic and the elastic shear strain that each cell has gained so far."""

    travel: float
    load_factor: float
    plastic: NDArray[np.float64] | float
    elastic: NDArray[np.float64] | float


class Paths:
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
        """Between the steps on either side, or else at the earliest that is kept."""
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
        return (plastic > ACTIVE_SHEAR_RATIO * (now.elastic - before.elastic)) & (plastic > least)

    def _has_path(self, before: _Sheared, now: _Sheared) -> bool:
        # An unloaded crest can flow freely as it rides on a body that is still stiff. That is no mechanism.
        gain = now.load_factor - before.load_factor
        softened = gain * now.travel < 0.5 * now.load_factor * (now.travel - before.travel)
        return self._band is not None and softened and self._solid.connects(self._active(before, now), *self._band)


def convergence(steps: Sequence[Step], tolerance: float) -> dict[str, Any]:
    """How well some steps balanced, for a summary."""
    return {
        "tolerance": tolerance,
        "steps": len(steps),
        "steps_not_converged": sum(not step.converged for step in steps),
        "largest_accepted_force_ratio": max((step.force_ratio for step in steps if step.converged), default=None),
        "iterations": sum(step.iterations for step in steps),
    }


def carried(steps: Iterable[Step]) -> float:
    """The highest load factor that some steps held in equilibrium."""
    return max([0.0, *(step.load_factor for step in steps if step.converged)])
