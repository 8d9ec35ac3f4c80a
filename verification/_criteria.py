"""The two signs of failure in Zhai 2021, section 6.3, made measurable, and the push that watches for them."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, Literal

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

    from fem import Solid, Step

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
# A cell shears actively when a step adds this many times more plastic than elastic shear strain. It is
# the least of 1, 2, 5, 10... at which the column of the thesis's Appendix C coalesces within 5% of its
# known strength; tests/verification/test_criteria.py holds that calibration.
ACTIVE_SHEAR_RATIO = 50.0

_MOST_STEPS = 120
_MOST_MISSES = 4
_HIGHEST_LOAD_FACTOR = 20.0


@dataclass(frozen=True, kw_only=True)
class Curve:
    """A load-displacement curve, and the load factor at which each criterion was met, if it was."""

    steps: tuple[Step, ...]
    displacement_jump: float | None
    yield_coalescence: float | None

    @property
    def carried(self) -> float:
        """The highest load factor held in equilibrium."""
        return _carried(self.steps)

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
        return self.verdict_by(self.criterion or CRITERIA[0])

    def verdict_by(self, criterion: Criterion) -> Verdict:
        """The state under the full load by one criterion alone."""
        factor = getattr(self, criterion)
        if factor is not None and factor < 1:
            return "failed"
        return "stable" if self.carried >= 1 else "undecided"


def displacement_jump(steps: Iterable[Step]) -> float | None:
    """The highest load factor, if the displacement has jumped.

    It has once it is twice what it was when the load came within 1% of its highest, or 100 times the
    elastic displacement under that load. Steps that did not converge are left out.
    """
    converged = [step for step in steps if step.converged]
    peak = _carried(converged)
    near_peak = next((step for step in converged if step.load_factor * (1 + JUMP_GAIN) >= peak), None)
    if near_peak is None:
        return None
    far_enough = min(JUMP_GROWTH * near_peak.travel, JUMP_RUNAWAY * near_peak.elastic_travel)
    return peak if converged[-1].travel >= far_enough else None


def follow_to_collapse(
    solid: Solid,
    steps: Iterable[Step],
    *,
    band: tuple[str, str] | None,
    size: float,
    watch: Callable[[Step, NDArray[np.bool_], bool], None] | None = None,
    first_only: bool = False,
) -> Curve:
    """Take the steps of a push until the displacement jumps, or until they stop converging.

    Args:
        solid: the body being pushed.
        steps: from `solid.push`.
        band: the two surfaces that active shear must join to count as coalescence.
        size: of the body, in m.
        watch: called after each step, with this rank's actively shearing cells and whether they join the surfaces.
        first_only: stop at whichever criterion is met first. The load factor is the same, and comes sooner.
    """
    taken: list[Step] = []
    jump = coalescence = None
    for step in steps:
        stride = step.travel - (taken[-1].travel if taken else 0.0)
        plastic, elastic = solid.last_shear()
        # No band is thicker than the body, so one that makes the movement shears by at least stride / size.
        active = (plastic > ACTIVE_SHEAR_RATIO * elastic) & (plastic > stride / size)
        # An unloaded crest can flow freely as it rides on a body that is still stiff. That is no mechanism.
        gain = step.load_factor - (taken[-1].load_factor if taken else 0.0)
        softened = gain / stride < 0.5 * step.load_factor / step.travel
        joined = band is not None and step.converged and softened and solid.connects(active, *band)
        if joined and coalescence is None:
            # The band was there for the whole step, so it formed under the load carried before.
            coalescence = _carried(taken) or _carried([step])
        taken.append(step)
        if watch:
            watch(step, active, joined)
        jump = displacement_jump(taken)
        lost = len(taken) >= _MOST_MISSES and not any(recent.converged for recent in taken[-_MOST_MISSES:])
        met = jump is not None or (first_only and coalescence is not None)
        if met or lost or len(taken) >= _MOST_STEPS or _carried(taken) > _HIGHEST_LOAD_FACTOR:
            break
    return Curve(steps=tuple(taken), displacement_jump=jump, yield_coalescence=coalescence)


def then_by_weight(change: Iterable[Step], burden: Callable[[], Iterable[Step]]) -> Iterator[Step]:
    """One curve in two parts: a push up to a load factor of 1, and from there a push with the body's weight."""
    for changed in change:
        yield changed
    for step in burden():
        yield replace(
            step,
            load_factor=1 + step.load_factor,
            travel=changed.travel + step.travel,
            elastic_travel=changed.elastic_travel + step.elastic_travel,
        )


def convergence(steps: Sequence[Step], tolerance: float) -> dict[str, Any]:
    """How well some steps balanced, for a summary."""
    return {
        "tolerance": tolerance,
        "steps": len(steps),
        "steps_not_converged": sum(not step.converged for step in steps),
        "largest_accepted_force_ratio": max((step.force_ratio for step in steps if step.converged), default=None),
        "iterations": sum(step.iterations for step in steps),
    }


def _carried(steps: Sequence[Step]) -> float:
    return max([0.0, *(step.load_factor for step in steps if step.converged)])
