"""Search one input for the value at which a barricade starts to fail, beside the closed forms' value."""

import fem
from verification._barricade import beside, bodies, closed_form, figures, findings, model
from verification._barricade.case import BarricadeCase, pressures
from verification._onset_findings import Findings
from verification._problem import Outcome, Progress, Row
from verification._trials import Subject, Trials
from verification._vary import Limits, Variable, require_physical, variable

TOP_LENGTH = "geometry.top_length"
_BARRICADE = Subject(
    name="barricade",
    solve=model.solve,
    # A shear band's load factor scatters by a few percent between neighbouring inputs, as does a breaking bond's;
    # a slide's does not.
    resolution=lambda solution: 0.04 if solution.case.shotcrete or solution.mode == "local" else 0.01,
    safety_factor=beside.safety_factor,
    strengthening=(TOP_LENGTH, "shotcrete.cohesion", "shotcrete.top_length"),
)


def onset(case: BarricadeCase, key: str | None, limits: Limits | None, progress: Progress) -> Outcome:
    """Find where failure starts as one input varies: the top length, unless `key` names another."""
    if case.shotcrete and case.solver.first_criterion_only is None:
        # Past its first shear band, a shotcreted barricade takes several times as long to collapse.
        case = case.changed({"solver.first_criterion_only": True})
    varied = _variable(case, key or TOP_LENGTH, limits)
    forms, trials = beside.closed_forms(case), Trials(_BARRICADE, case, varied, progress)
    if varied.key == TOP_LENGTH:
        closed = beside.closed_forms(case.changed({"design.safety_factor": 1})).summary["required_top_length"]
    else:
        closed = trials.closed_onset()
    # The closed form is only the first guess.
    search = Findings.of_search(trials, case.get(varied.key) if closed is None else closed, closed)
    shown, found, solutions = search.shown, search.summary(), trials.solutions
    unsafe, comparison = search.comparison()
    solved = findings.convergence(list(solutions.values()), case.solver.tolerance)

    rows = search.rows()
    if found["mode"]:
        rows.append(Row("Mode of failure", closed_form.MODE_WORDS[found["mode"]], "computed here"))
    if varied.key != TOP_LENGTH or case.design.safety_factor != 1:
        rows.append(search.closed_row())
    fallen = found["status"] != "undecided" and all(solution.falls_alone for solution in solutions.values())
    return Outcome(
        headline=f"{closed_form.OWN_WEIGHT}, at any {varied.words} tried." if fallen else search.headline(),
        answered=found["value"] is not None,
        rows=[*rows, *forms.rows],
        closed_form=forms.summary | {"onset": closed},
        numerical={
            "onset": found,
            "falls_under_own_weight": bool(shown.falls_alone),
            "closed_form_unsafe": unsafe,
            "convergence": solved,
        },
        comparison=comparison,
        unsafe=bool(unsafe),
        warnings=[*findings.warnings(shown), *trials.warnings(search.found), *forms.warnings],
        method=findings.method(case, solved),
        tables={"search": trials.table(), "curves": trials.curves(findings.curve_rows)},
        mesh=shown.mesh,
        frames=shown.frames,
        draw=lambda: figures.of_search(search),
    )


def _variable(case: BarricadeCase, key: str, limits: Limits | None) -> Variable:
    present = case.get(key)
    require_physical(key, overridden=key in ("fill.height", "fill.unit_weight") and case.fill.top_pressure is not None)
    usual = None
    if key == TOP_LENGTH:
        height = case.geometry.height
        required = beside.closed_forms(case).summary["required_top_length"] or 0.0
        usual = (min(height / 25, present), max(4 * height, 2 * required, present))
    elif key == "shotcrete.top_length" and present:
        usual = (min(case.geometry.height / 250, present), max(case.geometry.height, present))
    elif key == "shotcrete.cohesion" and present is not None:
        # With no cohesion at all, shotcrete would not hold its own weight.
        usual = (pressures(case)[1] / 25, max(10 * present, 50 * pressures(case)[1]))
    elif key.endswith(("cohesion", "adhesion", "tensile_strength", "top_pressure")) and present is not None:
        usual = (0.0, max(10 * present, 2 * pressures(case)[1]))
    memory = fem.memory_available(fem.world())
    return variable(case, key, limits, usual=usual, check=lambda trial: bodies.check_size(trial, memory))
