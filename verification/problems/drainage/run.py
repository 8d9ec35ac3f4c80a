"""Drain a staged pour through its barricade, beside the rough model of Liu et al. 2020."""

from dataclasses import replace
from typing import Any

import numpy as np

import fem
from verification.backfill import ground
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
    found = model.solve(case, progress)
    comm = fem.world()
    stages = found.stages
    history = found.history
    if found.flow_lost:
        lost = replace(closed, answered=False, numerical=dict.fromkeys(_KEYS), profiles=tuple)
        remedy = "Try another mesh.size, and check the conductivities and the retention curve."
        return replace(lost, headline=f"No answer: {found.flow_lost}.", warnings=[remedy, *closed.warnings])
    if stages.lost:
        return stages.unanswered(closed, _KEYS)
    assert found.reported
    (step, fields) = found.reported
    mesh = stages.mesh
    depth = min(case.output.depth or step.height, step.height)

    def down(depths: Any) -> dict[str, Any]:
        return model.down_the_centre(stages, fields, step.height, depths)

    here = {key: float(value) for key, value in comm.bcast(mesh and down(depth)).items()}
    then = next(line for line in history if line["time"] == step.end)
    highest = max(history, key=lambda line: line["pore_pressure"])
    peak = highest["pore_pressure"]
    balance = max(line["mass_balance"] for line in history)
    where = f"at {METRES.show(depth, 4)} depth" if case.output.depth else "on the floor"
    shown = {f"{name} {where}": KILOPASCALS.show(here[key], 4) for key, name in _STRESSES.items()} | {
        "Water table depth": METRES.show(then["water_table_depth"], 4),
        "Water drained": f"{then['water_drained']:.3g} m³",
        "Force on the barricade": KILONEWTONS.show(then["barricade_force"], 4),
    }

    def profiles() -> list[Profile]:
        times = np.array([line["time"] for line in history])
        depths = np.linspace(0.1, 1, 46) * step.height
        over_time = closed_form.state(case, times)
        by_depth = closed_form.state(case, step.end, depths)
        drawn = []
        ours = down(depths)
        for key, name in _STRESSES.items():
            columns = {"days": times / 86400, "computed": [line[key] for line in history], "liu": over_time[key]}
            caption = "In the middle of the stope."
            label = f"{name} (kPa)"
            drawn.append(Profile(f"{key}_over_time", f"{name} on the floor", caption, columns, "Time (days)", label))
            columns = {"depth": depths, "computed": ours[key], "liu": by_depth[key]}
            title = f"{name} after {duration(step.end)}"
            drawn.append(Profile(f"{key}_by_depth", title, caption, columns, "Depth (m)", label, "down"))
        return drawn

    def draw() -> list[Picture]:
        panels = {
            "Pore pressure (kPa)": fields.at_points["pore_pressure"],
            "Saturation": fields.at_points["saturation"],
            "Effective vertical stress (kPa)": fields.in_cells["stress"][:, 2],
        }
        when = f"After {duration(step.end)}."
        return [stages.section.picture("The stope and its drift", when, panels, fields.in_cells["placed"])]

    rising = highest is history[-1]
    theirs = closed.closed_form["peak_pore_pressure"]["value"]
    return replace(
        closed,
        headline=f"The pore pressure on the floor {'reaches' if rising else 'peaks at'} {KILOPASCALS.show(peak, 4)}, "
        f"after {duration(highest['time'])}.{' It is still rising: set a later output.time.' * rising}",
        rows=[
            *(Row(f"{name}, after {duration(step.end)}", value, "computed here") for name, value in shown.items()),
            Row("Water not accounted for", f"{balance:.1e} of that moved", "computed here"),
        ],
        numerical={
            **here,
            **{key: then[key] for key in _AT_THE_TIME},
            "peak_pore_pressure": {"value": peak, "time": highest["time"]},
            "mass_balance": balance,
            "convergence": stages.convergence(),
        },
        comparison=f"Liu's model gives a peak of {KILOPASCALS.show(theirs, 4)}. It is a rough one, and the two are not "
        "expected to agree; the report's Method says why.",
        warnings=[_RIGID, *(f"Liu's model: {note}" for note in closed.warnings)],
        method=[_method(case, found), _WHY, stages.method()],
        tables={"history": history},
        mesh=mesh,
        frames=stages.frames,
        unknowns_per_node=4,
        profiles=profiles,
        draw=draw,
    )


def _method(case: DrainageCase, found: model.Drained) -> str:
    outlet = "the barricade, which is meshed too" if case.barricade.conductivity else "a barricade that drains freely"
    return (
        f"Half of the stope and its drift are filled in {len(found.stages.shape.lifts)} lifts, each saturated at "
        f"zero pressure. Water moves by Richards' equation with van Genuchten's curves, and leaves through {outlet}. "
        "After each step a Mohr-Coulomb skeleton, in Coulomb contact with the rock, is balanced under its weight and "
        f"Bishop's share of the pore pressure, with Khalili and Khabbaz's χ. "
        + ground.skeleton_words(ground.skeleton(case.fill))
    )
