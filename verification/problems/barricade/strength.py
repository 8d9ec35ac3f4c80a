"""A barricade's safety factor by strength reduction, which a cohesionless slope caps."""

from typing import NamedTuple

from verification.problems.barricade import model, slopes
from verification.problems.barricade.case import BarricadeCase
from verification.problems.barricade.solution import Solution
from verification.reporting.outcome import Progress, Row, Summary
from verification.studies.search import Onset
from verification.studies.strength_reduction import GREATEST_FACTOR
from verification.studies.strength_study import ROW_NAME, Reduction, StrengthStudy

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
_MARGINS = (
    "It is a margin on strength. The load factor is a margin on the fill's pressure, and the closed forms' safety "
    "factor is a ratio of forces on an assumed mechanism."
)


class StrengthMargin(NamedTuple):
    """The safety factor on strength, and what limits it if it was found: a mode, "slope" or "own_weight"."""

    reduction: Reduction
    limit: str | None = None

    @property
    def onset(self) -> Onset:
        """The factor, with its bracket."""
        return self.reduction.onset

    def method(self) -> str:
        """How it was found, and what it means."""
        return f"{self.reduction.method()} {_MARGINS}"

    def summary(self) -> Summary:
        """The summary's `strength_reduction` table."""
        return self.reduction.summary() | {"mode": self.limit}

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
        if self.onset.status == "undecided":
            return ["Strength reduction could not close in on a factor."]
        return self.reduction.warnings()


def study(case: BarricadeCase, progress: Progress) -> StrengthStudy[BarricadeCase]:
    """Of factors no higher than that at which a slope ravels."""
    return StrengthStudy(case, model.solve, progress, resolution=_RESOLUTION, low=_LEAST_FACTOR, high=_highest(case))


def _highest(case: BarricadeCase) -> float:
    return min(GREATEST_FACTOR, _SHORT_OF_SLOPE * slopes.ravels_at(case))


def margin(begun: StrengthStudy[BarricadeCase], at_full_strength: Solution) -> StrengthMargin:
    """Finish that study."""
    case = at_full_strength.case
    high = _highest(case)
    if high <= _LEAST_FACTOR:
        return StrengthMargin(Reduction(Onset(status="always_failed")))
    reduction = begun.finish(at_full_strength, confirm="stable")
    status = reduction.onset.status
    if status == "always_stable" and high < GREATEST_FACTOR:
        ravelling = Onset(status="found", value=slopes.ravels_at(case), stable=high)
        return StrengthMargin(reduction._replace(onset=ravelling), "slope")
    return StrengthMargin(reduction, (reduction.mode or "own_weight") if status == "found" else None)
