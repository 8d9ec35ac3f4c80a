"""Solve a pour, judge the barricade under its load over time, and push it to collapse under the worst of that load."""

from dataclasses import replace

import numpy as np

import fem
from verification.backfill import drift
from verification.backfill.saturated import Saturated
from verification.backfill.stope_log import StopeLog
from verification.failure.verdict import design_words
from verification.problems.barricade.run import run as push_barricade
from verification.problems.pour import closed_form, model, safety
from verification.problems.pour.case import PourCase
from verification.reporting.outcome import Outcome, Picture, Profile, Progress, Row, Summary, labelled_progress

_KEYS = ("lowest_safety_factor", "peak_force", "required_top_length", "saving", "barricade", "meets_design")
_PUSH_KEYS = (
    "verdict",
    "load_factor",
    "load_factor_is_lower_bound",
    "meets_design",
    "mode",
    "criterion",
    "first_band",
    "convergence",
)
_JUDGED = (
    "The barricade is a rigid plane across the drift. Its pressure is replaced by the straight line with the same "
    "force and moment, and the safety factor at each time is {}"
)
_OF_WASTE_ROCK = (
    "that of Zhai's eqs. 6.6 and 6.27 under this computed load. At the time of the lowest, the barricade's own model "
    "is pushed to collapse on its default mesh: its load factor multiplies that load."
)
_DRAINS = (
    "This counts on a barricade that drains freely throughout. Fines can clog it: check barricade.drains = false too."
)


def run(case: PourCase, progress: Progress) -> Outcome:
    """Follow the schedule."""
    closed = closed_form.calc(case)
    log, history = model.solve(case, progress)
    if log.lost:
        return log.unanswered(closed, _KEYS)
    columns = {
        key: np.array([row[key] for row in history]) for key in ("time", "force", "top_pressure", "base_pressure")
    }
    computed = safety.judge(case, safety.LoadHistory(**columns))
    summary = computed.summary
    saved = safety.saving(summary, closed.closed_form["fluid"])

    pushed = None
    push_summary: Summary | None = None
    meets_design = summary["lowest_safety_factor"]["value"] >= max(case.design.safety_factor, 1.0)
    if case.waste_rock:
        pushed = push_barricade(computed.worst_barricade(case), labelled_progress(progress, "The barricade"))
        assert pushed.numerical
        push_summary = {key: pushed.numerical[key] for key in _PUSH_KEYS}
        meets_design = meets_design and push_summary["meets_design"]

    unsafe, comparison = drift.compare_forces(closed.closed_form["peak_force"]["value"], summary["peak_force"]["value"])
    closed_forms_pass = closed.closed_form["lowest_safety_factor"]["value"] >= 1
    if closed_forms_pass and push_summary and push_summary["verdict"] == "failed":
        unsafe = True
        comparison += " It passes a barricade that the barricade's own model fails, which is UNSAFE."

    fill = Saturated.from_table(case.fill, case.water.unit_weight)
    largest_stress = fem.world().bcast(log.last_fields.in_cells["stress"][:, 2].max(initial=0.0))
    warnings = [_DRAINS] if case.barricade.drains else []
    warnings += [*fill.strain_warnings(largest_stress), *closed.warnings]
    warnings += _barricade_warnings(case, computed, pushed, closed)
    return replace(
        closed,
        headline=_headline(case, summary, pushed, meets_design),
        answered=pushed is None or pushed.answered,
        rows=[
            safety.peak_row(summary, "computed here"),
            Row("Lowest safety factor under that load", safety.describe_lowest(summary), "computed here"),
            safety.saving_row(saved, "computed here"),
        ],
        numerical={
            **summary,
            "saving": saved,
            "barricade": push_summary,
            "meets_design": meets_design,
            "closed_form_unsafe": unsafe,
            "convergence": log.convergence(),
        },
        comparison=comparison,
        unsafe=unsafe,
        warnings=warnings,
        method=[
            fill.method(),
            _JUDGED.format(_OF_WASTE_ROCK if pushed else "the capacity over the mean."),
            log.method(),
        ],
        tables={
            "history": [row | {"safety_factor": factor} for row, factor in zip(history, computed.factors, strict=True)]
        },
        mesh=log.mesh,
        frames=log.frames,
        unknowns_per_node=4,
        profiles=lambda: _profiles(case, computed),
        draw=lambda: _pictures(log),
    )


def _headline(case: PourCase, summary: Summary, pushed: Outcome | None, meets_design: bool | None) -> str:
    sentences = [f"The barricade's lowest safety factor is {safety.describe_lowest(summary)}."]
    if pushed and pushed.numerical:
        if pushed.numerical["falls_under_own_weight"]:
            return pushed.headline
        verdict = pushed.headline.removesuffix(f" {design_words(pushed.numerical['meets_design'], case.design)}")
        sentences.append(f"By its own model at that time: {verdict[0].lower()}{verdict[1:]}")
    return " ".join([*sentences, design_words(meets_design, case.design)])


def _barricade_warnings(case: PourCase, computed: safety.Safety, pushed: Outcome | None, closed: Outcome) -> list[str]:
    """What the barricade's closed forms and its model warn of under the computed load, and `closed` does not."""
    by_closed_forms = closed_form.barricade_warnings(case, computed)
    by_model = [closed_form.as_a_pours_warning(note) for note in pushed.warnings] if pushed else []
    return [
        *(f"Under the computed load. {note}" for note in by_closed_forms if note not in closed.warnings),
        *(note for note in by_model if note not in (*by_closed_forms, *closed.warnings)),
    ]


def _profiles(case: PourCase, computed: safety.Safety) -> list[Profile]:
    time = computed.history.time
    closed_forms = {"consolidating": closed_form.consolidating(case, time), "fluid": closed_form.fluid(case, time)}
    return safety.profiles(time, {"computed": computed, **closed_forms})


def _pictures(log: StopeLog) -> list[Picture]:
    filled = next(frame for frame in log.frames if frame.fields.in_cells["placed"].all())
    panels = {
        "Pore pressure (kPa)": filled.fields.at_points["pore_pressure"],
        "Effective stress along the drift (kPa)": filled.fields.in_cells["stress"][:, 0],
    }
    return [log.section.picture("The stope and its drift", f"{filled.stage.capitalize()}.", panels)]
