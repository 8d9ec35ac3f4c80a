"""The safety factor on strength of any solid problem."""

from collections.abc import Callable
from typing import NamedTuple

from verification.case.inputs import Case
from verification.failure.criteria import Curve
from verification.failure.mechanism import Mode
from verification.failure.verdict import Judged, one_line
from verification.reporting.outcome import Commentary, Progress, Summary, labelled
from verification.studies.search import Onset, Trial, find_onset

ROW_NAME = "Safety factor by strength reduction"
LEAST_FACTOR = 0.1
GREATEST_FACTOR = 10.0
# The curve of a body that fell before it could be pushed.
_FALLEN = Curve(steps=(), displacement_jump=0.0, yield_coalescence=None)


def strength_reduction(
    collapse: Callable[[float], Curve],
    *,
    low: float = LEAST_FACTOR,
    high: float = GREATEST_FACTOR,
    resolution: float = 0.005,
) -> Onset:
    """Find the factor by which all strengths can be divided before the body fails under its full load.

    A factor counts as failed only when a converged curve meets a criterion under a load factor of 1. A solve that
    merely does not converge proves nothing, so it is never an end of the bracket.

    Args:
        collapse: pushes the body to collapse with its materials and interfaces `weakened` by a factor.
        low: the least factor to try.
        high: the greatest factor to try.
        resolution: the bracket's width, as a share of the factor.

    Returns:
        The search's result. Its `value` is the safety factor on strength, or None if the range holds none.
    """

    def trial(factor: float) -> Trial:
        curve = collapse(factor)
        return Trial(value=factor, verdict=curve.verdict, load_factor=curve.load_factor, resolution=resolution)

    return find_onset(trial, start=1.0, low=low, high=high, stronger_above=False)


class Reduction(NamedTuple):
    """A case's safety factor on strength, and its mode of failure at the failed end of the bracket."""

    onset: Onset
    mode: Mode | None = None

    def summary(self) -> Summary:
        """The summary's `strength_reduction` table. `stable_at` and `failed_at` are factors that bracket the answer."""
        onset = self.onset
        return {
            "status": onset.status,
            "safety_factor": onset.value,
            "stable_at": onset.stable,
            "failed_at": onset.failed,
        }


def weaken_to_failure[C: Case](
    case: C,
    at_full_strength: Judged,
    solve: Callable[[C, Commentary, float], Judged],
    progress: Progress,
    *,
    resolution: float,
    low: float = LEAST_FACTOR,
    high: float = GREATEST_FACTOR,
) -> Reduction:
    """Apply `strength_reduction` to a case.

    Args:
        case: has a `CollapseSolver` table.
        at_full_strength: its solution, which serves as the first trial.
        solve: solves a case with every strength divided by a factor.
        progress: hears of every trial.
        resolution: the bracket's relative width, unless the case gives its own.
        low: the least factor to try.
        high: the greatest factor to try.
    """
    brief = case.changed({"solver.first_criterion_only": True})
    modes: dict[float | None, Mode | None] = {}

    def collapse(factor: float) -> Curve:
        label = f"Strength divided by {factor:.3f}"
        solution = at_full_strength if factor == 1 else solve(brief, labelled(progress, f"{label}: "), factor)
        progress(f"{label}: {one_line(solution)}", finished=True)
        modes[factor] = solution.mode
        return _FALLEN if solution.falls_alone else solution.curve

    onset = strength_reduction(collapse, low=low, high=high, resolution=case.get("solver.bracket") or resolution)
    return Reduction(onset, modes.get(onset.failed))
