"""Fill a stope and its drift against a barricade, and read the load on it beside Li and Aubertin's."""

from dataclasses import replace
from itertools import product

import numpy as np

import fem
from meshes.mesh.topology import Array
from verification.backfill import drift, materials
from verification.backfill.shape import Shape, require_proportion
from verification.backfill.stope_log import StopeLog
from verification.case.units import KILONEWTONS, KILOPASCALS, METRES
from verification.problems.barricade_load import closed_form
from verification.problems.barricade_load.case import Drift, LoadCase, StandingWater
from verification.reporting.outcome import Outcome, Picture, Profile, Progress, Row, labelled

_KEYS = (
    "force",
    "mean_pressure",
    "top_pressure",
    "base_pressure",
    "water_force",
    "drained",
    "submerged",
    "by_distance",
)
_SLAB_POISSON = 0.2


def shape(case: LoadCase) -> Shape:
    """The stope, the drift and the barricade. A lift ends at the water's level."""
    require_proportion(case, "barricade.thickness", "drift.height")
    levels = [case.water.level] if case.water else []
    return replace(drift.stope_with_drift(case, levels), barricade=case.barricade.thickness)


def _solve(case: LoadCase, progress: Progress, *, submerged: bool) -> tuple[StopeLog, dict[str, float] | None]:
    """Fill one stope, and give the load on its barricade unless a stage was lost.

    Under still water the skeleton carries its buoyant weight, and the water presses on the barricade directly.
    """
    stope = shape(case)
    dry = materials.skeleton(case.fill)
    by_region = {lift.region: dry for lift in stope.named_lifts}
    water_thrust = np.zeros(2)
    if submerged and case.water:
        buoyant = replace(dry, unit_weight=case.fill.wet_weight - case.water.unit_weight)
        level = case.water.level + 1e-4 * case.fill.height
        by_region |= {lift.region: buoyant for lift in stope.named_lifts if lift.top <= level}
        water_thrust = _hydrostatic_thrust(case.water, case.drift)
    by_region["barricade"] = fem.MohrCoulomb.elastic(
        youngs_modulus=case.barricade.youngs_modulus, poisson_ratio=_SLAB_POISSON
    )
    label = f"{'Submerged' if submerged else 'Drained'}, {METRES.show(case.drift.distance)} from the brow"
    log = StopeLog(stope, labelled(progress, f"{label}: "), case.solver.tolerance)
    contact = materials.rock_contact(stope, dry, case.interface.friction_angle, case.interface.adhesion)
    rock = materials.empty_stope(log.mesh, contact)
    rock["supports"] |= {"barricade_symmetry": "y", "barricade_rim": "xyz"}
    rock["interfaces"]["drift_end", "barricade_back"] = rock["interfaces"].pop("drift_end")
    with fem.Solid(log.mesh, materials=by_region, tolerance=case.solver.tolerance, **rock) as solid:
        if not log.place_lifts(solid):
            return log, None
        thrust = drift.contact_thrust(solid, stope) + water_thrust
    load = drift.thrust_summary(thrust, case.drift.height, case.drift.width)
    progress(f"{label}: {KILONEWTONS.show(load['force'], 4)}", finished=True)
    return log, load | {"water_force": float(water_thrust[0])}


def _hydrostatic_thrust(water: StandingWater, opening: Drift) -> Array:
    """The force and the moment about the floor of the triangle of water, less any part of it above the roof."""
    above_roof = max(water.level - opening.height, 0.0)
    area = water.level**2 / 2 - above_roof**2 / 2
    first_moment = water.level**3 / 6 - above_roof**2 / 2 * (opening.height + above_roof / 3)
    return np.asarray(water.unit_weight * opening.width * np.array([area, first_moment]))


def run(case: LoadCase, progress: Progress) -> Outcome:
    """Solve the case drained, and submerged if it has water, at its own distance and at any others."""
    closed = closed_form.calc(case)
    states = ("drained", "submerged") if case.water else ("drained",)
    distances = sorted({case.drift.distance, *case.output.distances})
    variants = {distance: case.changed({"drift.distance": distance}) for distance in distances}
    # Refuse any of them before the first is solved.
    for variant in variants.values():
        shape(variant)
    leading = (states[-1], case.drift.distance)
    logs = {}
    loads = {}
    for distance, state in product(distances, states):
        log, load = _solve(variants[distance], progress, submerged=state == "submerged")
        if load is None:
            return log.unanswered(closed, _KEYS)
        if (state, distance) != leading:
            log.frames.clear()
        logs[state, distance] = log
        loads[state, distance] = load

    by_distance = []
    for distance, variant in variants.items():
        li_aubertin = closed_form.calc(variant).closed_form
        row = {"distance": distance}
        row |= {f"computed_{state}": loads[state, distance]["force"] for state in states}
        row |= {f"li_aubertin_{state}": li_aubertin[state]["force"] for state in states if li_aubertin[state]}
        by_distance.append(row)
    log = logs.pop(leading)
    load = loads[leading]
    unsafe, comparison = drift.compare_forces(closed.closed_form["force"], load["force"])
    forces = {state: loads[state, case.drift.distance]["force"] for state in reversed(states)}
    shown = {f"Force, {state}": KILONEWTONS.show(force, 4) for state, force in forces.items()}
    shown["Pressure at the roof, on a straight line"] = KILOPASCALS.show(load["top_pressure"], 4)
    shown["Pressure at the floor, on a straight line"] = KILOPASCALS.show(load["base_pressure"], 4)
    return replace(
        closed,
        headline=f"The barricade carries {KILONEWTONS.show(load['force'], 4)} from {states[-1]} fill.",
        rows=[Row(name, text, "computed here") for name, text in shown.items()],
        numerical={
            **load,
            **{state: loads.get((state, case.drift.distance)) for state in ("drained", "submerged")},
            "by_distance": by_distance,
            "closed_form_unsafe": unsafe,
            "convergence": log.convergence(list(logs.values())),
        },
        comparison=comparison,
        unsafe=unsafe,
        method=[_method(case, log.shape), log.method()],
        mesh=log.mesh,
        frames=log.frames,
        profiles=lambda: _profiles(by_distance),
        draw=lambda: _pictures(log),
    )


def _profiles(by_distance: list[dict[str, float]]) -> list[Profile]:
    if len(by_distance) == 1:
        return []
    columns = {name: [row[name] for row in by_distance] for name in by_distance[0]}
    return [Profile("by_distance", "Load against distance", "", columns, "From the brow (m)", "Force (kN)")]


def _pictures(log: StopeLog) -> list[Picture]:
    stress = log.last_fields.in_cells["stress"]
    panels = {"Effective stress along the drift (kPa)": stress[:, 0], "Effective vertical stress (kPa)": stress[:, 2]}
    return [log.section.picture("Stresses in the fill", "Once filled.", panels)]


def _method(case: LoadCase, stope: Shape) -> str:
    fill = materials.skeleton(case.fill)
    return (
        "Half of the stope, the drift and the barricade are in one mesh. The fill is a Mohr-Coulomb solid in Coulomb "
        f"contact with the rock and the barricade, placed free of stress in {len(stope.lifts)} lifts that fill the "
        f"drift too. {materials.describe_skeleton(fill)} The barricade is an elastic slab, fixed "
        "around its rim. Under water the fill has its buoyant weight, and the water's pressure is added to the load. "
        "The straight line has the same force and moment as the computed pressure."
    )
