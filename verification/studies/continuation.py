"""Strength reduction by continuation: a body that stands under its full load is weakened until it collapses."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

from verification.failure.criteria import Curve, carried
from verification.failure.push import Outline, push
from verification.failure.verdict import shown_factor
from verification.reporting.outcome import Commentary, Summary

if TYPE_CHECKING:
    from fem import Solid, Step


class Continuation:
    """Weakens each body that it is lent, from its strengths divided by `start`, to no more than the factor `high`.

    Attributes:
        curves: one for each body. Their load factors are the factors by which the full strengths were divided.
    """

    def __init__(self, start: float, high: float, commentary: Commentary) -> None:
        self.start = start
        self.curves: list[Curve] = []
        self._high = high
        self._commentary = commentary

    def __call__(self, solid: Solid, outline: Outline) -> None:
        """Only a jump counts: bands and knees are defined for a rising load."""
        with solid.weakening(up_to=self._high / self.start) as steps:
            factored = (replace(step, load_factor=self.start * step.load_factor) for step in steps)
            self.curves.append(push(solid, factored, replace(outline, band=None, has_knee=False), self._watch))

    def _watch(self, step: Step, *_: object) -> None:
        self._commentary(f"strength divided by {shown_factor(step.load_factor)}, moved {1e3 * step.travel:.4g} mm")

    @property
    def weakest(self) -> Curve | None:
        """The curve that governs; None unless each one ends in a jump or at `high`."""
        if any(curve.stalled or not curve.steps for curve in self.curves):
            return None
        return min(self.curves, key=lambda curve: curve.displacement_jump or carried(curve.steps), default=None)

    def table(self) -> list[Summary]:
        """That curve, one row a step."""
        return [
            {
                "step": number,
                "factor": step.load_factor,
                "travel": step.travel,
                "force_ratio": step.force_ratio,
                "converged": step.converged,
                "iterations": step.iterations,
            }
            for number, step in enumerate(self.weakest.steps if self.weakest else (), start=1)
        ]
