"""The bodies solved during a search, shared between the two criteria."""

import math
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace
from typing import Any, Protocol

import numpy as np

from verification.case.inputs import Case, InputError
from verification.case.vary import BESIDE_ZERO, Variable
from verification.failure.criteria import CRITERIA, Criterion, Verdict
from verification.failure.scope import WHOLE, Scope
from verification.failure.verdict import Judged, one_line
from verification.reporting.outcome import Commentary, Progress, Summary, labelled
from verification.studies.search import FAR_FROM_FAILING, MOST_TRIALS, Onset, Trial, find_onset

# The jump that follows a band is the highest tooth of a saw, and scatters more.
_SECOND_CRITERION_WIDENING = 2.5
_MOST_FOR_SECOND_CRITERION = 4
# Load factors within this many times the one sought lie near enough on a line.
_NEAR = 1.5


class Solve[C: Case, S: Judged](Protocol):
    """Solves a case of some kind, with every strength divided by `weakening`."""

    def __call__(self, case: C, commentary: Commentary, weakening: float = ..., /, *, scope: Scope = ...) -> S:
        """On all ranks together."""


@dataclass(frozen=True, kw_only=True)
class Subject[S: Judged]:
    """What is searched. Its functions take a case of its own kind.

    Attributes:
        name: in prose.
        solve: solves a case.
        resolution: the relative width to which a solution is worth bracketing.
        safety_factor: the closed forms', if there are any.
        strengthening: the keys of which more is safer.
        coarser: gives the case on a much cheaper mesh that fails in the same way, if it has one.
    """

    name: str
    solve: Solve[Any, S]
    resolution: Callable[[S], float]
    safety_factor: Callable[[Any], float] | None = None
    strengthening: Collection[str]
    coarser: Callable[[Any], Case | None] = lambda _: None


class Trials[S: Judged]:
    """Solves the case at values of one input, each value once, and judges each under `factor` times its load.

    Only the trials that may yet be shown keep their fields: at most three, and one once there is a bracket.

    Attributes:
        solutions: by the input's value, in the order solved.
        first_only: whether each solve stops at the first criterion that it meets.
        quick: whether a trial that stands is pushed no further than the search needs.
        slope: of the load factor over `factor` against the input, as a coarser mesh has shown it.
    """

    def __init__(
        self, subject: Subject[S], case: Case, varied: Variable, progress: Progress, factor: float = 1.0
    ) -> None:
        self.subject = subject
        self.varied = varied
        self.factor = factor
        self.solutions: dict[float, S] = {}
        self.first_only = bool(case.get("solver.first_criterion_only") or getattr(case.get("solver"), "relaxes", False))
        self.quick = bool(getattr(case.get("solver"), "is_quick", False))
        self.slope: float | None = None
        self.case = case
        self.progress = progress
        self._shown: float | None = None

    def safety_factor(self, value: float) -> float:
        """The closed forms', at a value of the input."""
        assert self.subject.safety_factor
        return self.subject.safety_factor(self.case.changed({self.varied.key: value}))

    def closed_onset(self) -> float | None:
        """The value at which the closed forms' safety factor is the `factor`."""

        def trial(value: float) -> Trial:
            factor = self.safety_factor(self._valid(value)) / self.factor
            return Trial(value=value, verdict="stable" if factor > 1 else "failed", load_factor=factor, resolution=1e-6)

        varied = self.varied
        return find_onset(trial, start=self.case.get(varied.key), low=varied.low, high=varied.high, most=100).value

    def search(self, start: float, criterion: Criterion | None = None, *, widening: float = 1.0) -> Onset:
        """The onset by one criterion, or by whichever is met first, in a bracket `widening` times the usual width."""
        datum = self.varied.datum
        value_at = {value - datum: value for value in self.solutions}

        def trial(height: float) -> Trial:
            value = value_at.setdefault(height, self._valid(height + datum))
            tried = self._trial(value, criterion)
            return replace(tried, value=height, resolution=widening * tried.resolution)

        onset = find_onset(
            trial,
            start=start - datum,
            low=self.varied.low - datum,
            high=self.varied.high - datum,
            stronger_above=True if self.varied.key in self.subject.strengthening else None,
            known=[trial(height) for height in value_at],
            most=_MOST_FOR_SECOND_CRITERION if criterion else MOST_TRIALS,
        )
        return Onset(
            status=onset.status,
            value=None if onset.value is None else onset.value + datum,
            stable=None if onset.stable is None else value_at[onset.stable],
            failed=None if onset.failed is None else value_at[onset.failed],
        )

    def verdict_at(self, value: float) -> Verdict:
        """That of a value of the input, which is solved unless it has been."""
        return self._trial(value, None).verdict

    def search_by(self, criterion: Criterion, governing: Onset) -> Onset | None:
        """One criterion's own onset, given the governing one. None if it is not met where failure starts."""
        if governing.failed is None or governing.value is None:
            return None
        curve = self.solutions[governing.failed].curve
        if curve.criterion == criterion:
            return governing
        if curve.met_at(criterion) is None or self.first_only:
            return None
        return self.search(governing.value, criterion)

    def choose_shown(self, governing: Onset) -> S:
        """The failed end of the bracket, or else the trial nearest to failing. From now on no other has fields."""
        self._shown = self._nearest_to_failing() if governing.failed is None else governing.failed
        self._drop_spare_fields()
        return self.solutions[self._shown]

    def _valid(self, value: float) -> float:
        """The value, unless the case would refuse it as a rounding error's distance from zero, or as a load of zero."""
        if abs(value) >= self.varied.unit.smallest:
            return value
        try:
            self.case.changed({self.varied.key: 0.0})
        except InputError:
            return BESIDE_ZERO * (self.varied.high - self.varied.low)
        return 0.0

    def _trial(self, value: float, criterion: Criterion | None) -> Trial:
        if value not in self.solutions:
            scope = Scope(enough=self._enough(value, criterion), judged_at=self.factor) if self.quick else WHOLE
            self._solve(value, scope)
        solution = self.solutions[value]
        verdict = solution.verdict_at(self.factor)
        load_factor = solution.load_factor
        resolution = self.resolution(solution)
        if criterion and not solution.falls_alone:
            load_factor = solution.curve.met_at(criterion)
            verdict = solution.curve.verdict_by(criterion, self.factor)
            resolution *= _SECOND_CRITERION_WIDENING
        if self.quick and load_factor is None and solution.curve.carried >= FAR_FROM_FAILING * self.factor:
            # So far from failing, a lower bound steers as well as the load factor itself.
            load_factor = solution.curve.carried
        relative = None if load_factor is None else load_factor / self.factor
        return Trial(
            value=value, verdict=verdict, load_factor=relative, resolution=resolution, slope=self.known_slope()
        )

    def resolution(self, solution: S) -> float:
        """The relative width to which a solution's kind of failure is bracketed."""
        return float(self.case.get("solver.bracket") or self.subject.resolution(solution))

    def known_slope(self) -> float | None:
        """The `slope`, or else that of the trials near failing. A thorough search uses none."""
        if self.slope or not self.quick:
            return self.slope
        relative = {value: (solution.load_factor or 0.0) / self.factor for value, solution in self.solutions.items()}
        near = {value: load_factor for value, load_factor in relative.items() if 1 / _NEAR < load_factor < _NEAR}
        if len(near) < 2:
            return None
        values = np.array([*near])
        offsets = values - values.mean()
        return float(offsets @ [*near.values()] / (offsets @ offsets))

    def _enough(self, value: float, criterion: Criterion | None) -> float:
        """The load factor beyond which a new trial would tell the search nothing."""
        tried = [self._trial(known, criterion) for known in self.solutions]
        failed = [trial for trial in tried if trial.verdict == "failed"]
        size = abs(value - self.varied.datum)
        closes = any(trial.load_factor and abs(trial.value - value) <= trial.resolution * size for trial in failed)
        if closes and self.known_slope():
            return self.factor
        # Until the way to failure is known, even high load factors show it.
        knows_the_way = failed or self.varied.key in self.subject.strengthening
        return FAR_FROM_FAILING * self.factor if knows_the_way else math.inf

    def _solve(self, value: float, scope: Scope) -> None:
        label = f"Trial {len(self.solutions) + 1}, {self.varied.words} {self.varied.unit.show(value, 4)}: "
        case = self.case.changed({self.varied.key: value})
        self.solutions[value] = self.subject.solve(case, labelled(self.progress, label), scope=scope)
        self.progress(label + one_line(self.solutions[value]), finished=True)
        self._drop_spare_fields()

    def _drop_spare_fields(self) -> None:
        needed = self._may_be_shown()
        for value, solution in self.solutions.items():
            if value not in needed:
                solution.drop_fields()

    def _may_be_shown(self) -> set[float]:
        """A search steps outward until the verdict changes, and then stays within that one bracket."""
        if self._shown is not None:
            return {self._shown}
        failed = self.values("failed")
        stable = self.values("stable")
        if failed and stable:
            return {min(failed, key=lambda value: abs(value - stable[0]))}
        outermost = {min(failed), max(failed)} if failed else set()
        return outermost | {self._nearest_to_failing()}

    def _nearest_to_failing(self) -> float:
        """Among the undecided trials, if there are any."""

        def distance(value: float) -> float:
            solution = self.solutions[value]
            return abs((solution.load_factor or solution.curve.carried) - self.factor)

        return min(self.values("undecided") or self.solutions, key=distance)

    def values(self, verdict: Verdict) -> list[float]:
        """Those tried that gave a verdict."""
        return [value for value, solution in self.solutions.items() if solution.verdict_at(self.factor) == verdict]

    def warnings(self, onset: Onset) -> list[str]:
        """What a reader must know about the search itself."""
        notes = []
        if undecided := self.values("undecided"):
            listed = ", ".join(self.varied.unit.show(value, 4) for value in sorted(undecided))
            notes.append(f"The trials at {listed} were undecided, and count as neither stable nor failed.")
        if onset.stable is not None and onset.failed is not None:
            towards_stable = onset.stable - onset.failed
            if any((value - onset.stable) * towards_stable > 0 for value in self.values("failed")):
                notes.append(
                    f"The {self.subject.name} also fails beyond the stable end of the bracket: see the search's table."
                )
        return notes

    def curves(self, rows: Callable[[S], Sequence[Summary]]) -> list[Summary]:
        """The `rows` of each trial's curve, as one table."""
        return [
            {"trial": number, "value": value, **row}
            for number, (value, solution) in enumerate(self.solutions.items(), start=1)
            for row in rows(solution)
        ]

    def by_shown_value(self) -> dict[str, S]:
        """The solutions in the order of their values, by those values with their unit."""
        return {self.varied.unit.show(value, 4): self.solutions[value] for value in sorted(self.solutions)}

    def table(self) -> list[Summary]:
        """One row a trial, in the order solved."""
        return [
            {
                "trial": number,
                "value": value,
                "verdict": solution.verdict_at(self.factor),
                "load_factor": solution.load_factor,
                **{criterion: solution.curve.met_at(criterion) for criterion in CRITERIA},
                "mode": solution.mode,
                "first_band": solution.curve.first_band,
                "displacement": solution.curve.travel_under(self.factor),
            }
            for number, (value, solution) in enumerate(self.solutions.items(), start=1)
        ]
