"""A case's safety factor on strength: by continuation where that settles it, and otherwise by a search."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

from verification.case.inputs import Case
from verification.failure.mechanism import Mode
from verification.failure.scope import WHOLE, Scope
from verification.failure.verdict import Judged, one_line, shown_factor
from verification.reporting.outcome import Progress, Row, Summary, labelled
from verification.studies.continuation import Continuation
from verification.studies.search import Onset, Trial, find_onset
from verification.studies.strength_reduction import GREATEST_FACTOR, LEAST_FACTOR
from verification.studies.trials import Solve

# The ends of a continuation's bracket that are also solved from the start.
type Confirmed = Literal["neither", "stable", "both"]

ROW_NAME = "Safety factor by strength reduction"
# Friction does not fail by more load, so a higher load factor says little of the strength.
ENOUGH_LOAD = 2.0
# A body that fails at full strength is first tried this much stronger.
_STRENGTHENED = 0.5
# A greater fall after the peak is more than the bracket's width.
_SOFTENING = 0.02
_DIVIDES = (
    "Strength reduction divides every cohesion, adhesion, tensile strength and tan(friction angle) by one factor, in "
    "the solids and the contacts."
)
_SEARCHED = "A search finds the factor at which failure starts under the full load, with each trial from the start."
_CONTINUED = (
    "The body is weakened as it stands under the full load: its loads do more and more work, and each step is solved "
    "for the factor. The answer is the highest factor, once the displacement has jumped."
)
_CONFIRMED = "Built and loaded from the start with a factor just under that, it stands by every criterion."


class Reduction(NamedTuple):
    """A case's safety factor on strength.

    Attributes:
        onset: the factor, with its bracket.
        mode: of failure at the failed end.
        steps: the table of the continuation that gave the answer; empty if a search did.
        confirmed: whether that answer's stable end was also solved from the start.
    """

    onset: Onset
    mode: Mode | None = None
    steps: Sequence[Summary] = ()
    confirmed: bool = False

    def summary(self) -> Summary:
        """The summary's `strength_reduction` table. `stable_at` and `failed_at` are factors that bracket the answer."""
        onset = self.onset
        return {
            "status": onset.status,
            "safety_factor": onset.value,
            "stable_at": onset.stable,
            "failed_at": onset.failed,
            "method": "continuation" if self.steps else "search",
        }

    def row(self) -> Row:
        """Its line of the results."""
        factor = self.onset.value
        return Row(ROW_NAME, shown_factor(factor) if factor else self.onset.status.replace("_", " "), "computed here")

    def method(self) -> str:
        """How it was found."""
        if not self.steps:
            return f"{_DIVIDES} {_SEARCHED}"
        return f"{_DIVIDES} {_CONTINUED} {_CONFIRMED}" if self.confirmed else f"{_DIVIDES} {_CONTINUED}"

    def warnings(self) -> list[str]:
        """Whether the answer is a peak that the body cannot keep."""
        factors = [row["factor"] for row in self.steps if row["converged"]]
        if not (factors and self.onset.value):
            return []
        residual = min(factors[factors.index(max(factors)) :])
        if residual > (1 - _SOFTENING) * self.onset.value:
            return []
        return [
            "The safety factor on strength is a peak. Once the body has begun to slide it holds only "
            f"{shown_factor(residual)}, and finer cells may come nearer to that."
        ]

    def tables(self) -> dict[str, list[Summary]]:
        """The continuation's steps, if there are any."""
        return {"strength_reduction": list(self.steps)} if self.steps else {}


class StrengthStudy[C: Case]:
    """Solve the case as given within this study's `scope`, and hand that solution to `finish`.

    Args:
        case: has a `CollapseSolver` table.
        solve: solves a case of its kind.
        progress: hears of every trial.
        resolution: the bracket's relative width, unless the case gives its own.
        low: the least factor to try.
        high: the greatest factor to try.
    """

    def __init__(
        self,
        case: C,
        solve: Solve[C, Judged],
        progress: Progress,
        *,
        resolution: float,
        low: float = LEAST_FACTOR,
        high: float = GREATEST_FACTOR,
    ) -> None:
        self._brief = case.changed({"solver.first_criterion_only": True})
        self._solve = solve
        self._progress = progress
        self._resolution = case.get("solver.bracket") or resolution
        self._low = low
        self._high = high
        self._quick = case.get("solver").is_quick
        self._continuation = Continuation(1.0, high, progress)
        self._trials: dict[float, Trial] = {}
        self._modes: dict[float | None, Mode | None] = {}

    @property
    def scope(self) -> Scope:
        """Has the body weakened on its way, so that it is built and loaded only once."""
        return Scope(under_full_load=self._continuation) if self._quick and self._high > 1 else WHOLE

    def finish(self, given: Judged, *, confirm: Confirmed) -> Reduction:
        """Find the factor, from the solution `given` at full strength.

        Continuation sees the last state and its jump alone. Where an earlier stage, a band or an edge may govern,
        `confirm` that its "stable" end stands. Where the loads are small beside a stress that was locked in, a
        harmless movement can pass for a jump, so confirm "both".
        """
        if self._low <= 1 <= self._high:
            self._note(1.0, given)
        if self._quick and (continued := self._continued(given, confirm=confirm)):
            return continued
        scope = Scope(enough=ENOUGH_LOAD) if self._quick else WHOLE
        onset = find_onset(
            lambda factor: self._trial(factor, scope),
            start=1.0,
            low=self._low,
            high=self._high,
            stronger_above=False,
            known=list(self._trials.values()),
        )
        return Reduction(onset, self._modes.get(onset.failed))

    def _continued(self, given: Judged, *, confirm: Confirmed) -> Reduction | None:
        """The answer by continuation; None where that has none, or a solve from the start disagrees."""
        stands = given.verdict == "stable" and self._high > 1
        continuation = self._continuation if stands else self._strengthened()
        curve = continuation and continuation.weakest
        if not (continuation and curve):
            return None
        onset = Onset(status="always_stable")
        stable = self._high
        if curve.displacement_jump is not None:
            factor = max(curve.displacement_jump, continuation.start)
            stable = max(factor * (1 - self._resolution / 2), continuation.start)
            onset = Onset(status="found", value=factor, stable=stable, failed=factor * (1 + self._resolution / 2))
            self._progress(f"Weakened as it stands, it collapses at a factor of {shown_factor(factor)}", finished=True)
        reach = onset.value or stable
        if any(trial.verdict == "failed" and trial.value <= reach for trial in self._trials.values()):
            return None
        if confirm != "neither" and self._trial(stable, Scope(enough=1.0)).verdict != "stable":
            return None
        if confirm == "both" and onset.failed and self._trial(onset.failed, Scope(enough=1.0)).verdict != "failed":
            return None
        mode = curve.mechanism.mode if curve.mechanism else None
        return Reduction(onset, mode, continuation.table(), confirm != "neither")

    def _strengthened(self) -> Continuation | None:
        """The continuation of a body that is made strong enough to stand."""
        for start in (_STRENGTHENED, self._low):
            if self._low <= start < self._high:
                continuation = Continuation(start, self._high, self._progress)
                if self._trial(start, Scope(enough=1.0, under_full_load=continuation)).verdict == "stable":
                    return continuation
        return None

    def _trial(self, factor: float, scope: Scope) -> Trial:
        if factor not in self._trials:
            commentary = labelled(self._progress, f"Strength divided by {factor:.3f}: ")
            self._note(factor, self._solve(self._brief, commentary, factor, scope=scope))
        return self._trials[factor]

    def _note(self, factor: float, solution: Judged) -> None:
        self._progress(f"Strength divided by {factor:.3f}: {one_line(solution)}", finished=True)
        self._modes[factor] = solution.mode
        self._trials[factor] = Trial(
            value=factor, verdict=solution.verdict, load_factor=solution.load_factor, resolution=self._resolution
        )
