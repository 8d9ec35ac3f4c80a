"""A barricade's safety factor by strength reduction."""

from dataclasses import dataclass, replace

from verification.failure.criteria import Curve
from verification.failure.verdict import one_line
from verification.problems.barricade import model
from verification.problems.barricade.case import BarricadeCase, slope_safety_factor
from verification.problems.barricade.solution import Solution
from verification.reporting.outcome import Progress, Row
from verification.studies.strength_reduction import strength_reduction
from verification.studies.trials import FALLEN

_LOWEST = 0.2
_HIGHEST = 10.0
# A slope this near its own limit still settles.
_SHORT_OF_SLOPE = 0.995
_MODE_WORDS = {
    "global": "sliding",
    "local": "the top",
    "edge": "the crest's edge",
    "toe": "a toe",
    "slope": "a slope",
    "own_weight": "its own weight",
}
METHOD = (
    "Strength reduction divides every cohesion, adhesion, tensile strength and tan(friction angle) by one factor, in "
    "the solids and the contacts, and searches for the factor at which failure starts under the full load. It is a "
    "margin on strength. The load factor is a margin on the fill's pressure, and the closed forms' safety factor is a "
    "ratio of forces on an assumed mechanism."
)


@dataclass(frozen=True, kw_only=True)
class Reduction:
    """The summary's `strength_reduction` table. `stable_at` and `failed_at` are factors that bracket the answer."""

    status: str
    safety_factor: float | None = None
    stable_at: float | None = None
    failed_at: float | None = None
    mode: str | None = None

    @property
    def row(self) -> Row:
        """Its line of the results."""
        words = {"always_stable": f"over {_HIGHEST:g}", "always_failed": f"under {_LOWEST:g}"}.get(self.status)
        if self.safety_factor is not None:
            words = f"{self.safety_factor:.3f}, limited by {_MODE_WORDS[self.mode or 'own_weight']}"
        name = "Safety factor by strength reduction"
        return Row(name, words or "undecided", "closed form" if self.mode == "slope" else "computed here")

    @property
    def warnings(self) -> list[str]:
        """What a reader must know about it."""
        if self.mode == "slope":
            return [
                "Strength reduction stops at tan(friction angle) / tan(slope), where a cohesionless slope ravels "
                "whatever the fill does. The load factor gives the margin against the fill."
            ]
        return ["Strength reduction could not close in on a factor."] if self.status == "undecided" else []


def reduce_strength(case: BarricadeCase, given: Solution, progress: Progress) -> Reduction:
    """Search for the factor, from the solution at full strength."""
    solutions = {1.0: given}
    slope = slope_safety_factor(case)
    brief = case.changed({"solver.first_criterion_only": True})

    def collapse(factor: float) -> Curve:
        if factor not in solutions:
            label = f"Strength divided by {factor:.3f}"
            solutions[factor] = replace(
                model.solve(brief, lambda text: progress(f"{label}: {text}"), factor), frames=[]
            )
            progress(f"{label}: {one_line(solutions[factor])}", finished=True)
        return FALLEN if solutions[factor].falls_alone else solutions[factor].curve

    high = min(_HIGHEST, _SHORT_OF_SLOPE * slope)
    if high <= _LOWEST:
        return Reduction(status="always_failed")
    found = strength_reduction(collapse, low=_LOWEST, high=high, resolution=case.solver.bracket or 0.01)
    if found.status == "always_stable" and high < _HIGHEST:
        return Reduction(status="found", safety_factor=slope, stable_at=high, mode="slope")
    mode = (solutions[found.failed].mode or "own_weight") if found.value and found.failed else None
    return Reduction(
        status=found.status, safety_factor=found.value, stable_at=found.stable, failed_at=found.failed, mode=mode
    )
