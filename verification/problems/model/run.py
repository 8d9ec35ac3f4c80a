"""Solve a model as given, or search for the input at which it starts to fail."""

from dataclasses import replace
from typing import Any

from verification.case.inputs import InputError, keys, tidy, unit_of
from verification.case.units import ELEVATION
from verification.case.vary import Limits, Variable, require_physical, variable
from verification.failure.criteria import CRITERIA
from verification.failure.verdict import criterion_rows, design_words, headline, one_line, summary
from verification.problems.model import findings
from verification.problems.model.case import ModelCase
from verification.problems.model.solution import Solution, solve
from verification.reporting.outcome import Outcome, Picture, Progress, Row
from verification.studies.onset_findings import Findings, curves_picture
from verification.studies.trials import Subject, Trials, reduce_strength, reduction_row

_RESOLUTION = 0.01
_STRENGTHS = ("cohesion", "adhesion", "tensile_strength")


def _judged(case: ModelCase) -> ModelCase:
    return case if case.failure else case.changed({"failure": {}})


def run(case: ModelCase, progress: Progress) -> Outcome:
    """Solve the stages, and with a [failure] table push on to collapse."""
    case = _judged(case) if case.solver.strength_reduction else case
    solution = solve(case, progress)
    verdict = solution.verdict
    progress(one_line(solution) if case.failure else _headline(solution), finished=True)
    reduced = reduce_strength(case, solution, solve, _RESOLUTION, progress) if case.solver.strength_reduction else None
    outcome = Outcome(
        headline=_headline(solution),
        answered=verdict != "undecided" and not (reduced and reduced["status"] == "undecided"),
        rows=[
            Row("Verdict under the full load", verdict, "computed here"),
            *criterion_rows(solution.curve, banded=bool(case.failure and case.failure.band)),
            *reduction_row(reduced),
        ],
        closed_form={},
        numerical={
            **summary(solution, case.design),
            "collapses_in_a_stage": bool(solution.falls_alone),
            "strength_reduction": reduced,
        },
        warnings=[],
        tables={"curve": findings.curve_rows(solution)},
        draw=lambda: _curves(case, {"this model": solution}),
    )
    return findings.showing(solution, [solution], outcome)


def _headline(solution: Solution) -> str:
    case = solution.case
    if solution.falls_alone:
        return f"The model fails: {solution.falls_alone}. {design_words(False, case.design)}"
    if case.failure or solution.verdict == "undecided":
        return headline("model", solution, case.design, lambda factor: findings.load_words(case, factor))
    when = "after every stage" if case.stages else "under its weight and loads"
    unknown = " Add a [failure] table to check the required safety factor." * (case.design.safety_factor > 1)
    return f"The model is in equilibrium {when}.{unknown}"


def _curves(case: ModelCase, solutions: dict[str, Solution]) -> list[Picture]:
    travel = (
        "Displacement of the monitor" if case.failure and case.failure.monitor else "Mean displacement under the load"
    )
    label = findings.load_label(case).replace("; ", ";\n")
    return curves_picture({name: (each, each.moved) for name, each in solutions.items()}, travel, label)


def onset(
    case: ModelCase, key: str | None, limits: Limits | None, progress: Progress, *, factor: float = 1.0
) -> Outcome:
    """Find where failure starts as one input varies; with none named, as the load does."""
    case = _judged(case).changed({"solver.strength_reduction": False})
    if not (key := key or tidy(case.get("failure.vary") or "")):
        if limits or factor != 1:
            raise InputError(f"{'--range' if limits else '--factor'}: no input is varied; add --vary KEY")
        return _by_the_load(run(case, progress))
    require_physical(key)
    present = case.get(key)
    # The search's range needs the mesh's heights, which only a first solve brings.
    _variable(case, key, limits, None)
    kept = _Kept(solve(case, lambda text: progress(f"Trial 1: {text}")), factor)
    varied = _variable(case, key, limits, kept.best)
    strengthens = key.endswith((*_STRENGTHS, "friction_angle"))
    subject = Subject(
        name="model", solve=kept.solve, resolution=lambda _: _RESOLUTION, strengthening=(key,) * strengthens
    )
    trials = Trials(subject, case, varied, progress, factor)
    if varied.low <= present <= varied.high:
        trials.solutions[present] = kept.best
        progress(f"Trial 1, {varied.words} {varied.unit.show(present, 4)}: {one_line(kept.best)}", finished=True)
    search = Findings.of_search(trials, present, None)
    shown = search.shown if search.shown.frames or search.shown.lost else solve(search.shown.case, progress)
    found = search.summary()
    show = varied.unit.show
    solved = trials.solutions
    outcome = Outcome(
        headline=search.headline(case.design),
        answered=found["value"] is not None,
        rows=search.rows(),
        closed_form={"onset": None},
        numerical={"onset": found},
        warnings=trials.warnings(search.found),
        tables={"search": trials.table(), "curves": trials.curves(findings.curve_rows)},
        draw=lambda: [*search.pictures("Load factor"), *_curves(case, {show(v, 4): solved[v] for v in sorted(solved)})],
    )
    return findings.showing(shown, list(solved.values()), outcome)


class _Kept:
    """Solves trials, and keeps the fields of only the one that is most likely to be shown."""

    def __init__(self, first: Solution, factor: float) -> None:
        self._factor = factor
        self.best = first

    def solve(self, case: ModelCase, tell: Any) -> Solution:
        new = solve(case, tell)
        self.best, other = sorted(
            (new, self.best),
            key=lambda s: (s.verdict_at(self._factor) != "failed", abs((s.load_factor or 0.0) - self._factor)),
        )
        other.frames = []
        return new


def _variable(case: ModelCase, key: str, limits: Limits | None, solved: Solution | None) -> Variable:
    present = case.get(key)
    usual = None
    datum = 0.0
    if solved and unit_of(keys(ModelCase)[key]) is ELEVATION:
        table, name, *_ = key.split(".")
        datum = float(solved.plan.origin[2])
        lowest = datum + (solved.plan.lowest[name] + 0.01 * solved.plan.lengths[2] if table == "loads" else 0.0)
        usual = (min(float(lowest), present), datum + 10 * max(float(solved.plan.lengths[2]), present - datum))
    elif key.endswith(_STRENGTHS) and present is not None:
        usual = (0.0, max(10 * present, 1000.0))
    elif present == 0 and not key.endswith(("angle", "poisson_ratio")) and not limits and solved:
        raise InputError(f"--vary {key}: it is 0, which gives no scale; add --range LOW,HIGH")
    found = variable(case, key, limits, usual=usual, check=lambda _: None)
    return replace(found, low=min(found.low, found.high), high=max(found.low, found.high), datum=datum)


def _by_the_load(outcome: Outcome) -> Outcome:
    """One push is the whole search."""
    solved = dict(outcome.numerical or {})
    unfound = solved["load_factor"] is None or solved["load_factor_is_lower_bound"] or solved["collapses_in_a_stage"]
    status = {"stable": "always_stable", "failed": "always_failed"}.get(solved["verdict"], "undecided")
    solved["onset"] = {
        "key": "load_factor",
        "status": status if unfound else "found",
        "value": None if unfound else solved["load_factor"],
        **{name: solved[name] for name in ("mode", "criterion", *CRITERIA)},
    }
    return replace(outcome, answered=not unfound, closed_form={"onset": None}, numerical=solved)
