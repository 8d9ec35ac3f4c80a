"""A barricade's safety factor by strength reduction, which a cohesionless slope caps."""

from typing import NamedTuple

from verification.problems.barricade import model
from verification.problems.barricade.case import BarricadeCase, slope_safety_factor
from verification.problems.barricade.solution import Solution
from verification.reporting.outcome import Progress, Row, Summary
from verification.studies.search import Onset
from verification.studies.strength_reduction import GREATEST_FACTOR, ROW_NAME, Reduction, weaken_to_failure

_LEAST_FACTOR = 0.2
_RESOLUTION = 0.01
# A slope this near its own limit still settles.
_SHORT_OF_SLOPE = 0.995
_LIMIT_WORDS = {
    "global": "sliding",
    "local": "the top",
    "edge": "the crest's edge",
    "toe": "a toe",
    "slope": "a slope",
    "own_weight": "its own weight",
}
_UNFOUND_WORDS = {
    "always_stable": f"over {GREATEST_FACTOR:g}",
    "always_failed": f"under {_LEAST_FACTOR:g}",
    "undecided": "undecided",
}
METHOD = (
    "Strength reduction divides every cohesion, adhesion, tensile strength and tan(friction angle) by one factor, in "
    "the solids and the contacts, and searches for the factor at which failure starts under the full load. It is a "
    "margin on strength. The load factor is a margin on the fill's pressure, and the closed forms' safety factor is a "
    "ratio of forces on an assumed mechanism."
)


class StrengthMargin(NamedTuple):
    """The safety factor on strength, and what limits it if it was found: a mode, "slope" or "own_weight"."""

    onset: Onset
    limit: str | None = None

    def summary(self) -> Summary:
        """The summary's `strength_reduction` table."""
        return Reduction(self.onset).summary() | {"mode": self.limit}

    def row(self) -> Row:
        """Its line of the results."""
        if self.limit is None:
            return Row(ROW_NAME, _UNFOUND_WORDS[self.onset.status], "computed here")
        words = f"{self.onset.value:.3f}, limited by {_LIMIT_WORDS[self.limit]}"
        return Row(ROW_NAME, words, "closed form" if self.limit == "slope" else "computed here")

    def warnings(self) -> list[str]:
        """What a reader must know about it."""
        if self.limit == "slope":
            return [
                "Strength reduction stops at tan(friction angle) / tan(slope), where a cohesionless slope ravels "
                "whatever the fill does. The load factor gives the margin against the fill."
            ]
        return ["Strength reduction could not close in on a factor."] if self.onset.status == "undecided" else []


def margin(case: BarricadeCase, at_full_strength: Solution, progress: Progress) -> StrengthMargin:
    """Search for the factor, no further than that at which a slope ravels."""
    slope = slope_safety_factor(case)
    high = min(GREATEST_FACTOR, _SHORT_OF_SLOPE * slope)
    if high <= _LEAST_FACTOR:
        return StrengthMargin(Onset(status="always_failed"))
    onset, mode = weaken_to_failure(
        case, at_full_strength, model.solve, progress, resolution=_RESOLUTION, low=_LEAST_FACTOR, high=high
    )
    if onset.status == "always_stable" and high < GREATEST_FACTOR:
        return StrengthMargin(Onset(status="found", value=slope, stable=high), "slope")
    if onset.status == "found":
        return StrengthMargin(onset, mode or "own_weight")
    return StrengthMargin(onset)
