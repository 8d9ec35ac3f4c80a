"""The bodies solved during a search, shared between the two criteria."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from verification.case.inputs import Case
from verification.case.vary import Variable
from verification.failure.criteria import CRITERIA, Criterion, Curve, Verdict
from verification.failure.verdict import Judged, one_line, shown_factor
from verification.reporting.outcome import Progress, Row
from verification.studies.search import Onset, Trial, find_onset
from verification.studies.strength_reduction import strength_reduction

# The jump that follows a band is the highest tooth of a saw, and scatters more.
_SECOND_CRITERION_WIDENING = 2.5
_MOST_FOR_SECOND_CRITERION = 4
# The curve of a body that fell before it could be pushed.
FALLEN = Curve(steps=(), displacement_jump=0.0, yield_coalescence=None)


@dataclass(frozen=True, kw_only=True)
class Subject[S: Judged]:
    """What is searched: its name in prose, how to solve it, and any closed forms' safety factor.

    `resolution` is the width to which a solution is worth bracketing. More of a `strengthening` key is safer.
    """

    name: str
    solve: Callable[[Any, Callable[[str], None]], S]
    resolution: Callable[[S], float]
    safety_factor: Callable[[Any], float] | None = None
    strengthening: Collection[str]


def reduce_strength(
    case: Case, given: Judged, solve: Callable[..., Judged], resolution: float, progress: Progress
) -> dict[str, Any]:
    """The summary's `strength_reduction` table, from the solution at full strength."""
    brief = case.changed({"solver.first_criterion_only": True})

    def collapse(factor: float) -> Curve:
        label = f"Strength divided by {factor:.3f}"
        solution = given if factor == 1 else solve(brief, lambda text: progress(f"{label}: {text}"), factor)
        progress(f"{label}: {one_line(solution)}", finished=True)
        return FALLEN if solution.falls_alone else solution.curve

    found = strength_reduction(collapse, resolution=case.get("solver.bracket") or resolution)
    return {"status": found.status, "safety_factor": found.value, "stable_at": found.stable, "failed_at": found.failed}


def reduction_row(reduced: Mapping[str, Any] | None) -> list[Row]:
    """That table's line of the results, if there is one."""
    if not reduced:
        return []
    words = shown_factor(reduced["safety_factor"]) if reduced["safety_factor"] else reduced["status"].replace("_", " ")
    return [Row("Safety factor by strength reduction", words, "computed here")]


class Trials[S: Judged]:
    """Solves the case at values of one input, each value once, and judges each under `factor` times its load."""

    def __init__(
        self, subject: Subject[S], case: Case, varied: Variable, progress: Progress, factor: float = 1.0
    ) -> None:
        self.factor = factor
        self.subject = subject
        self._case = case
        self.varied = varied
        self._progress = progress
        self.first_only = bool(case.get("solver.first_criterion_only") or getattr(case.get("solver"), "relaxes", False))
        self.solutions: dict[float, S] = {}

    def safety_factor(self, value: float) -> float:
        """The closed forms', at a value of the input."""
        assert self.subject.safety_factor
        return self.subject.safety_factor(self._case.changed({self.varied.key: value}))

    def closed_onset(self) -> float | None:
        """The value at which the closed forms' safety factor is the `factor`."""

        def solve(value: float) -> Trial:
            factor = self.safety_factor(value) / self.factor
            return Trial(value=value, verdict="stable" if factor > 1 else "failed", load_factor=factor, resolution=1e-6)

        varied = self.varied
        return find_onset(solve, start=self._case.get(varied.key), low=varied.low, high=varied.high, most=100).value

    def _solve(self, value: float) -> S:
        if value not in self.solutions:
            label = f"Trial {len(self.solutions) + 1}, {self.varied.words} {self.varied.unit.show(value, 4)}"
            case = self._case.changed({self.varied.key: value})
            self.solutions[value] = self.subject.solve(case, lambda text: self._progress(f"{label}: {text}"))
            self._progress(f"{label}: {one_line(self.solutions[value])}", finished=True)
        return self.solutions[value]

    def _trial(self, value: float, criterion: Criterion | None) -> Trial:
        solution = self._solve(value)
        verdict = solution.verdict_at(self.factor)
        factor = solution.load_factor
        resolution = self._case.get("solver.bracket") or self.subject.resolution(solution)
        if criterion and not solution.falls_alone:
            factor = getattr(solution.curve, criterion)
            verdict = solution.curve.verdict_by(criterion, self.factor)
            resolution *= _SECOND_CRITERION_WIDENING
        return Trial(value=value, verdict=verdict, load_factor=factor and factor / self.factor, resolution=resolution)

    def search(self, start: float, criterion: Criterion | None = None) -> Onset:
        """The onset by one criterion, or by whichever is met first."""
        datum = self.varied.datum
        values = {value - datum: value for value in self.solutions}

        def trial(height: float) -> Trial:
            return replace(self._trial(values.setdefault(height, height + datum), criterion), value=height)

        found = find_onset(
            trial,
            start=start - datum,
            low=self.varied.low - datum,
            high=self.varied.high - datum,
            stronger_above=True if self.varied.key in self.subject.strengthening else None,
            known=[trial(height) for height in values],
            **({"most": _MOST_FOR_SECOND_CRITERION} if criterion else {}),
        )
        stable, failed = (None if end is None else values[end] for end in (found.stable, found.failed))
        return replace(found, value=None if found.value is None else found.value + datum, stable=stable, failed=failed)

    def search_by(self, criterion: Criterion, first: Onset) -> Onset | None:
        """One criterion's own onset, given the governing one. None if it is not met where failure starts."""
        if first.failed is None or first.value is None:
            return None
        curve = self.solutions[first.failed].curve
        if curve.criterion == criterion:
            return first
        unsought = getattr(curve, criterion) is None or self.first_only
        return None if unsought else self.search(first.value, criterion)

    def nearest_failure(self, found: Onset) -> S:
        """The solution to show: the failed end of the bracket, or else the one nearest to failing."""
        if found.failed is not None:
            return self.solutions[found.failed]
        lost = [self.solutions[value] for value in self.values("undecided")]
        return min(lost or self.solutions.values(), key=lambda s: abs((s.load_factor or s.curve.carried) - self.factor))

    def values(self, verdict: Verdict) -> list[float]:
        """Those tried that gave a verdict."""
        return [value for value, solution in self.solutions.items() if solution.verdict_at(self.factor) == verdict]

    def warnings(self, found: Onset) -> list[str]:
        """What a reader must know about the search itself."""
        notes = []
        if lost := self.values("undecided"):
            listed = ", ".join(self.varied.unit.show(value, 4) for value in sorted(lost))
            notes.append(f"The trials at {listed} were undecided, and count as neither stable nor failed.")
        if found.stable is not None and found.failed is not None:
            side = found.stable - found.failed
            if any((value - found.stable) * side > 0 for value in self.values("failed")):
                notes.append(
                    f"The {self.subject.name} also fails beyond the stable end of the bracket: see the search's table."
                )
        return notes

    def curves(self, rows: Callable[[S], Sequence[Mapping[str, Any]]]) -> list[dict[str, Any]]:
        """The `rows` of each trial's curve, as one table."""
        return [
            {"trial": number, "value": value, **row}
            for number, (value, solution) in enumerate(self.solutions.items(), start=1)
            for row in rows(solution)
        ]

    def table(self) -> list[dict[str, Any]]:
        """One row a trial, in the order solved."""
        return [
            {
                "trial": number,
                "value": value,
                "verdict": solution.verdict_at(self.factor),
                "load_factor": solution.load_factor,
                **{name: getattr(solution.curve, name) for name in CRITERIA},
                "mode": solution.mode,
                "first_band": solution.curve.first_band,
            }
            for number, (value, solution) in enumerate(self.solutions.items(), start=1)
        ]
