"""A finished search, put into words, summary keys and a picture."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict, dataclass
from itertools import cycle
from typing import Self

from verification.case.sections import Design
from verification.failure.criteria import CRITERIA, CRITERION_WORDS, Criterion
from verification.failure.verdict import Judged
from verification.reporting.outcome import Outcome, Picture, Row, Summary
from verification.reporting.svg.marks import Marker, Pen
from verification.reporting.svg.plot import Plot
from verification.reporting.svg.scales import LINE_COLOURS
from verification.studies import scouting
from verification.studies.jump_picture import jump_picture
from verification.studies.search import Onset
from verification.studies.trials import Trials

_FULL_LOAD = Pen(width=1)
_MARKERS: dict[str, Marker] = {"displacement_jump": "square", "yield_coalescence": "diamond"}
_COLOURS = {"displacement_jump": "#1f5fa8", "yield_coalescence": "#d9820b"}


@dataclass(frozen=True)
class Findings[S: Judged]:
    """A finished search.

    Attributes:
        trials: every body that was solved.
        onset: the onset by whichever criterion is met first.
        by_criterion: each criterion's own onset; None where it is not met, or was not sought.
        closed_onset: the closed forms' onset, if they have one in the range.
        shown: the one trial that has its fields.
        coarse_trials: the table of those on a coarser mesh that chose the first, if any did.
    """

    trials: Trials[S]
    onset: Onset
    by_criterion: dict[Criterion, Onset | None]
    closed_onset: float | None
    shown: S
    coarse_trials: Sequence[Summary] = ()

    @classmethod
    def of_search(cls, trials: Trials[S], start: float, closed: float | None) -> Self:
        """Search from a first guess."""
        scouted = scouting.scout(trials, start)
        onset = trials.search(scouted.start)
        shown = trials.choose_shown(onset)
        by_criterion = {criterion: trials.search_by(criterion, onset) for criterion in CRITERIA}
        return cls(trials, onset, by_criterion, closed, shown, scouted.table)

    def outcome(self, design: Design, curve_rows: Callable[[S], Sequence[Summary]]) -> Outcome:
        """What every search reports, for its problem to add to. `curve_rows` tabulates one trial's push."""
        return Outcome(
            headline=self.headline(design),
            answered=self.onset.value is not None,
            rows=self.rows(),
            closed_form={"onset": self.closed_onset},
            numerical={"onset": self.summary()},
            warnings=self.trials.warnings(self.onset),
            method=self.method,
            tables={"search": self.trials.table(), "curves": self.trials.curves(curve_rows)},
        )

    def summary(self) -> Summary:
        """The summary's `numerical.onset` table."""
        onset = self.onset
        varied = self.trials.varied
        decided = onset.value is not None
        return {
            "key": varied.key,
            "factor": self.trials.factor,
            "status": onset.status,
            "value": onset.value,
            "bracket": None if onset.stable is None or onset.failed is None else sorted((onset.stable, onset.failed)),
            "stable_at": onset.stable,
            "failed_at": onset.failed,
            "range": [varied.low, varied.high],
            "mode": self.shown.mode if decided or onset.status == "always_failed" else None,
            "criterion": self.shown.curve.criterion if decided else None,
            **{name: alone and alone.value for name, alone in self.by_criterion.items()},
            "by_criterion": {name: alone and asdict(alone) for name, alone in self.by_criterion.items()},
            "trials": self.trials.table(),
            "coarse_trials": list(self.coarse_trials),
        }

    @property
    def method(self) -> list[str]:
        """What the report says of a search that started on a coarser mesh."""
        return [scouting.METHOD] if self.coarse_trials else []

    def rows(self) -> list[Row]:
        """The onset, and each criterion's."""
        rows = [Row(f"{self.trials.varied.words.capitalize()} at onset", self._words(self.onset), "computed here")]
        governing = self.shown.curve.criterion
        if self.onset.value is None or governing is None:
            return rows
        for criterion in CRITERIA:
            result = self._words(self.by_criterion[criterion])
            if criterion == governing:
                result += ", governs"
            elif self.trials.first_only:
                result = "not sought"
            rows.append(Row(f"  by {CRITERION_WORDS[criterion]}", result, "computed here"))
        return rows

    def closed_row(self) -> Row:
        """The closed forms' onset."""
        value = "none in the range" if self.closed_onset is None else self.safely(self.closed_onset)
        name = f"{self.trials.varied.words.capitalize()} at a safety factor of {self.trials.factor:g}"
        return Row(name, value, "closed form")

    def _words(self, onset: Onset | None) -> str:
        if onset is None:
            return "not met"
        if onset.value is None:
            return "undecided" if onset.status == "undecided" else "none in the range"
        return self.safely(onset.value)

    def safely(self, value: float, digits: int = 3, *, failing: bool = False) -> str:
        """A value of the input, rounded towards the side that stands; or away from it, for one that is `failing`."""
        unit = self.trials.varied.unit
        if self.stronger_above is None:
            return unit.show(value, digits)
        if self.stronger_above != failing:
            return unit.show_at_least(value, digits)
        return unit.show_at_most(value, digits)

    @property
    def stronger_above(self) -> bool | None:
        """Whether more of the input is safer, if that is known."""
        if self.onset.stable is not None and self.onset.failed is not None:
            return self.onset.stable > self.onset.failed
        return True if self.trials.varied.key in self.trials.subject.strengthening else None

    @property
    def demand(self) -> tuple[int, float]:
        """A key that sorts the search that asks for most last. An undecided one may ask for more than any found."""
        rank = ("always_stable", "found", "undecided", "always_failed").index(self.onset.status)
        return rank, (self.onset.value or 0.0) * (1 if self.stronger_above else -1)

    @property
    def result(self) -> str:
        """The onset, or why there is none."""
        unfound = {"always_stable": "stands over the whole range", "always_failed": "fails over the whole range"}
        return unfound.get(self.onset.status) or self._words(self.onset)

    @property
    def load_words(self) -> str:
        """The load that the trials were judged under, unless it is the full one."""
        return "" if self.trials.factor == 1 else f" under {self.trials.factor:g} times the load"

    def headline(self, design: Design) -> str:
        """The result in a sentence or two, and whether it holds the design's margin."""
        onset = self.onset
        varied = self.trials.varied
        name = self.trials.subject.name
        ends = ""
        if onset.stable is not None and onset.failed is not None:
            fails_at = self.safely(onset.failed, 4, failing=True)
            ends = f" It stands at {self.safely(onset.stable, 4)} and fails at {fails_at}."
        if onset.value is not None:
            starts = (
                f"The {name} starts to fail{self.load_words} when the {varied.words} is {self.safely(onset.value)}."
            )
            return starts + ends + self._lacking(design)
        if onset.status == "undecided":
            return f"Undecided: the search could not close in on an onset.{ends}"
        show = varied.unit.show
        state = "stands" if onset.status == "always_stable" else "fails"
        least = show(min(self.trials.solutions))
        greatest = show(max(self.trials.solutions))
        tried = least if least == greatest else f"{least} to {greatest}"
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
        value = self.onset.value
        closed = self.closed_onset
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
        stated = f"a safety factor of {factor:.2f}" if factor < math.inf else "an unbounded safety factor"
        return unsafe, f"{sentence}gives {stated} where the model starts to fail{self.load_words}."

    def pictures(self, load_label: str) -> list[Picture]:
        """Each trial's load factors against the input, and its displacement."""
        solutions = self.trials.solutions
        varied = self.trials.varied
        onset = self.onset
        closed = self.closed_onset
        if not any(solution.curve.steps for solution in solutions.values()):
            return []
        plot = Plot(varied.unit.axis_label(varied.words.capitalize()), load_label)
        plot.level(1.0, _FULL_LOAD)
        if self.trials.factor != 1:
            plot.level(self.trials.factor, Pen("#444444", dashes="dotted"), "the load factor sought")
        for criterion in CRITERIA:
            factors = [(value, solutions[value].curve.met_at(criterion)) for value in sorted(solutions)]
            met = [(value, factor) for value, factor in factors if factor is not None]
            if met:
                plot.line(met, Pen(_COLOURS[criterion], marker=_MARKERS[criterion]), CRITERION_WORDS[criterion])
        curves = {value: solution.curve for value, solution in solutions.items()}
        bounds = [(value, curve.carried) for value, curve in curves.items() if curve.steps and not curve.criterion]
        if bounds:
            plot.line(bounds, Pen("#777777", width=0, marker="triangle"), "collapse not reached: a lower bound")
        if onset.value is not None and onset.stable is not None and onset.failed is not None:
            plot.between(onset.stable, onset.failed, "#1b7f4d26", "bracket")
            plot.upright(onset.value, Pen("#1b7f4d", 2), f"onset, computed here: {self.safely(onset.value)}")
        if closed is not None:
            plot.upright(closed, Pen("#7b3fa0", 2, "dashed"), f"closed form: {self.safely(closed)}")
        caption = (
            f"The load factor at which each criterion is met, trial by trial. Below {self.trials.factor:g} is failure."
        )
        return [Picture("The search", caption, plot.svg()), jump_picture(self.trials, self.coarse_trials, onset)]


def curves_picture(
    solutions: Mapping[str, tuple[Judged, list[float]]], travel_label: str, load_label: str
) -> list[Picture]:
    """Load against displacement for some solutions by their names. Each comes with its steps' displacements, in m."""
    pushed = {label: (solution, moved) for label, (solution, moved) in solutions.items() if moved}
    if not pushed:
        return []
    plot = Plot(f"{travel_label} (mm)", load_label, y_range=(0, None))
    plot.level(1.0, _FULL_LOAD)
    met: dict[Criterion, list[tuple[float, float]]] = {criterion: [] for criterion in CRITERIA}
    unconverged = []
    for (label, (solution, moved)), colour in zip(pushed.items(), cycle(LINE_COLOURS)):
        curve = solution.curve
        points = [(1e3 * travel, step.load_factor) for travel, step in zip(moved, curve.steps, strict=True)]
        plot.line([(0.0, 0.0), *points], Pen(colour, marker="dot"), f"{label}: {solution.verdict}")
        unconverged += [point for point, step in zip(points, curve.steps, strict=True) if not step.converged]
        for criterion in CRITERIA:
            met[criterion] += [(travel, factor) for travel, factor in points if factor == curve.met_at(criterion)][:1]
    marks = [(met[criterion], _MARKERS[criterion], CRITERION_WORDS[criterion]) for criterion in CRITERIA]
    marks.append((unconverged, "cross", "did not converge"))
    for marked, marker, meaning in marks:
        if marked:
            plot.line(marked, Pen(width=0, marker=marker, hollow=True), meaning)
    caption = "Computed here. A plateau is collapse; a saw-tooth is a shear band that slips and sticks again."
    return [Picture("Load against displacement", caption, plot.svg())]
