"""Solve a barricade as given, beside its closed forms."""

import fem
from verification.failure import verdict
from verification.failure.flow_rule import naming_flow_rule
from verification.failure.scope import WHOLE
from verification.problems.barricade import (
    alternatives,
    bodies,
    closed_form,
    figures,
    findings,
    method,
    model,
    reference,
    strength,
)
from verification.problems.barricade.case import BarricadeCase
from verification.problems.barricade.solution import Solution
from verification.reporting.outcome import Outcome, Progress, Row, labelled


def run(case: BarricadeCase, progress: Progress) -> Outcome:
    """Push the barricade to collapse and judge it under the full load."""
    bodies.check_size(case, fem.memory_available(fem.world()))
    study = strength.study(case, progress) if case.solver.strength_reduction else None
    solution = model.solve(case, progress, bisect=True, scope=study.scope if study else WHOLE)
    progress(verdict.one_line(solution), finished=True)
    smooth = None
    if twin := alternatives.smooth_roof(case):
        smooth = model.solve(twin, labelled(progress, "Under a smooth roof: "), bisect=True)
        progress(f"Under a smooth roof: {verdict.one_line(smooth)}", finished=True)
    reduced = strength.margin(study, solution) if study else None

    forms = reference.closed_forms(case)
    closed = forms.summary
    convergence = findings.convergence([*solution.by_edges.values()] or [solution], case.solver.tolerance)
    sidewall = solution.under_load(lambda reading: reading.sidewall_coefficient)
    crest = solution.under_load(lambda reading: reading.crest)
    thrust = solution.under_load(lambda reading: reading.shotcrete_force) if case.shotcrete else None
    unsafe = closed["safety_factor"] >= 1 and solution.verdict == "failed"
    rows = [*_rows(solution, sidewall, crest, thrust), *alternatives.rows(solution, smooth)]
    notes = [*alternatives.warnings(smooth), *findings.warnings(solution)]
    paragraphs = method.paragraphs(case, convergence)
    if reduced:
        rows.append(reduced.row())
        notes += reduced.warnings()
        paragraphs.append(reduced.method())
    outcome = Outcome(
        headline=_headline(solution) + alternatives.caveat(solution, smooth),
        answered=solution.verdict != "undecided" and not (reduced and reduced.onset.status == "undecided"),
        rows=[*rows, *forms.rows],
        closed_form=closed,
        numerical={
            **verdict.summary(solution, case.design),
            **alternatives.summary(solution, smooth),
            "falls_under_own_weight": bool(solution.falls_alone),
            "sidewall_coefficient": sidewall,
            "crest_displacement": crest,
            "shotcrete_force": thrust,
            "strength_reduction": reduced and reduced.summary(),
            "closed_form_unsafe": None if solution.verdict == "undecided" else unsafe,
            "convergence": convergence,
        },
        comparison=_comparison(solution, closed["safety_factor"]),
        unsafe=unsafe,
        warnings=[*notes, *forms.warnings],
        method=paragraphs,
        tables={"curve": findings.curve_rows(solution), **(reduced.reduction.tables() if reduced else {})},
        mesh=solution.mesh,
        frames=solution.frames,
        draw=lambda: figures.of_run(solution),
    )
    return naming_flow_rule(outcome, case.solver)


def _headline(solution: Solution) -> str:
    design = solution.case.design
    if solution.falls_alone:
        return f"{closed_form.OWN_WEIGHT}. {verdict.design_words(False, design)}"
    how = f", as {closed_form.MECHANISMS[solution.mode]}" if solution.mode else ""
    return verdict.headline(
        "barricade", solution, design, lambda factor: f"{verdict.shown_factor(factor)} times the fill's pressure{how}"
    )


def _rows(solution: Solution, sidewall: float | None, crest: float | None, thrust: float | None) -> list[Row]:
    """The verdict, with the side-wall coefficient, the crest's displacement in m and the shotcrete's thrust in kN."""
    shown = {"Mode of failure": closed_form.MODE_WORDS[solution.mode]} if solution.mode else {}
    if sidewall is not None and crest is not None:
        when = "under the full load" if solution.verdict == "stable" else "as failure starts"
        shown[f"Crest displacement {when}"] = f"{1e3 * crest:.3g} mm"
        shown[f"Side-wall coefficient {when}"] = f"{sidewall:.3f}"
        if thrust is not None:
            shown[f"Thrust that the shotcrete holds {when}"] = f"{thrust:.0f} kN"
    return [
        Row(
            "Verdict under the full load",
            solution.verdict,
            "closed form" if solution.gravity is None else "computed here",
        ),
        *verdict.criterion_rows(solution.curve, banded=not solution.case.solver.relaxes),
        *(Row(name, value, "computed here") for name, value in shown.items()),
    ]


def _comparison(solution: Solution, safety_factor: float) -> str:
    if solution.verdict == "undecided":
        return ""
    stated = f"it gives a safety factor of {safety_factor:.3f}"
    if solution.verdict == "failed" and safety_factor >= 1:
        return f"The closed form is on the UNSAFE side: {stated}, yet the barricade fails."
    if solution.verdict == "stable" and safety_factor < 1:
        return f"The closed form is on the safe side: {stated}, yet the model stands."
    return f"The closed form reaches the same verdict: {stated}."
