"""The safety factor on strength of any solid problem."""

from collections.abc import Callable

from verification.failure.criteria import Curve
from verification.studies.search import Onset, Trial, find_onset


def strength_reduction(
    collapse: Callable[[float], Curve], *, low: float = 0.1, high: float = 10.0, resolution: float = 0.005
) -> Onset:
    """Find the factor by which all strengths can be divided before the body fails under its full load.

    A factor counts as failed only when a converged curve meets a criterion under a load factor of 1. A solve that
    merely does not converge proves nothing, so it is never an end of the bracket.

    Args:
        collapse: pushes the body to collapse with its materials and interfaces `weakened` by a factor.
        low: the least factor to try.
        high: the greatest factor to try.
        resolution: the bracket's width, as a share of the factor.
    """

    def trial(factor: float) -> Trial:
        curve = collapse(factor)
        return Trial(value=factor, verdict=curve.verdict, load_factor=curve.load_factor, resolution=resolution)

    return find_onset(trial, start=1.0, low=low, high=high, stronger_above=False)
