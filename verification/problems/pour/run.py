"""Solve a pour, judge the barricade under its load over time, and push it to collapse under the worst of that load."""

from dataclasses import replace
from typing import Any

import numpy as np

import fem
from verification.backfill import drift
from verification.backfill.saturated import Saturated
from verification.backfill.stages import Stages
from verification.case.units import KILONEWTONS
from verification.failure.verdict import design_words
from verification.problems.barricade import closed_form as waste_rock
from verification.problems.barricade.run import run as push_barricade
from verification.problems.pour import closed_form, model, safety
from verification.problems.pour.case import PourCase
from verification.reporting.outcome import Outcome, Picture, Progress, Row
from verification.reporting.words import duration

_KEYS = ("lowest_safety_factor", "peak_force", "required_top_length", "saving", "barricade", "meets_design")
_OF_THE_PUSH = (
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
    (stages, table) = model.solve(case, progress)
    if stages.lost:
        return stages.unanswered(closed, _KEYS)
    columns = (np.array([line[key] for line in table]) for key in ("time", "force", "top_pressure", "base_pressure"))
    ours = safety.judge(case, safety.History(*columns))
    found = ours.summary
    time = ours.history.time
    saved = safety.saving(found, closed.closed_form["fluid"])
    peak = found["peak_force"]
    rows = [
        Row("Peak force", f"{KILONEWTONS.show(peak['value'], 4)}, after {duration(peak['time'])}", "computed here"),
        Row("Lowest safety factor under that load", safety.lowest_words(found), "computed here"),
        safety.saving_row(saved, "computed here"),
    ]
    pushed = None
    headline = f"The barricade's lowest safety factor is {safety.lowest_words(found)}."
    if case.waste_rock:
        pushed = push_barricade(
            ours.worst_barricade(case), lambda text, **how: progress(f"The barricade: {text}", **how)
        )
    result: Any = pushed and pushed.numerical and {key: pushed.numerical[key] for key in _OF_THE_PUSH}
    meets = found["lowest_safety_factor"]["value"] >= max(case.design.safety_factor, 1.0)
    meets = result["meets_design"] if meets and result else meets
    if pushed and pushed.numerical and pushed.numerical["falls_under_own_weight"]:
        headline = pushed.headline
    else:
        if pushed:
            own = pushed.headline.removesuffix(f" {design_words(result['meets_design'], case.design)}")
            headline += f" By its own model at that time: {own[0].lower()}{own[1:]}"
        headline += f" {design_words(meets, case.design)}"

    understates, comparison = drift.compare(closed.closed_form["peak_force"]["value"], peak["value"])
    passes = closed.closed_form["lowest_safety_factor"]["value"] >= 1 and bool(result) and result["verdict"] == "failed"
    comparison += " It passes a barricade that the barricade's own model fails, which is UNSAFE." * passes
    fill = Saturated.of(case.fill, case.water.unit_weight)
    stress = fem.world().bcast(stages.frames[-1].fields.in_cells["stress"][:, 2].max(initial=0.0))
    notes = [*[_DRAINS] * case.barricade.drains, *fill.warnings(stress), *closed.warnings]
    if pushed:
        said = waste_rock.warnings(ours.worst_barricade(case))
        new = (note.replace("interface.roof_gap", "barricade.roof_gap") for note in pushed.warnings if note not in said)
        notes += [f"As a case of kind barricade: {note}" for note in new]
    return replace(
        closed,
        headline=headline,
        answered=pushed is None or pushed.answered,
        rows=rows,
        numerical={
            **found,
            "saving": saved,
            "barricade": result,
            "meets_design": meets,
            "closed_form_unsafe": understates or passes,
            "convergence": stages.convergence(),
        },
        comparison=comparison,
        unsafe=understates or passes,
        warnings=notes,
        method=[
            fill.words(),
            _JUDGED.format(_OF_WASTE_ROCK if pushed else "the capacity over the mean."),
            stages.method(),
        ],
        tables={"history": [line | {"safety_factor": each} for line, each in zip(table, ours.factors, strict=True)]},
        mesh=stages.mesh,
        frames=stages.frames,
        unknowns_per_node=4,
        profiles=lambda: safety.profiles(
            time,
            {
                "computed": ours,
                "consolidating": closed_form.consolidating(case, time),
                "fluid": safety.judge(case, safety.as_a_fluid(case, time)),
            },
        ),
        draw=lambda: _pictures(stages),
    )


def _pictures(stages: Stages) -> list[Picture]:
    _, fields, stage = next(frame for frame in stages.frames if frame.fields.in_cells["placed"].all())
    panels = {
        "Pore pressure (kPa)": fields.at_points["pore_pressure"],
        "Effective stress along the drift (kPa)": fields.in_cells["stress"][:, 0],
    }
    return [stages.section.picture("The stope and its drift", f"{stage.capitalize()}.", panels)]
