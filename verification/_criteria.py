"""The two signs of failure in Zhai 2021, section 6.3, made measurable, and the verdict that they give."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

    from fem import Solid, Step
    from verification._mechanism import Mechanism

Criterion = Literal["displacement_jump", "yield_coalescence"]
CRITERIA: tuple[Criterion, ...] = ("displacement_jump", "yield_coalescence")
CRITERION_WORDS = {"displacement_jump": "displacement jump", "yield_coalescence": "yield coalescence"}
Verdict = Literal["stable", "failed", "undecided"]

# A jump: the displacement doubles while the load gains less than 1%.
JUMP_GROWTH = 2.0
JUMP_GAIN = 0.01
# Dilating rock wedges itself between walls and gains load for ever, however far it has moved. So a
# displacement this many times the elastic one is a jump as well.
JUMP_RUNAWAY = 100.0
# So is flow by this share of the body's size, beyond which small strains describe nothing.
JUMP_REACH = 0.1
# A cell shears actively when a step adds this many times more plastic than elastic shear strain. It is fixed on the
# column of the thesis's Appendix C; tests/verification/test_criteria.py holds that calibration.
ACTIVE_SHEAR_RATIO = 50.0


@dataclass(frozen=True, kw_only=True)
class Curve:
    """A load-displacement curve, and the load factor at which each criterion was met, if it was.

    Attributes:
        first_band: the load factor at which a path of shear first formed, if only for a while. It decides nothing.
        mechanism: what moved, if a criterion was met.
        stalled: whether the steps were given up, since they stopped converging or got no further.
        gave_way: the load factor of a jump that a closing gap then stopped.
    """

    steps: tuple[Step, ...]
    displacement_jump: float | None
    yield_coalescence: float | None
    first_band: float | None = None
    mechanism: Mechanism | None = None
    stalled: bool = False
    gave_way: float | None = None

    @property
    def carried(self) -> float:
        """The highest load factor held in equilibrium."""
        return carried(self.steps)

    @property
    def criterion(self) -> Criterion | None:
        """The criterion met first; the jump where they tie."""
        met = [name for name in CRITERIA if getattr(self, name) is not None]
        return min(met, key=lambda name: getattr(self, name), default=None)

    @property
    def load_factor(self) -> float | None:
        """The load factor at which failure starts."""
        return getattr(self, self.criterion) if self.criterion else None

    @property
    def verdict(self) -> Verdict:
        """The state under the full load. It rests on converged steps alone."""
        return self.verdict_at(1.0)

    def verdict_at(self, load_factor: float) -> Verdict:
        """The state under a multiple of the full load."""
        return self.verdict_by(self.criterion or CRITERIA[0], load_factor)

    def verdict_by(self, criterion: Criterion, load_factor: float = 1.0) -> Verdict:
        """The state by one criterion alone, under the full load or a multiple of it."""
        met_at = getattr(self, criterion)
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


def active_shear(solid: Solid, stride: float, size: float) -> NDArray[np.bool_]:
    """This rank's cells that sheared actively in the last step, which moved a body of `size` by `stride`."""
    plastic, elastic = solid.last_shear()
    # No band is thicker than the body, so one that makes the movement shears by at least stride / size.
    return (plastic > ACTIVE_SHEAR_RATIO * elastic) & (plastic > stride / size)


def has_softened(before: Step | None, step: Step) -> bool:
    """Whether the curve is under half as steep as its secant. A crest that rides on a stiff body is no mechanism."""
    gain = step.load_factor - (before.load_factor if before else 0.0)
    stride = step.travel - (before.travel if before else 0.0)
    return gain * step.travel < 0.5 * step.load_factor * stride


def yield_coalescence(steps: Sequence[Step], banded: Sequence[bool]) -> float | None:
    """The lowest load factor whose settled state has a path of shear, and keeps it under every higher load.

    Under a load that is held, a body settles where the curve first reaches it. So the steps that count are those that
    raise the highest load; a path in any other belongs to the peak before it. `banded` marks the steps with a path.
    """
    highest = -math.inf
    coalescence = None
    for step, has_path in zip(steps, banded, strict=True):
        if not step.converged:
            continue
        if step.load_factor > highest and not has_path:
            coalescence = None
        highest = max(highest, step.load_factor)
        if has_path and coalescence is None:
            coalescence = max(highest, 0.0)
    return coalescence


def first_band(steps: Sequence[Step], banded: Sequence[bool]) -> float | None:
    """The load factor carried before the first step with a path of shear, which may have closed again."""
    if not any(banded):
        return None
    first = banded.index(True)
    return carried(steps[:first]) or carried([steps[first]])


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
