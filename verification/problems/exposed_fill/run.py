"""Solve exposed fill as given, or search for the cohesion that it needs, beside Mitchell's and Wang's wedges."""

from dataclasses import replace
from typing import Any

import fem
from verification.backfill.ground import skeleton_words
from verification.case.inputs import InputError
from verification.case.units import KILOPASCALS
from verification.case.vary import Limits, require_physical, variable
from verification.failure.criteria import convergence
from verification.failure.verdict import (
    JUMP_METHOD,
    coalescence_method,
    criterion_rows,
    headline,
    one_line,
    push_warnings,
    summary,
)
from verification.problems.exposed_fill import closed_form, model, sliding
from verification.problems.exposed_fill.case import ExposedFillCase
from verification.problems.exposed_fill.model import Solution
from verification.reporting import words
from verification.reporting.outcome import Outcome, Progress, Row
from verification.studies.onset_findings import Findings
from verification.studies.trials import Subject, Trials, reduce_strength, reduction_row

COHESION = "fill.cohesion"
_RESOLUTION = 0.03
_MESH = (
    "Yield coalescence comes sooner on finer cells, while the displacement jump hardly moves. This holds for "
    "mesh.size = {:.3g} m; see `stopelab converge`."
)

_FILL = Subject(
    name="exposed fill",
    solve=model.solve,
    resolution=lambda _: _RESOLUTION,
    safety_factor=closed_form.safety_factor,
    strengthening=(COHESION,),
)


def run(case: ExposedFillCase, progress: Progress) -> Outcome:
    """Bare the face, and judge the fill under its own weight."""
    _require_cohesion(case, "`stopelab run`")
    solution = model.solve(case, progress)
    closed = closed_form.calc(case)
    progress(one_line(solution), finished=True)
    curve = solution.curve
    verdict = solution.verdict
    factor = closed_form.safety_factor(case)
    reduced = (
        reduce_strength(case, solution, model.solve, _RESOLUTION, progress) if case.solver.strength_reduction else None
    )
    unsafe = verdict == "failed" and factor >= 1
    rows = [
        Row("Verdict with the wall gone", verdict, "computed here"),
        *criterion_rows(curve, banded=True, words=model.load_words),
        *reduction_row(reduced),
    ]
    side = "is on the UNSAFE side" if unsafe else "reaches the same verdict"
    side = "is on the safe side" if verdict == "stable" and factor < 1 else side
    outcome = replace(
        closed,
        headline=headline("exposed fill", solution, case.design, model.load_words),
        answered=verdict != "undecided" and not (reduced and reduced["status"] == "undecided"),
        rows=rows,
        numerical={
            **summary(solution, case.design),
            "strength_reduction": reduced,
            "closed_form_unsafe": None if verdict == "undecided" else unsafe,
        },
        comparison=f"The closed form {side}: its safety factor is {words.factor(factor)}." * (verdict != "undecided"),
        unsafe=unsafe,
        tables={"curve": _curve_rows(solution)},
        draw=lambda: [*sliding.curves({"this fill": solution}), *sliding.pictures(solution)],
    )
    return _showing(solution, [solution], outcome, closed)


def onset(
    case: ExposedFillCase, key: str | None, limits: Limits | None, progress: Progress, *, factor: float = 1.0
) -> Outcome:
    """Find where failure starts as one input varies: the cohesion, unless `key` names another."""
    key = key or COHESION
    closed = closed_form.calc(case)
    usual = None
    require_physical(key)
    needed = closed_form.required_cohesions(case, factor)
    if key == COHESION:
        overburden = case.fill.unit_weight * case.geometry.height
        usual = (overburden / 1000, overburden)
        # The closed form is only the first guess. Mitchell's is on the stable side, whose load factors steer best.
        case = case.changed({key: min(max(needed["mitchell"], usual[0]), usual[1])})
    _require_cohesion(case, f"--vary {key}")
    trials = Trials(_FILL, case, variable(case, key, limits, usual=usual, check=model.shape), progress, factor)
    search = Findings.of_search(trials, case.get(key), [*needed.values()][-1] if usual else trials.closed_onset())
    (unsafe, comparison) = search.comparison()
    show = trials.varied.unit.show
    found = search.summary()

    names = {name: f"Cohesion at a safety factor of {factor:g}, {name.capitalize()}" for name in needed}
    wedges = [Row(names[name], KILOPASCALS.show_at_least(value), "closed form") for name, value in needed.items()]
    outcome = replace(
        closed,
        headline=search.headline(case.design),
        answered=found["value"] is not None,
        rows=[*search.rows(), *(wedges if usual else [search.closed_row()])],
        closed_form={**closed.closed_form, "onset": search.closed},
        numerical={"onset": found, "closed_form_unsafe": unsafe},
        comparison=comparison,
        unsafe=bool(unsafe),
        warnings=[*trials.warnings(search.found), *closed.warnings],
        tables={"search": trials.table(), "curves": trials.curves(_curve_rows)},
        draw=lambda: [
            *search.pictures(sliding.LOAD),
            *sliding.curves({show(value, 4): trials.solutions[value] for value in sorted(trials.solutions)}),
            *sliding.pictures(search.shown, f" The {trials.varied.words} is {show(search.shown.case.get(key), 4)}."),
        ],
    )
    return _showing(search.shown, list(trials.solutions.values()), outcome, closed)


def _require_cohesion(case: ExposedFillCase, asked: str) -> None:
    if not case.fill.cohesion:
        raise InputError(f"{COHESION}: {asked} needs one above 0; give it, or use `stopelab onset` to find it")


def _curve_rows(solution: Solution) -> list[dict[str, Any]]:
    kept = ("force_ratio", "converged", "iterations")
    return [
        {"step": number, "load_factor": step.load_factor, "face_displacement": moved}
        | {name: getattr(step, name) for name in kept}
        for number, (step, moved) in enumerate(zip(solution.curve.steps, solution.moved, strict=True), start=1)
    ]


def _showing(shown: Solution, solved: list[Solution], outcome: Outcome, closed: Outcome) -> Outcome:
    """Add what both commands say: one solution's sliding body, fields and warnings, and the method."""
    case = shown.case
    comm = fem.world()
    body = fem.on_root(comm, lambda: sliding.sliding_body(shown))
    found = comm.bcast(body and body.summary())
    steps = [step for each in solved for step in (*each.filling.steps, *each.curve.steps)]
    notes = [_MESH.format(shown.filling.shape.size)] * (shown.curve.criterion == "yield_coalescence")
    if shown.filling.lost:
        notes.append(f"No equilibrium was found when {shown.filling.lost}. Try more lifts, or another mesh.size.")
    notes += push_warnings(shown)
    method = [
        f"Half of the block is placed in {case.fill.lifts} lifts at its cured strength, as a Mohr-Coulomb solid with a "
        f"tensile strength of {case.fill.tensile_ratio:g} times its UCS. It is bonded to a rigid floor, and to four "
        f"rigid walls with {case.interface.adhesion_ratio:g} times its own cohesion and tensile strength. "
        + skeleton_words(model.material(case)),
        "One wall is swapped for the forces that it exerts, and those are taken away in settled steps. Up to 1, the "
        "load factor is the share taken away; beyond 1 it multiplies the fill's weight. No verdict is read from a step "
        "that did not converge.",
        f"{JUMP_METHOD} {coalescence_method('the face to the back wall or the rear of the top')}",
        "The closed form in the comparison is Wang's (2020) where it applies, and otherwise Mitchell's.",
    ]
    return replace(
        outcome,
        rows=[*outcome.rows, *sliding.rows(found), *closed.rows],
        numerical={
            **(outcome.numerical or {}),
            "sliding_body": found,
            "convergence": convergence(steps, case.solver.tolerance),
        },
        warnings=[*notes, *outcome.warnings],
        method=method,
        tables={**outcome.tables, "slip_surface": body.table() if body else []},
        mesh=shown.filling.mesh,
        frames=shown.frames,
        profiles=tuple,
    )
