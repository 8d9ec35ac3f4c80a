"""Drain a staged pour through its barricade, beside the rough model of Liu et al. 2020."""

from dataclasses import replace

import numpy as np

import fem
from verification.backfill import materials
from verification.case.units import KILONEWTONS, KILOPASCALS, METRES
from verification.problems.drainage import closed_form, model
from verification.problems.drainage.case import DrainageCase
from verification.reporting.outcome import Outcome, Picture, Profile, Progress, Row
from verification.reporting.words import duration

_STRESSES = {
    "pore_pressure": "Pore pressure",
    "vertical_stress": "Total vertical stress",
    "effective_vertical_stress": "Effective vertical stress",
}
_AT_THE_TIME = ("time", "fill_height", "water_table_depth", "barricade_force", "water_drained", "water_stored")
_KEYS = (*_STRESSES, *_AT_THE_TIME, "peak_pore_pressure", "mass_balance")
_RIGID = (
    "The water moves in a rigid skeleton, so there is no excess pore pressure, and suction holds the fill up from the "
    "start. Fresh paste consolidates and presses far harder: size a barricade with `stopelab new pour`, not with this."
)
_WHY = (
    "Liu's model drops the whole head across the barricade's thickness at the fill's conductivity, keeps the pressure "
    "hydrostatic, and lets the water table fall by the volume drained, as if the stope were all pores. Here the water "
    "must flow through the fill to reach the barricade, and it comes out of the pores by the retention curve, so a "
    "little drainage makes much suction. Its walls grip on total stress, and these on Bishop's effective stress."
)


def run(case: DrainageCase, progress: Progress) -> Outcome:
    """Follow the pour, and report its state at the output time."""
    closed = closed_form.calc(case)
    drained = model.solve(case, progress)
    log = drained.log
    if drained.flow_lost:
        remedy = "Try another mesh.size, and check the conductivities and the retention curve."
        return log.stopped(closed, _KEYS, drained.flow_lost, remedy)
    if log.lost:
        return log.unanswered(closed, _KEYS)
    assert drained.reported
    period, fields = drained.reported
    depth = min(case.output.depth or period.height, period.height)
    at_depth = fem.world().bcast(log.mesh and model.down_the_centre(log, fields, period.height, depth))
    stresses = {key: float(stress) for key, stress in at_depth.items()}
    history = drained.history
    reported = next(row for row in history if row["time"] == period.end)
    peak = max(history, key=lambda row: row["pore_pressure"])
    mass_balance = max(row["mass_balance"] for row in history)

    where = f"at {METRES.show(depth, 4)} depth" if case.output.depth else "on the floor"
    shown = {f"{name} {where}": KILOPASCALS.show(stresses[key], 4) for key, name in _STRESSES.items()}
    shown["Water table depth"] = METRES.show(reported["water_table_depth"], 4)
    shown["Water drained"] = f"{reported['water_drained']:.3g} m³"
    shown["Force on the barricade"] = KILONEWTONS.show(reported["barricade_force"], 4)
    lius_peak = KILOPASCALS.show(closed.closed_form["peak_pore_pressure"]["value"], 4)
    return replace(
        closed,
        headline=_headline(peak, still_rising=peak is history[-1]),
        rows=[
            *(Row(f"{name}, after {duration(period.end)}", text, "computed here") for name, text in shown.items()),
            Row("Water not accounted for", f"{mass_balance:.1e} of that moved", "computed here"),
        ],
        numerical={
            **stresses,
            **{key: reported[key] for key in _AT_THE_TIME},
            "peak_pore_pressure": {"value": peak["pore_pressure"], "time": peak["time"]},
            "mass_balance": mass_balance,
            "convergence": log.convergence(),
        },
        comparison=f"Liu's model gives a peak of {lius_peak}. It is a rough one, and the two are not expected to "
        "agree; the report's Method says why.",
        warnings=[_RIGID, *(f"Liu's model: {note}" for note in closed.warnings)],
        method=[_method(case, len(log.shape.lifts)), _WHY, log.method()],
        tables={"history": history},
        mesh=log.mesh,
        frames=log.frames,
        unknowns_per_node=4,
        profiles=lambda: _profiles(case, drained),
        draw=lambda: _pictures(drained),
    )


def _headline(peak: dict[str, float], *, still_rising: bool) -> str:
    shown = f"{KILOPASCALS.show(peak['pore_pressure'], 4)}, after {duration(peak['time'])}"
    if still_rising:
        return f"The pore pressure on the floor reaches {shown}. It is still rising: set a later output.time."
    return f"The pore pressure on the floor peaks at {shown}."


def _profiles(case: DrainageCase, drained: model.Drained) -> list[Profile]:
    assert drained.reported
    period, fields = drained.reported
    times = np.array([row["time"] for row in drained.history])
    depths = np.linspace(0.1, 1, 46) * period.height
    liu_over_time = closed_form.state(case, times)
    liu_by_depth = closed_form.state(case, period.end, depths)
    by_depth = model.down_the_centre(drained.log, fields, period.height, depths)
    caption = "In the middle of the stope."
    profiles = []
    for key, name in _STRESSES.items():
        label = f"{name} (kPa)"
        over_time = [row[key] for row in drained.history]
        columns = {"days": times / 86400, "computed": over_time, "liu": liu_over_time[key]}
        profiles.append(Profile(f"{key}_over_time", f"{name} on the floor", caption, columns, "Time (days)", label))
        columns = {"depth": depths, "computed": by_depth[key], "liu": liu_by_depth[key]}
        title = f"{name} after {duration(period.end)}"
        profiles.append(Profile(f"{key}_by_depth", title, caption, columns, "Depth (m)", label, "down"))
    return profiles


def _pictures(drained: model.Drained) -> list[Picture]:
    assert drained.reported
    period, fields = drained.reported
    panels = {
        "Pore pressure (kPa)": fields.at_points["pore_pressure"],
        "Saturation": fields.at_points["saturation"],
        "Effective vertical stress (kPa)": fields.in_cells["stress"][:, 2],
    }
    when = f"After {duration(period.end)}."
    return [drained.log.section.picture("The stope and its drift", when, panels, fields.in_cells["placed"])]


def _method(case: DrainageCase, lifts: int) -> str:
    outlet = "the barricade, which is meshed too" if case.barricade.conductivity else "a barricade that drains freely"
    return (
        f"Half of the stope and its drift are filled in {lifts} lifts, each saturated at zero pressure. Water moves "
        f"by Richards' equation with van Genuchten's curves, and leaves through {outlet}. After each step a "
        "Mohr-Coulomb skeleton, in Coulomb contact with the rock, is balanced under its weight and Bishop's share of "
        f"the pore pressure, with Khalili and Khabbaz's χ. {materials.describe_skeleton(materials.skeleton(case.fill))}"
    )
