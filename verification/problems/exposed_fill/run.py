"""Solve exposed fill as given, or search for the cohesion that it needs, beside Mitchell's and Wang's wedges."""

from dataclasses import replace

import fem
from verification.backfill.materials import describe_skeleton
from verification.case.inputs import InputError
from verification.case.units import KILOPASCALS
from verification.case.vary import Limits, Variable, require_physical, variable
from verification.failure.criteria import Verdict, convergence
from verification.failure.flow_rule import naming_flow_rule
from verification.failure.scope import WHOLE
from verification.failure.staged_push import curve_table
from verification.failure.verdict import (
    JUMP_METHOD,
    coalescence_method,
    criterion_rows,
    headline,
    one_line,
    push_warnings,
    reduction_warnings,
    summary,
)
from verification.problems.exposed_fill import closed_form, model, sliding
from verification.problems.exposed_fill.case import ExposedFillCase
from verification.problems.exposed_fill.model import Solution
from verification.reporting import words
from verification.reporting.outcome import Outcome, Progress, Row, Summary
from verification.studies.onset_findings import Findings
from verification.studies.strength_study import StrengthStudy
from verification.studies.trials import Subject, Trials

COHESION = "fill.cohesion"
_RESOLUTION = 0.03
_MESH = (
    "Yield coalescence comes sooner on finer cells, while the displacement jump hardly moves. This holds for "
    "mesh.size = {:.3g} m; see `stopelab converge`."
)

FILL = Subject(
    name="exposed fill",
    solve=model.solve,
    resolution=lambda _: _RESOLUTION,
    safety_factor=closed_form.safety_factor,
    strengthening=(COHESION, "fill.ucs"),
)


def run(case: ExposedFillCase, progress: Progress) -> Outcome:
    """Bare the face, and judge the fill under its own weight."""
    _require_cohesion(case, "`stopelab run`")
    study = (
        StrengthStudy(case, model.solve, progress, resolution=_RESOLUTION) if case.solver.strength_reduction else None
    )
    solution = model.solve(case, progress, scope=study.scope if study else WHOLE)
    closed = closed_form.calc(case)
    progress(one_line(solution), finished=True)
    curve = solution.curve
    verdict = solution.verdict
    factor = closed_form.safety_factor(case)
    reduction = study.finish(solution, confirm="stable") if study else None
    reduced = reduction.summary() if reduction else None
    unsafe = verdict == "failed" and factor >= 1
    rows = [
        Row("Verdict with the wall gone", verdict, "computed here"),
        *criterion_rows(curve, banded=True, words=model.describe_load),
        *([reduction.row()] if reduction else []),
    ]
    outcome = replace(
        closed,
        headline=headline("exposed fill", solution, case.design, model.describe_load),
        answered=verdict != "undecided" and not (reduced and reduced["status"] == "undecided"),
        rows=rows,
        numerical={
            **summary(solution, case.design),
            "strength_reduction": reduced,
            "closed_form_unsafe": None if verdict == "undecided" else unsafe,
        },
        comparison=_comparison(verdict, factor),
        unsafe=unsafe,
        warnings=[*reduction_warnings(reduced), *(reduction.warnings() if reduction else []), *closed.warnings],
        method=[reduction.method()] if reduction else [],
        tables={"curve": _curve_rows(solution), **(reduction.tables() if reduction else {})},
        draw=lambda: [*sliding.curves({"this fill": solution}), *sliding.pictures(solution)],
    )
    return _with_solution(solution, [solution], outcome, closed)


def _comparison(verdict: Verdict, safety_factor: float) -> str:
    if verdict == "undecided":
        return ""
    if verdict == "failed" and safety_factor >= 1:
        side = "is on the UNSAFE side"
    elif verdict == "stable" and safety_factor < 1:
        side = "is on the safe side"
    else:
        side = "reaches the same verdict"
    return f"The closed form {side}: its safety factor is {words.factor(safety_factor)}."


def onset(
    case: ExposedFillCase, key: str | None, limits: Limits | None, progress: Progress, *, factor: float = 1.0
) -> Outcome:
    """Find where failure starts as one input varies: the cohesion, unless `key` names another."""
    key = key or COHESION
    closed = closed_form.calc(case)
    require_physical(key)
    needed = closed_form.required_cohesions(case, factor)
    if key == COHESION:
        least, most = _usual_cohesions(case)
        # The closed form is only the first guess. Mitchell's is on the stable side, whose load factors steer best.
        case = case.changed({key: min(max(needed["mitchell"], least), most)})
    _require_cohesion(case, f"--vary {key}")
    trials = Trials(FILL, case, varied_input(case, key, limits), progress, factor)
    closed_onset = needed.get("wang", needed["mitchell"]) if key == COHESION else trials.closed_onset()
    search = Findings.of_search(trials, case.get(key), closed_onset)
    unsafe, comparison = search.comparison()
    show = trials.varied.unit.show
    closed_rows = _cohesion_rows(needed, factor) if key == COHESION else [search.closed_row()]
    searched = search.outcome(case.design, _curve_rows)
    outcome = replace(
        searched,
        rows=[*searched.rows, *closed_rows],
        closed_form={**closed.closed_form, **searched.closed_form},
        side_by_side=closed.side_by_side,
        numerical={**(searched.numerical or {}), "closed_form_unsafe": unsafe},
        comparison=comparison,
        unsafe=bool(unsafe),
        warnings=[*searched.warnings, *closed.warnings],
        draw=lambda: [
            *search.pictures(sliding.LOAD_LABEL),
            *sliding.curves(trials.by_shown_value()),
            *sliding.pictures(search.shown, f" The {trials.varied.words} is {show(search.shown.case.get(key), 4)}."),
        ],
    )
    return _with_solution(search.shown, list(trials.solutions.values()), outcome, closed)


def varied_input(case: ExposedFillCase, key: str, limits: Limits | None) -> Variable:
    """An input with the range in which it is searched: the `limits`, or else the usual one."""
    return variable(case, key, limits, usual=_usual_cohesions(case) if key == COHESION else None, check=model.shape)


def _usual_cohesions(case: ExposedFillCase) -> tuple[float, float]:
    overburden = case.fill.unit_weight * case.geometry.height
    return overburden / 1000, overburden


def _cohesion_rows(cohesions: dict[str, float], factor: float) -> list[Row]:
    quantity = f"Cohesion at a safety factor of {factor:g}"
    return [
        Row(f"{quantity}, {method.capitalize()}", KILOPASCALS.show_at_least(cohesion), "closed form")
        for method, cohesion in cohesions.items()
    ]


def _require_cohesion(case: ExposedFillCase, asked: str) -> None:
    if not case.fill.cohesion:
        raise InputError(f"{COHESION}: {asked} needs one above 0; give it, or use `stopelab onset` to find it")


def _curve_rows(solution: Solution) -> list[Summary]:
    return curve_table(solution.curve, "face_displacement", solution.displacements)


def _with_solution(shown: Solution, solved: list[Solution], outcome: Outcome, closed: Outcome) -> Outcome:
    """Add what both commands say: one solution's sliding body, fields and warnings, and the method."""
    case = shown.case
    outcome = naming_flow_rule(outcome, case.solver)
    comm = fem.world()
    body = fem.on_root(comm, lambda: sliding.sliding_body(shown))
    body_summary = comm.bcast(body and body.summary())
    steps = [step for trial in solved for step in (*trial.filling.steps, *trial.curve.steps)]
    notes = []
    if shown.curve.criterion == "yield_coalescence":
        notes.append(_MESH.format(shown.filling.shape.size))
    if shown.filling.lost:
        notes.append(f"No equilibrium was found when {shown.filling.lost}. Try more lifts, or another mesh.size.")
    notes += push_warnings(shown)
    method = [
        f"Half of the block is placed in {case.fill.lifts} lifts at its cured strength, as a Mohr-Coulomb solid with a "
        f"tensile strength of {case.fill.tensile_ratio:g} times its UCS. It is bonded to a rigid floor, and to four "
        f"rigid walls with {case.interface.adhesion_ratio:g} times its own cohesion and tensile strength. "
        + describe_skeleton(model.material(case)),
        "One wall is swapped for the forces that it exerts, and those are taken away in settled steps. Up to 1, the "
        "load factor is the share taken away; beyond 1 it multiplies the fill's weight. No verdict is read from a step "
        "that did not converge.",
        f"{JUMP_METHOD} {coalescence_method('the face to the back wall or the rear of the top')}",
        "The closed form in the comparison is Wang's (2020) where it applies, and otherwise Mitchell's.",
    ]
    return replace(
        outcome,
        rows=[*outcome.rows, *sliding.rows(body_summary), *closed.rows],
        numerical={
            **(outcome.numerical or {}),
            "sliding_body": body_summary,
            "convergence": convergence(steps, case.solver.tolerance),
        },
        warnings=[*notes, *outcome.warnings],
        method=[*method, *outcome.method],
        tables={**outcome.tables, "slip_surface": body.table() if body else []},
        mesh=shown.filling.mesh,
        frames=shown.frames,
        profiles=tuple,
    )
