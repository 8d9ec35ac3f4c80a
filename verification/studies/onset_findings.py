"""A finished search, put into words, summary keys and a picture."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any, Self

import numpy as np

from verification.case.sections import Design
from verification.failure.criteria import CRITERIA, CRITERION_WORDS, Criterion
from verification.failure.verdict import Judged
from verification.reporting import charts
from verification.reporting.outcome import Picture, Row
from verification.studies.search import Onset
from verification.studies.trials import Trials

MARKERS = {"displacement_jump": "s", "yield_coalescence": "D"}


@dataclass(frozen=True)
class Findings[S: Judged]:
    """The onset by whichever criterion is met first, each criterion's own, the closed forms', and the trial to show."""

    trials: Trials[S]
    found: Onset
    by_criterion: dict[Criterion, Onset | None]
    closed: float | None
    shown: S

    @classmethod
    def of_search(cls, trials: Trials[S], start: float, closed: float | None) -> Self:
        """Search from a first guess."""
        found = trials.search(start)
        shown = trials.choose_shown(found)
        return cls(trials, found, {name: trials.search_by(name, found) for name in CRITERIA}, closed, shown)

    def summary(self) -> dict[str, Any]:
        """The summary's `numerical.onset` table."""
        found = self.found
        varied = self.trials.varied
        decided = self.found.value is not None
        return {
            "key": varied.key,
            "factor": self.trials.factor,
            "status": found.status,
            "value": found.value,
            "bracket": None if found.stable is None or found.failed is None else sorted((found.stable, found.failed)),
            "stable_at": found.stable,
            "failed_at": found.failed,
            "range": [varied.low, varied.high],
            "mode": self.shown.mode if decided or found.status == "always_failed" else None,
            "criterion": self.shown.curve.criterion if decided else None,
            **{name: each and each.value for name, each in self.by_criterion.items()},
            "by_criterion": {name: each and asdict(each) for name, each in self.by_criterion.items()},
            "trials": self.trials.table(),
        }

    def rows(self) -> list[Row]:
        """The onset, and each criterion's."""
        rows = [Row(f"{self.trials.varied.words.capitalize()} at onset", self._words(self.found), "computed here")]
        if self.found.value is not None and (criterion := self.shown.curve.criterion):
            for each in CRITERIA:
                words = self._words(self.by_criterion[each]) + (", governs" if each == criterion else "")
                words = "not sought" if each != criterion and self.trials.first_only else words
                rows.append(Row(f"  by {CRITERION_WORDS[each]}", words, "computed here"))
        return rows

    def closed_row(self) -> Row:
        """The closed forms' onset."""
        value = "none in the range" if self.closed is None else self.safely(self.closed)
        name = f"{self.trials.varied.words.capitalize()} at a safety factor of {self.trials.factor:g}"
        return Row(name, value, "closed form")

    def _words(self, found: Onset | None) -> str:
        if found is None:
            return "not met"
        if found.value is None:
            return "undecided" if found.status == "undecided" else "none in the range"
        return self.safely(found.value)

    def safely(self, value: float, digits: int = 3, *, failing: bool = False) -> str:
        """A value of the input, rounded towards the side that stands; or away from it, for one that is `failing`."""
        unit = self.trials.varied.unit
        if (stronger_above := self.stronger_above) is None:
            return unit.show(value, digits)
        return (unit.show_at_least if stronger_above != failing else unit.show_at_most)(value, digits)

    @property
    def stronger_above(self) -> bool | None:
        """Whether more of the input is safer, if that is known."""
        if self.found.stable is not None and self.found.failed is not None:
            return self.found.stable > self.found.failed
        return True if self.trials.varied.key in self.trials.subject.strengthening else None

    @property
    def demand(self) -> tuple[int, float]:
        """A key that sorts the search that asks for most last. An undecided one may ask for more than any found."""
        rank = ("always_stable", "found", "undecided", "always_failed").index(self.found.status)
        return rank, (self.found.value or 0.0) * (1 if self.stronger_above else -1)

    @property
    def result(self) -> str:
        """The onset, or why there is none."""
        unfound = {"always_stable": "stands over the whole range", "always_failed": "fails over the whole range"}
        return unfound.get(self.found.status) or self._words(self.found)

    @property
    def load_words(self) -> str:
        """The load that the trials were judged under, unless it is the full one."""
        return f" under {self.trials.factor:g} times the load" * (self.trials.factor != 1)

    def headline(self, design: Design) -> str:
        """The result in a sentence or two, and whether it holds the design's margin."""
        found = self.found
        varied = self.trials.varied
        name = self.trials.subject.name
        ends = ""
        if found.stable is not None and found.failed is not None:
            fails_at = self.safely(found.failed, 4, failing=True)
            ends = f" It stands at {self.safely(found.stable, 4)} and fails at {fails_at}."
        if found.value is not None:
            onset = f"The {name} starts to fail{self.load_words} when the {varied.words} is {self.safely(found.value)}."
            return onset + ends + self._lacking(design)
        if found.status == "undecided":
            return f"Undecided: the search could not close in on an onset.{ends}"
        show = varied.unit.show
        state = "stands" if found.status == "always_stable" else "fails"
        tried = " to ".join(dict.fromkeys(map(show, (min(self.trials.solutions), max(self.trials.solutions)))))
        return (
            f"No onset in the range {show(varied.low)} to {show(varied.high)}: the {name} {state}{self.load_words} at "
            f"every {varied.words} tried ({tried}). Give another range with --range LOW,HIGH."
        )

    def _lacking(self, design: Design) -> str:
        required = design.safety_factor
        if required <= self.trials.factor:
            return ""
        return f" That lacks the required safety factor of {required:g}: add --factor {required:g}."

    def comparison(self) -> tuple[bool | None, str]:
        """Whether the closed form passes a body that the model fails, and a sentence that says so."""
        trials = self.trials
        value = self.found.value
        closed = self.closed
        show = self.trials.varied.unit.show
        if value is None:
            passed = [value for value in trials.values("failed") if trials.safety_factor(value) >= trials.factor]
            if not passed:
                return None, ""
            where = f"it passes {show(passed[0])}, where the {trials.subject.name} fails"
            return True, f"The closed form is on the UNSAFE side: {where}."
        factor = trials.safety_factor(value)
        unsafe = factor > trials.factor
        sentence = f"The closed form is on the {'UNSAFE' if unsafe else 'safe'} side of the model: "
        if closed and value:
            gap = (closed - value) / abs(value)
            side = "above" if gap > 0 else "below"
            sentence += f"it puts failure at {self.safely(closed)}, {abs(gap):.0%} {side} the model's onset, and "
        else:
            sentence += "it "
        stated = f"a safety factor of {factor:.2f}" if factor < np.inf else "an unbounded safety factor"
        return unsafe, f"{sentence}gives {stated} where the model starts to fail{self.load_words}."

    def pictures(self, load_label: str) -> list[Picture]:
        """Each trial's load factors against the input."""
        solutions = self.trials.solutions
        varied = self.trials.varied
        found = self.found
        closed = self.closed
        if not any(solution.curve.steps for solution in solutions.values()):
            return []
        figure, axes = charts.load_canvas(load_label)
        if self.trials.factor != 1:
            axes.axhline(self.trials.factor, color="#444444", linestyle=":", label="the load factor sought")
        values = sorted(solutions)
        for (name, marker), colour in zip(MARKERS.items(), ("#1f5fa8", "#d9820b"), strict=True):
            met = [(v, factor) for v in values if (factor := getattr(solutions[v].curve, name)) is not None]
            if met:
                axes.plot(*np.transpose(met), marker=marker, color=colour, linewidth=1, label=CRITERION_WORDS[name])
        if bounds := [
            (v, s.curve.carried) for v, s in solutions.items() if s.curve.criterion is None and s.curve.steps
        ]:
            axes.plot(*np.transpose(bounds), "^", color="#777777", label="collapse not reached: a lower bound")
        if found.value is not None and found.stable is not None and found.failed is not None:
            axes.axvspan(found.stable, found.failed, color="#1b7f4d", alpha=0.15, label="bracket")
            axes.axvline(found.value, color="#1b7f4d", label=f"onset, computed here: {self.safely(found.value)}")
        if closed is not None:
            axes.axvline(closed, color="#7b3fa0", linestyle="--", label=f"closed form: {self.safely(closed)}")
        axes.set_xlabel(varied.words.capitalize() + (f" ({varied.unit.symbol})" if varied.unit.symbol else ""))
        figure.legend(loc="outside right upper", frameon=False)
        caption = (
            f"The load factor at which each criterion is met, trial by trial. Below {self.trials.factor:g} is failure."
        )
        return [Picture("The search", caption, charts.png(figure))]


def curves_picture(
    solutions: Mapping[str, tuple[Judged, list[float]]], travel_label: str, load_label: str
) -> list[Picture]:
    """Load against displacement for some solutions by their names. Each comes with its steps' displacements, in m."""
    solved = {label: each for label, each in solutions.items() if each[1]}
    if not solved:
        return []
    figure, axes = charts.load_canvas(load_label)
    marks: dict[str, list[tuple[float, float]]] = {name: [] for name in (*MARKERS, "lost")}
    for label, (solution, moved) in solved.items():
        steps = solution.curve.steps
        points = [(1e3 * travel, step.load_factor) for travel, step in zip(moved, steps, strict=True)]
        axes.plot(
            *np.transpose([(0.0, 0.0), *points]),
            ".-",
            linewidth=1.2,
            markersize=4,
            label=f"{label}: {solution.verdict}",
        )
        marks["lost"] += [point for point, step in zip(points, steps, strict=True) if not step.converged]
        for name in MARKERS:
            marks[name] += [point for point in points if point[1] == getattr(solution.curve, name)][:1]
    for name, at in marks.items():
        if at:
            style = MARKERS.get(name, "x")
            words = CRITERION_WORDS.get(name, "did not converge")
            axes.plot(*np.transpose(at), style, color="black", markerfacecolor="none", label=words)
    axes.set_xlabel(f"{travel_label} (mm)")
    axes.set_ylim(bottom=0)
    figure.legend(loc="outside right upper", frameon=False)
    caption = "Computed here. A plateau is collapse; a saw-tooth is a shear band that slips and sticks again."
    return [Picture("Load against displacement", caption, charts.png(figure))]
