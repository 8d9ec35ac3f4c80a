"""Judging a body under dynamic relaxation, where failure is a displacement that runs away."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from verification.failure.criteria import JUMP_GAIN, JUMP_RUNAWAY, Criterion, Curve, Verdict

if TYPE_CHECKING:
    from fem import Step
    from verification.reporting.outcome import Commentary

MOST_CYCLES = 100_000


def follow_to_rest(steps: Iterable[Step], tolerance: float, commentary: Commentary) -> tuple[Verdict, Step]:
    """The verdict on the steps of `Solid.relax`, and the last of them with all their cycles.

    A small force ratio alone is not rest, since a block that slides slowly has one too. Where the ratio has a floor
    between the tolerance and a tenth of it, the gauge must keep still for longer.
    """
    travels = [0.0]
    cycles = 0
    verdict: Verdict = "undecided"
    for step in steps:
        cycles += step.iterations
        travels.append(step.travel)
        commentary(f"{cycles:,} cycles, force ratio {step.force_ratio:.1e}, moved {1e3 * step.travel:.3g} mm")
        halfway = (len(travels) - 1) // 2
        earlier = travels[-2] if step.force_ratio <= tolerance / 10 else travels[halfway]
        if step.force_ratio <= tolerance and abs(step.travel - earlier) <= JUMP_GAIN * step.elastic_travel:
            verdict = "stable"
        elif JUMP_RUNAWAY * step.elastic_travel <= abs(step.travel) < float("inf"):
            verdict = "failed"
        if verdict != "undecided" or cycles >= MOST_CYCLES:
            break
    return verdict, replace(step, converged=verdict == "stable", iterations=cycles)


@dataclass(frozen=True, kw_only=True)
class Relaxed(Curve):
    """A step for each load that was tried from rest. The jump is known only if the load was bisected."""

    under_full_load: Verdict
    ran_away: bool

    @property
    def criterion(self) -> Criterion | None:
        """Relaxation looks for no band."""
        return "displacement_jump" if self.ran_away else None

    def travel_under(self, load_factor: float) -> float | None:
        """Each load was tried from rest, so only a step under this very one counts."""
        at_rest = (step.travel for step in self.steps if step.converged and step.load_factor == load_factor)
        return next(at_rest, None)

    def verdict_by(self, criterion: Criterion, load_factor: float = 1.0) -> Verdict:
        """The state under the full load, which was tried; or under a higher one, as far as the others show."""
        if load_factor == 1 or self.under_full_load == "failed":
            return self.under_full_load
        return super().verdict_by(criterion, load_factor)
