"""Solve a model as given, or search for the input at which it starts to fail."""

from dataclasses import replace

from verification.case.dotted import tidy
from verification.case.inputs import InputError, keys, unit_of
from verification.case.units import ELEVATION
from verification.case.vary import Limits, Variable, require_physical, variable
from verification.failure.criteria import CRITERIA
from verification.failure.scope import WHOLE, Scope
from verification.failure.verdict import criterion_rows, design_words, headline, one_line, reduction_warnings, summary
from verification.problems.model import findings
from verification.problems.model.analysis import solve
from verification.problems.model.case import ModelCase
from verification.problems.model.description import ModelDescription
from verification.problems.model.solution import Solution
from verification.problems.model.tables import STRENGTH_KEYS
from verification.reporting.outcome import Outcome, Picture, Progress, Row, labelled
from verification.studies.onset_findings import Findings, curves_picture
from verification.studies.strength_study import ENOUGH_LOAD, Confirmed, Reduction, StrengthStudy
from verification.studies.trials import Subject, Trials

_RESOLUTION = 0.01
_STRENGTHS = ("cohesion", "ucs", "adhesion", "tensile_strength")


def _with_failure_table(case: ModelCase) -> ModelCase:
    return case if case.failure else case.changed({"failure": {}})


def _solved(case: ModelCase, progress: Progress, scope: Scope = WHOLE) -> Solution:
    solution = solve(case, progress, scope=scope)
    progress(one_line(solution) if case.failure else _headline(solution), finished=True)
    return solution


def _reduced(case: ModelCase, progress: Progress) -> tuple[Solution, Reduction]:
    """The model as given, and its safety factor on strength."""
    judged = _with_failure_table(case)
    study = StrengthStudy(judged, solve, progress, resolution=_RESOLUTION)
    scope = study.scope
    if not case.failure and case.solver.is_quick:
        # Nobody asked for the load factor, and a slope can carry twenty times its weight.
        scope = replace(scope, enough=max(ENOUGH_LOAD, case.design.safety_factor))
    solution = _solved(judged, progress, scope)
    return solution, study.finish(solution, confirm=_to_confirm(solution))


def _to_confirm(solution: Solution) -> Confirmed:
    case = solution.case
    if case.initial_stress:
        return "both"
    has_a_past = len(solution.description.increments) > 1 or case.raised_load or case.interfaces
    return "stable" if has_a_past or case.get("failure.band") else "neither"


def run(case: ModelCase, progress: Progress) -> Outcome:
    """Solve the stages, and with a [failure] table push on to collapse."""
    solution, reduction = (
        _reduced(case, progress) if case.solver.strength_reduction else (_solved(case, progress), None)
    )
    case = solution.case
    verdict = solution.verdict
    reduced = reduction.summary() if reduction else None
    outcome = Outcome(
        headline=_headline(solution),
        answered=verdict != "undecided" and not (reduced and reduced["status"] == "undecided"),
        rows=[
            Row("Verdict under the full load", verdict, "computed here"),
            *criterion_rows(solution.curve, banded=bool(case.failure and case.failure.band)),
            *([reduction.row()] if reduction else []),
        ],
        closed_form={},
        numerical={
            **summary(solution, case.design),
            "collapses_in_a_stage": bool(solution.falls_alone),
            "strength_reduction": reduced,
        },
        warnings=[*reduction_warnings(reduced), *(reduction.warnings() if reduction else [])],
        method=[reduction.method()] if reduction else [],
        tables={"curve": findings.curve_rows(solution), **(reduction.tables() if reduction else {})},
        draw=lambda: _curves(case, {"this model": solution}),
    )
    return findings.with_solution(solution, [solution], outcome)


def _headline(solution: Solution) -> str:
    case = solution.case
    if solution.falls_alone:
        return f"The model fails: {solution.falls_alone}. {design_words(False, case.design)}"
    if case.failure or solution.verdict == "undecided":
        return headline("model", solution, case.design, lambda factor: findings.describe_load(case, factor))
    when = "after every stage" if case.stages else "under its weight and loads"
    sentence = f"The model is in equilibrium {when}."
    if case.design.safety_factor > 1:
        sentence += " Add a [failure] table to check the required safety factor."
    return sentence


def _curves(case: ModelCase, solutions: dict[str, Solution]) -> list[Picture]:
    has_monitor = case.failure and case.failure.monitor
    travel_label = "Displacement of the monitor" if has_monitor else "Mean displacement under the load"
    pushes = {name: (solution, solution.displacements) for name, solution in solutions.items()}
    return curves_picture(pushes, travel_label, findings.load_label(case).replace("; ", ";\n"))


def onset(
    case: ModelCase, key: str | None, limits: Limits | None, progress: Progress, *, factor: float = 1.0
) -> Outcome:
    """Find where failure starts as one input varies; with none named, as the load does."""
    case = _with_failure_table(case).changed({"solver.strength_reduction": False})
    key = key or tidy(case.get("failure.vary") or "")
    if not key:
        if limits or factor != 1:
            raise InputError(f"{'--range' if limits else '--factor'}: no input is varied; add --vary KEY")
        return _by_the_load(run(case, progress))
    require_physical(key)
    present = case.get(key)
    _refuse_unused_strength(case, key)
    # Refuse a bad range before anything is solved. An elevation's own needs the mesh, which the first solve brings.
    _variable(case, key, limits, None)
    first = solve(case, labelled(progress, "Trial 1: "))
    varied = _variable(case, key, limits, first.description)
    strengthening = [key] if _more_is_safer(case, key) else []
    subject = Subject(name="model", solve=solve, resolution=lambda _: _RESOLUTION, strengthening=strengthening)
    trials = Trials(subject, case, varied, progress, factor)
    if varied.low <= present <= varied.high:
        trials.solutions[present] = first
        progress(f"Trial 1, {varied.words} {varied.unit.show(present, 4)}: {one_line(first)}", finished=True)
    else:
        first.drop_fields()
    search = Findings.of_search(trials, present, None)
    outcome = replace(
        search.outcome(case.design, findings.curve_rows),
        draw=lambda: [*search.pictures("Load factor"), *_curves(case, trials.by_shown_value())],
    )
    return findings.with_solution(search.shown, list(trials.solutions.values()), outcome)


def _more_is_safer(case: ModelCase, key: str) -> bool:
    """False where that is not known. Under a given UCS, more friction means less cohesion."""
    table, _, name = key.rpartition(".")
    if name == "friction_angle":
        return not (table.startswith("materials.") and case.get(table).given_by_ucs)
    return key.endswith(_STRENGTHS)


def _refuse_unused_strength(case: ModelCase, key: str) -> None:
    table, _, name = key.rpartition(".")
    if table.startswith("materials.") and name in STRENGTH_KEYS and case.get(f"{table}.elastic"):
        raise InputError(f"--vary {key}: {table}.elastic is true, so it never yields; leave that out")


def _variable(case: ModelCase, key: str, limits: Limits | None, description: ModelDescription | None) -> Variable:
    present = case.get(key)
    if description and unit_of(keys(ModelCase)[key]) is ELEVATION:
        return _elevation(case, key, limits, description)
    is_strength = key.endswith(_STRENGTHS) and present is not None
    usual_range = (0.0, max(10 * present, 1000.0)) if is_strength else None
    return variable(case, key, limits, usual=usual_range, check=lambda _: None)


def _elevation(case: ModelCase, key: str, limits: Limits | None, description: ModelDescription) -> Variable:
    """An elevation is searched as a height above the mesh's lowest point."""
    present = case.get(key)
    datum = float(description.origin[2])
    height = float(description.lengths[2])
    table, name, *_ = key.split(".")
    # A fluid must stand a little above the foot of its surface to press at all.
    lowest = datum + (description.load_bases[name] + 0.01 * height) if table == "loads" else datum
    usual_range = (min(lowest, present), datum + 10 * max(height, present - datum))
    varied = replace(variable(case, key, limits, usual=usual_range, check=lambda _: None), datum=datum)
    is_raised = table == "loads" and name == case.raised_load
    if not is_raised or case.loads[name].pressure or any(case.loads[name].traction):
        return varied
    # Any lower, there would be no load to raise.
    if varied.high <= usual_range[0]:
        raise InputError(f"--range for {key}: the fluid presses on nothing below {usual_range[0]:.6g} m; reach higher")
    return replace(varied, low=max(varied.low, usual_range[0]))


def _by_the_load(outcome: Outcome) -> Outcome:
    """One push is the whole search."""
    numerical = dict(outcome.numerical or {})
    is_bound = numerical["load_factor_is_lower_bound"] or numerical["collapses_in_a_stage"]
    value = None if is_bound else numerical["load_factor"]
    without_onset = {"stable": "always_stable", "failed": "always_failed", "undecided": "undecided"}
    numerical["onset"] = {
        "key": "load_factor",
        "status": without_onset[numerical["verdict"]] if value is None else "found",
        "value": value,
        **{name: numerical[name] for name in ("mode", "criterion", *CRITERIA)},
    }
    return replace(outcome, answered=value is not None, closed_form={"onset": None}, numerical=numerical)
