"""Solve a barricade as given, beside its closed forms."""

from dataclasses import asdict

import fem
from verification._barricade import beside, bodies, closed_form, figures, findings, model, strength
from verification._barricade.case import BarricadeCase
from verification._barricade.solution import Solution
from verification._criteria import CRITERIA, CRITERION_WORDS
from verification._problem import Outcome, Progress, Row
from verification._trials import one_line


def run(case: BarricadeCase, progress: Progress) -> Outcome:
    """Push the barricade to collapse and judge it under the full load."""
    bodies.check_size(case, fem.memory_available(fem.world()))
    solution = model.solve(case, progress, bisect=True)
    progress(one_line(solution), finished=True)
    reduced = strength.reduce_strength(case, solution, progress) if case.solver.strength_reduction else None

    forms = beside.closed_forms(case)
    closed, curve = forms.summary, solution.curve
    lower_bound = solution.verdict == "stable" and solution.load_factor is None
    solved = findings.convergence([solution], case.solver.tolerance)
    sidewall = solution.under_load(lambda reading: reading.sidewall_coefficient)
    crest = solution.under_load(lambda reading: reading.crest)
    carried = solution.under_load(lambda reading: reading.shotcrete_force) if case.shotcrete else None
    unsafe = closed["safety_factor"] >= 1 and solution.verdict == "failed"
    return Outcome(
        headline=_headline(solution),
        answered=solution.verdict != "undecided" and not (reduced and reduced.status == "undecided"),
        rows=[*_rows(solution, sidewall, crest, carried), *([reduced.row] if reduced else []), *forms.rows],
        closed_form=closed,
        numerical={
            "verdict": solution.verdict,
            "load_factor": curve.carried if lower_bound else solution.load_factor,
            "load_factor_is_lower_bound": lower_bound,
            "mode": solution.mode,
            "criterion": curve.criterion,
            **{name: getattr(curve, name) for name in CRITERIA},
            "falls_under_own_weight": bool(solution.falls_alone),
            "sidewall_coefficient": sidewall,
            "crest_displacement": crest,
            "shotcrete_force": carried,
            "strength_reduction": reduced and asdict(reduced),
            "closed_form_unsafe": None if solution.verdict == "undecided" else unsafe,
            "convergence": solved,
        },
        comparison=_comparison(solution, closed["safety_factor"]),
        unsafe=unsafe,
        warnings=[*findings.warnings(solution), *(reduced.warnings if reduced else []), *forms.warnings],
        method=[*findings.method(case, solved), *([strength.METHOD] if reduced else [])],
        tables={"curve": findings.curve_rows(solution)},
        mesh=solution.mesh,
        frames=solution.frames,
        draw=lambda: figures.of_run(solution),
    )


def _headline(solution: Solution) -> str:
    factor = solution.load_factor
    if solution.falls_alone:
        return f"{closed_form.OWN_WEIGHT}."
    if solution.verdict == "undecided":
        return "Undecided: the solve found neither equilibrium under the full load nor failure."
    if factor is None and solution.verdict == "failed":
        return "The barricade fails. The load at which failure starts was not bracketed."
    if factor is None:
        return f"The barricade is stable. It carries at least {solution.curve.carried:.3f} times the fill's pressure."
    state = "is stable" if solution.verdict == "stable" else "fails"
    return f"The barricade {state}. Failure starts at {factor:.3f} times the fill's pressure."


def _rows(solution: Solution, sidewall: float | None, crest: float | None, carried: float | None) -> list[Row]:
    shown = {"Verdict under the full load": str(solution.verdict)}
    if solution.readings:
        cut_short = solution.case.solver.first_criterion_only and solution.curve.displacement_jump is None
        unmet = "not reached" if cut_short else "not met"
        for name in CRITERIA[: 1 if solution.case.solver.relaxes else 2]:
            factor = getattr(solution.curve, name)
            shown[f"Load factor at {CRITERION_WORDS[name]}"] = unmet if factor is None else f"{factor:.3f}"
    if solution.mode:
        shown["Mode of failure"] = closed_form.MODE_WORDS[solution.mode]
    if sidewall is not None and crest is not None:
        when = "under the full load" if solution.verdict == "stable" else "as failure starts"
        shown[f"Crest displacement {when}"] = f"{1e3 * crest:.3g} mm"
        shown[f"Side-wall coefficient {when}"] = f"{sidewall:.3f}"
        if carried is not None:
            shown[f"Thrust that the shotcrete holds {when}"] = f"{carried:.0f} kN"
    by_statics = solution.gravity is None
    return [Row(name, value, "closed form" if by_statics else "computed here") for name, value in shown.items()]


def _comparison(solution: Solution, safety_factor: float) -> str:
    if solution.verdict == "undecided":
        return ""
    stated = f"it gives a safety factor of {safety_factor:.3f}"
    if solution.verdict == "failed" and safety_factor >= 1:
        return f"The closed form is on the UNSAFE side: {stated}, yet the barricade fails."
    if solution.verdict == "stable" and safety_factor < 1:
        return f"The closed form is on the safe side: {stated}, yet the model stands."
    return f"The closed form reaches the same verdict: {stated}."
