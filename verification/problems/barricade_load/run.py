"""Fill a stope and its drift against a barricade, and read the load on it beside Li and Aubertin's."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

import fem
from verification.backfill import drift, ground
from verification.backfill.shape import Shape, require_proportion
from verification.backfill.stages import Stages
from verification.case.units import KILONEWTONS, KILOPASCALS, METRES
from verification.problems.barricade_load import closed_form
from verification.problems.barricade_load.case import LoadCase
from verification.reporting.outcome import Outcome, Picture, Profile, Progress, Row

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


@dataclass(frozen=True)
class _Solved:
    """One stope. `load` is None if a stage was lost."""

    stages: Stages
    load: dict[str, float] | None


def shape(case: LoadCase) -> Shape:
    """The stope, the drift and the barricade. A lift ends at the water's level."""
    require_proportion(case, "barricade.thickness", "drift.height")
    marks = [case.water.level] if case.water else []
    return replace(drift.shape_of(case, marks), barricade=case.barricade.thickness)


def _solve(case: LoadCase, progress: Progress, *, submerged: bool) -> _Solved:
    """Under still water the skeleton carries its buoyant weight, and the water presses on the barricade directly."""
    stope = shape(case)
    dry = ground.skeleton(case.fill)
    water = case.water if submerged else None
    level = water.level if water else 0.0
    wet = replace(dry, unit_weight=case.fill.wet_weight - water.unit_weight) if water else dry
    materials = {
        region: wet if top <= level + 1e-4 * case.fill.height else dry
        for region, top in zip(stope.regions, stope.lifts, strict=True)
    }
    slab = fem.MohrCoulomb.elastic(youngs_modulus=case.barricade.youngs_modulus, poisson_ratio=_SLAB_POISSON)
    label = f"{'Submerged' if submerged else 'Drained'}, {METRES.show(case.drift.distance)} from the brow"
    stages = Stages(stope, lambda text: progress(f"{label}: {text}"), case.solver.tolerance)
    mesh = stages.mesh
    rock = ground.surroundings(mesh, ground.wall(stope, dry, case.interface.friction_angle, case.interface.adhesion))
    rock["supports"] |= {"barricade_symmetry": "y", "barricade_rim": "xyz"}
    rock["interfaces"]["drift_end", "barricade_back"] = rock["interfaces"].pop("drift_end")
    with fem.Solid(mesh, materials=materials | {"barricade": slab}, tolerance=case.solver.tolerance, **rock) as solid:
        if not stages.fill(solid):
            return _Solved(stages, None)
        thrust = drift.contact_thrust(solid, stope)
    # The triangle of water, less any part of it above the roof.
    over = max(level - case.drift.height, 0.0)
    triangles = [level**2 / 2 - over**2 / 2, level**3 / 6 - over**2 / 2 * (case.drift.height + over / 3)]
    from_water = (water.unit_weight if water else 0.0) * case.drift.width * np.array(triangles)
    load = drift.load(thrust + from_water, case.drift.height, case.drift.width)
    progress(f"{label}: {KILONEWTONS.show(load['force'], 4)}", finished=True)
    return _Solved(stages, load | {"water_force": float(from_water[0])})


def run(case: LoadCase, progress: Progress) -> Outcome:
    """Solve the case drained, and submerged if it has water, at its own distance and at any others."""
    closed = closed_form.calc(case)
    states = ("drained", "submerged")[: 1 + bool(case.water)]
    distances = sorted({case.drift.distance, *case.output.distances})
    cases = {distance: case.changed({"drift.distance": distance}) for distance in distances}
    for each in cases.values():
        shape(each)
    others = []
    loads = {}
    for state, distance in [(state, distance) for distance in distances for state in states]:
        solved = _solve(cases[distance], progress, submerged=state == "submerged")
        if solved.load is None:
            return solved.stages.unanswered(closed, _KEYS)
        loads[state, distance] = solved.load
        if (state, distance) == (states[-1], case.drift.distance):
            own = solved
        else:
            solved.stages.frames.clear()
            others.append(solved.stages)

    forms = {distance: closed_form.calc(each).closed_form for distance, each in cases.items()}
    table: list[dict[str, Any]] = [
        {"distance": distance}
        | {f"computed_{state}": loads[state, distance]["force"] for state in states}
        | {f"li_aubertin_{state}": forms[distance][state]["force"] for state in states if forms[distance][state]}
        for distance in distances
    ]
    found = loads[states[-1], case.drift.distance]
    unsafe, comparison = drift.compare(closed.closed_form["force"], found["force"])
    shown = {
        f"Force, {state}": KILONEWTONS.show(loads[state, case.drift.distance]["force"], 4) for state in states[::-1]
    }
    shown |= {
        "Pressure at the roof, on a straight line": KILOPASCALS.show(found["top_pressure"], 4),
        "Pressure at the floor, on a straight line": KILOPASCALS.show(found["base_pressure"], 4),
    }
    columns = {name: [line[name] for line in table] for name in table[0]}
    curve = Profile("by_distance", "Load against distance", "", columns, "From the brow (m)", "Force (kN)")
    return replace(
        closed,
        headline=f"The barricade carries {KILONEWTONS.show(found['force'], 4)} from {states[-1]} fill.",
        rows=[Row(name, value, "computed here") for name, value in shown.items()],
        numerical={
            **found,
            **{state: loads.get((state, case.drift.distance)) for state in ("drained", "submerged")},
            "by_distance": table,
            "closed_form_unsafe": unsafe,
            "convergence": own.stages.convergence(others),
        },
        comparison=comparison,
        unsafe=unsafe,
        method=[_method(case, own.stages.shape), own.stages.method()],
        mesh=own.stages.mesh,
        frames=own.stages.frames,
        profiles=lambda: [curve] * (len(table) > 1),
        draw=lambda: _pictures(own),
    )


def _pictures(solved: _Solved) -> list[Picture]:
    stress = solved.stages.frames[-1].fields.in_cells["stress"]
    panels = {"Effective stress along the drift (kPa)": stress[:, 0], "Effective vertical stress (kPa)": stress[:, 2]}
    return [solved.stages.section.picture("Stresses in the fill", "Once filled.", panels)]


def _method(case: LoadCase, stope: Shape) -> str:
    return (
        "Half of the stope, the drift and the barricade are in one mesh. The fill is a Mohr-Coulomb solid in Coulomb "
        f"contact with the rock and the barricade, placed free of stress in {len(stope.lifts)} lifts that fill the "
        f"drift too. {ground.skeleton_words(ground.skeleton(case.fill))} The barricade is an elastic slab, fixed "
        "around its rim. Under water the fill has its buoyant weight, and the water's pressure is added to the load. "
        "The straight line has the same force and moment as the computed pressure."
    )
