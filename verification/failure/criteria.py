"""The two signs of failure in Zhai 2021, section 6.3, made measurable, and the verdict that they give."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    from fem import Step
    from verification.failure.mechanism import Mechanism
    from verification.reporting.outcome import Summary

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


@dataclass(frozen=True, kw_only=True)
class Curve:
    """A load-displacement curve, and the load factor at which each criterion was met, if it was.

    A load factor is a multiple of the full load.

    Attributes:
        steps: of the push, in order, whether they converged or not.
        displacement_jump: the load factor at which the displacement jumped, or None.
        yield_coalescence: the load factor at which a path of shear formed and stayed, or None.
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

    def travel_under(self, load_factor: float) -> float | None:
        """How far the body had moved when it first carried a load.

        Args:
            load_factor: the multiple of the full load.

        Returns:
            The travel in m, between the converged steps on either side; None if it never carried so much.
        """
        below = (0.0, 0.0)
        for step in self.steps:
            if not step.converged:
                continue
            if step.load_factor >= load_factor:
                return float(np.interp(load_factor, [below[0], step.load_factor], [below[1], step.travel]))
            below = (step.load_factor, step.travel)
        return None

    def met_at(self, criterion: Criterion) -> float | None:
        """The load factor at which a criterion was met, or None if it was not.

        Args:
            criterion: "displacement_jump" or "yield_coalescence".
        """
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
        """The state under the full load: "stable", "failed" or "undecided". It rests on converged steps alone."""
        return self.verdict_at(1.0)

    def verdict_at(self, load_factor: float) -> Verdict:
        """The state under another load, by the criterion that is met first.

        Args:
            load_factor: the multiple of the full load.
        """
        return self.verdict_by(self.criterion or CRITERIA[0], load_factor)

    def verdict_by(self, criterion: Criterion, load_factor: float = 1.0) -> Verdict:
        """The state by one criterion alone.

        Args:
            criterion: "displacement_jump" or "yield_coalescence".
            load_factor: the multiple of the full load.

        Returns:
            "failed" if it was met under less than that, or else "stable" if so much was carried, or else "undecided".
        """
        met_at = self.met_at(criterion)
        if met_at is not None and met_at < load_factor:
            return "failed"
        return "stable" if self.carried >= load_factor else "undecided"


NO_CURVE = Curve(steps=(), displacement_jump=None, yield_coalescence=None)


def displacement_jump(steps: Iterable[Step], *, since: float = 0.0) -> float | None:
    """Judge whether the displacement of a push has jumped.

    It has once it is twice what it was when the load came within 1% of its highest, or 100 times the
    elastic displacement under that load.

    Args:
        steps: of the push so far. Those that did not converge are left out.
        since: the travel, in m, before which no plateau is taken to start.

    Returns:
        The highest load factor if it has, or else None.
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
    converged = _bearing(steps)
    if not converged or converged[-1].travel < JUMP_GROWTH * max(since, converged[0].travel):
        return None
    doublings, highest, lead = _against_the_edges_line(converged)
    if highest[-1] >= (1 + EDGE_GAIN) * np.interp(doublings[-1] - 1, doublings, highest):
        return None
    counted = np.array([step.travel >= since for step in converged])
    return float(np.interp(_summit(doublings[counted], lead[counted]), doublings, highest))


def lowest_knee(steps: Sequence[Step]) -> float:
    """A load factor under which `edge_jump` cannot come to lie, however the push goes on."""
    converged = _bearing(steps)
    if not converged:
        return 0.0
    _, highest, lead = _against_the_edges_line(converged)
    return float(highest[max(int(np.argmax(lead)) - 1, 0)])


def _bearing(steps: Sequence[Step]) -> list[Step]:
    return [step for step in steps if step.converged and step.travel > 0 and step.load_factor > 0]


def _against_the_edges_line(steps: Sequence[Step]) -> tuple[NDArray[np.float64], ...]:
    """The travel in doublings, the highest load factor so far, and its lead over a line that gains `EDGE_GAIN` in each.

    The knee is where that lead is greatest.
    """
    doublings = np.log([step.travel for step in steps]) / np.log(JUMP_GROWTH)
    highest = np.maximum.accumulate([step.load_factor for step in steps])
    return doublings, highest, np.log(highest) - doublings * np.log(1 + EDGE_GAIN)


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
    """The highest load factor before the `flow_of` a step reached `farthest` m, if it has."""
    converged = [step for step in steps if step.converged]
    flow = 0.0
    load_factor = 0.0
    for number, step in enumerate(converged):
        further = flow_of(step)
        if further >= farthest:
            share = (farthest - flow) / (further - flow)
            return max(carried(converged[:number]), load_factor + share * (step.load_factor - load_factor))
        flow = further
        load_factor = step.load_factor
    return None


def convergence(steps: Sequence[Step], tolerance: float) -> Summary:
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
