"""The model of paste fill that drains through its barricade: Richards' flow, and the stresses that follow from it."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

import fem
import meshes
from analytical.drainage import effective_stress, fill_height
from meshes.editing.assembly import welded
from verification.backfill import drift, ground
from verification.backfill.schedule import Step
from verification.backfill.section import Array
from verification.backfill.shape import Shape, require_proportion
from verification.backfill.stages import Stages
from verification.case.inputs import InputError
from verification.problems.drainage.case import DrainageCase, output_time, stages, stops
from verification.problems.drainage.closed_form import retention

_KEYS = (
    "geometry.length",
    "geometry.width",
    "geometry.height",
    "barricade.height",
    "barricade.width",
    "barricade.distance",
)
# It only sets how much water the barricade holds back.
_BARRICADE_POROSITY = 0.3
# Past the end of filling, the model follows this share of the time to fill.
_AFTERWARDS = 0.5


@dataclass
class Drained:
    """One pour. `history` has a row for each step, and `reported` is the state at the case's output time.

    The fields are on rank 0 only.
    """

    stages: Stages
    history: list[dict[str, float]] = field(default_factory=list)
    reported: tuple[Step, fem.Fields] | None = None
    flow_lost: str | None = None


def shape(case: DrainageCase) -> Shape:
    """The fill in the stope and the drift. Lifts end at each rest, and at the output time."""
    if not case.fill.conductivity:
        raise InputError("fill.conductivity = 0: the model needs water that can flow; give a conductivity above 0")
    if case.barricade.conductivity:
        require_proportion(case, "barricade.thickness", "barricade.height")
    marks = [*case.pour.rest_heights, float(fill_height(stages(case), output_time(case)))]
    return drift.shape_of(case, marks, _KEYS, across=6)


def _curve(case: DrainageCase) -> fem.VanGenuchten:
    return fem.VanGenuchten(alpha=float(retention(case).effective_alpha), n=1 / (1 - case.retention.exponent))


def _seepage(case: DrainageCase, stope: Shape) -> fem.Seepage:
    """With a conductivity of its own the barricade is meshed too, after the fill, whose nodes keep their numbers."""
    fill = case.fill
    wall = case.barricade
    materials = {"fill": fem.Porous(conductivity=fill.conductivity, retention=_curve(case), porosity=fill.porosity)}
    if wall.conductivity:
        materials["barricade"] = fem.Porous(conductivity=wall.conductivity, porosity=_BARRICADE_POROSITY)
    mesh = replace(stope, barricade=wall.thickness if wall.conductivity else None).mesh()
    outlet = {"barricade_face" if wall.conductivity else "drift_end": fem.SeepageFace()}
    return fem.Seepage(mesh and welded(mesh), materials=materials, boundaries=outlet, unplaced=["fill"])


def solve(case: DrainageCase, tell: Callable[[str], None]) -> Drained:
    """Follow the pour. The water moves in a rigid skeleton, which then carries the weight and the pore pressure."""
    stope = shape(case)
    fill = ground.skeleton(case.fill)
    comm = fem.world()
    tolerance = case.solver.tolerance
    found = Drained(Stages(stope, tell, tolerance))
    mesh = found.stages.mesh
    when = output_time(case)
    steps = list(case.pour.steps(stope.lifts, max(when, (1 + _AFTERWARDS) * stops(case)[-1]), also=when))
    nearest = min(steps, key=lambda step: abs(step.end - when))
    rock = ground.surroundings(mesh, ground.wall(stope, fill, case.interface.friction_angle, case.interface.adhesion))
    with (
        _seepage(case, stope) as seepage,
        fem.Solid(mesh, materials={"fill": fill}, tolerance=tolerance, **rock) as solid,
    ):
        seepage.start()
        poured = 0.0
        held = np.zeros(())
        for step in steps:
            if step.lift:
                # Fresh fill is saturated, at zero pressure.
                poured += seepage.place(step.lift, lambda points, _: points[:, 2])
                solid.place(step.lift)
            try:
                *_, flow = seepage.advance(step.end)
            except fem.NotConvergedError as error:
                found.flow_lost = str(error)
                break
            water = _water(case, mesh, seepage.fields())
            lightened = 1 - case.water.unit_weight * case.fill.porosity * (1 - water["saturation"]) / fill.unit_weight
            load = solid.scaled(solid.weight(), lightened) + solid.pore_pressure(water["bishop_pressure"])
            solved = solid.settle(load - held, reset=False)
            held = load
            fields = solid.fields()
            fields = replace(fields, at_points={**fields.at_points, **water})
            if not found.stages.kept(solved, step.words, fields):
                break
            found.reported = (step, fields) if step is nearest else found.reported
            state = comm.bcast(mesh and _on_the_floor(found.stages, fields, step))
            force = drift.contact_thrust(solid, stope)[0] + state.pop("water_force")
            # Both halves of the stope.
            volumes = {"water_poured": 2 * poured, "water_drained": 2 * sum(flow.volume.values())}
            volumes |= {"water_stored": 2 * seepage.stored(), "discharge": 2 * sum(flow.discharge.values())}
            line = {"time": step.end, "fill_height": step.height, **state, "barricade_force": float(force)}
            found.history.append(line | volumes | {"mass_balance": flow.mass_balance})
    return found


def _water(case: DrainageCase, mesh: meshes.Mesh | None, fields: fem.Fields) -> dict[str, Array]:
    """At the fill's nodes. Bishop's pressure is the pore pressure times χ."""
    head = fields.at_points["pressure_head"][: len(mesh.points) if mesh else 0]
    pore = case.water.unit_weight * head
    bishop = -np.asarray(effective_stress(0.0, pore, retention(case)))
    return {"pore_pressure": pore, "bishop_pressure": bishop, "saturation": _curve(case).saturation(head)}


def down_the_centre(stages: Stages, fields: fem.Fields, height: float, depths: Any) -> dict[str, Array]:
    """The pore pressure and the vertical stresses in fill of that `height`, by their summary keys."""
    section = stages.section
    heights = height - np.asarray(depths)
    effective = section.in_cells(fields.in_cells["stress"][:, 2], 0.0, heights, up_to=height)
    pore, bishop = (
        section.at_nodes(fields.at_points[key], 0.0, heights) for key in ("pore_pressure", "bishop_pressure")
    )
    return {"pore_pressure": pore, "vertical_stress": effective + bishop, "effective_vertical_stress": effective}


def _on_the_floor(stages: Stages, fields: fem.Fields, step: Step) -> dict[str, float]:
    assert stages.mesh
    depths = step.height - np.array([0.0, *(top for top in stages.shape.lifts if top <= step.height)])
    down = down_the_centre(stages, fields, step.height, depths)
    pore = down["pore_pressure"]
    # The highest level under which the centre line is all under pressure.
    dry = int(np.argmax(pore < 0)) if (pore < 0).any() else None
    table = 0.0 if dry is None else np.interp(0.0, pore[: dry + 1][::-1][:2], depths[: dry + 1][::-1][:2])
    return {
        "water_table_depth": float(table),
        **{key: float(values[0]) for key, values in down.items()},
        "water_force": float(drift.water_thrust(stages.mesh, fields.at_points["bishop_pressure"])[0]),
    }
