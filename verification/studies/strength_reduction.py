"""The safety factor on strength of any solid problem, by a search."""

from collections.abc import Callable

from verification.failure.criteria import Curve
from verification.studies.search import Onset, Trial, find_onset

LEAST_FACTOR = 0.1
GREATEST_FACTOR = 10.0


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
