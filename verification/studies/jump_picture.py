"""The thesis's own test of a jump: displacement under the full load, against the value that is searched."""

from collections.abc import Sequence

from verification.failure.verdict import Judged
from verification.reporting.outcome import Picture, Summary
from verification.reporting.svg.marks import Pen
from verification.reporting.svg.plot import Plot
from verification.studies.search import Onset
from verification.studies.trials import Trials

_STANDS = "#1f5fa8"
_BANDED = "#d9820b"
_RUNS_AWAY = "#b3261e"
_GREY = "#777777"


def jump_picture[S: Judged](trials: Trials[S], coarse_trials: Sequence[Summary], onset: Onset) -> Picture:
    """A trial that never carried the load is drawn where its push was stopped, as a lower bound."""
    load = "the full load" if trials.factor == 1 else f"{trials.factor:g} times the load"
    varied = trials.varied
    plot = Plot(
        varied.unit.axis_label(varied.words.capitalize()), f"Displacement under\n{load} (mm)", y_range=(0, None)
    )
    if onset.stable is not None and onset.failed is not None:
        plot.between(onset.stable, onset.failed, "#1b7f4d26", "bracket")
    coarse = sorted((row["value"], 1e3 * row["displacement"]) for row in coarse_trials if row["displacement"])
    if coarse:
        plot.line(coarse, Pen(_GREY, width=0, marker="circle", hollow=True), "on the coarser mesh")

    marks: dict[tuple[str, Pen], list[tuple[float, float]]] = {}
    for value, solution in sorted(trials.solutions.items()):
        travel = solution.curve.travel_under(trials.factor)
        farthest = max((step.travel for step in solution.curve.steps if step.converged), default=None)
        shown = farthest if travel is None else travel
        if shown is not None:
            marks.setdefault(_mark(solution, trials.factor), []).append((value, 1e3 * shown))
    plot.line(sorted(point for points in marks.values() for point in points), Pen(_GREY, 1, "dotted"))
    for (meaning, pen), points in marks.items():
        plot.line(points, pen, meaning)
    caption = (
        f"Computed here, for the loaded point that moves most. A triangle is a trial that did not carry {load}: it is "
        "drawn where its push was stopped, and would move farther. A jump is the step from circles to triangles."
    )
    return Picture("The jump", caption, plot.svg())


def _mark(solution: Judged, factor: float) -> tuple[str, Pen]:
    """What became of a trial, and how that is drawn."""
    verdict = solution.verdict_at(factor)
    if verdict == "stable":
        return "stands", Pen(_STANDS, width=0, marker="circle")
    if verdict == "undecided":
        return "undecided", Pen(_GREY, width=0, marker="cross")
    if solution.curve.travel_under(factor) is not None:
        return "carries it, but has failed on the way", Pen(_BANDED, width=0, marker="diamond")
    if solution.curve.displacement_jump is None:
        return "stopped once yield had coalesced", Pen(_BANDED, width=0, marker="triangle")
    return "jumps", Pen(_RUNS_AWAY, width=0, marker="triangle")
