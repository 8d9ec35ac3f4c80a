"""The barricades solved during a search, shared between the two criteria."""

from typing import Any

from verification._barricade import findings, model
from verification._barricade.case import BarricadeCase
from verification._barricade.solution import Solution
from verification._criteria import CRITERIA, Criterion, Verdict
from verification._problem import Progress
from verification._search import Onset, Trial, find_onset
from verification._vary import Variable

TOP_LENGTH = "geometry.top_length"
_STRENGTHENING = (TOP_LENGTH, "shotcrete.cohesion", "shotcrete.top_length")
# A shear band's load factor scatters by a few percent between neighbouring inputs, as does a breaking bond's;
# a slide's does not.
_RESOLUTION = {"global": 0.01, "local": 0.04, None: 0.01}
# The jump that follows a band is the highest tooth of a saw, and scatters more.
_SECOND_CRITERION_WIDENING = 2.5
_MOST_FOR_SECOND_CRITERION = 4


class Trials:
    """Solves the case at values of one input, each value once."""

    def __init__(self, case: BarricadeCase, varied: Variable, progress: Progress) -> None:
        self._case, self._varied, self._progress = case, varied, progress
        self.solutions: dict[float, Solution] = {}

    def _solve(self, value: float) -> Solution:
        if value not in self.solutions:
            label = f"Trial {len(self.solutions) + 1}, {self._varied.words} {self._varied.unit.show(value, 4)}"
            case = self._case.changed({self._varied.key: value})
            self.solutions[value] = model.solve(case, lambda text: self._progress(f"{label}: {text}"))
            self._progress(f"{label}: {findings.one_line(self.solutions[value])}", finished=True)
        return self.solutions[value]

    def _trial(self, value: float, criterion: Criterion | None) -> Trial:
        solution = self._solve(value)
        verdict: Verdict = solution.verdict
        factor = solution.load_factor
        resolution = self._case.solver.bracket or _RESOLUTION["local" if self._case.shotcrete else solution.mode]
        if criterion and not solution.falls_alone:
            factor = getattr(solution.curve, criterion)
            verdict = solution.curve.verdict_by(criterion)
            resolution *= _SECOND_CRITERION_WIDENING
        return Trial(value=value, verdict=verdict, load_factor=factor, resolution=resolution)

    def search(self, start: float, criterion: Criterion | None = None) -> Onset:
        """The onset by one criterion, or by whichever is met first."""
        return find_onset(
            lambda value: self._trial(value, criterion),
            start=start,
            low=self._varied.low,
            high=self._varied.high,
            stronger_above=True if self._varied.key in _STRENGTHENING else None,
            known=[self._trial(value, criterion) for value in self.solutions],
            **({"most": _MOST_FOR_SECOND_CRITERION} if criterion else {}),
        )

    def search_by(self, criterion: Criterion, first: Onset) -> Onset | None:
        """One criterion's own onset, given the governing one. None if it is not met where failure starts."""
        if first.failed is None or first.value is None:
            return None
        curve = self.solutions[first.failed].curve
        if curve.criterion == criterion:
            return first
        unsought = getattr(curve, criterion) is None or self._case.solver.first_criterion_only
        return None if unsought else self.search(first.value, criterion)

    def nearest_failure(self, found: Onset) -> Solution:
        """The solution to show: the failed end of the bracket, or else the one nearest to failing."""
        if found.failed is not None:
            return self.solutions[found.failed]
        lost = [solution for solution in self.solutions.values() if solution.verdict == "undecided"]
        return min(lost or self.solutions.values(), key=lambda s: abs((s.load_factor or s.curve.carried) - 1))

    def warnings(self, found: Onset) -> list[str]:
        """The shown solution's warnings, and the search's own."""
        notes = findings.warnings(self.nearest_failure(found))
        if lost := [value for value, solution in self.solutions.items() if solution.verdict == "undecided"]:
            listed = ", ".join(self._varied.unit.show(value, 4) for value in sorted(lost))
            notes.append(f"The trials at {listed} were undecided, and count as neither stable nor failed.")
        if found.stable is not None and found.failed is not None:
            side = found.stable - found.failed
            if any(s.verdict == "failed" and (v - found.stable) * side > 0 for v, s in self.solutions.items()):
                notes.append("The barricade also fails beyond the stable end of the bracket: see the search's table.")
        return notes

    def table(self) -> list[dict[str, Any]]:
        """One row a trial, in the order solved."""
        return [
            {
                "trial": number,
                "value": value,
                "verdict": solution.verdict,
                "load_factor": solution.load_factor,
                **{name: getattr(solution.curve, name) for name in CRITERIA},
                "mode": solution.mode,
            }
            for number, (value, solution) in enumerate(self.solutions.items(), start=1)
        ]

    def curves(self) -> list[dict[str, Any]]:
        """Every trial's curve, one row a step."""
        return [
            {"trial": number, "value": value, **row}
            for number, (value, solution) in enumerate(self.solutions.items(), start=1)
            for row in findings.curve_rows(solution)
        ]
