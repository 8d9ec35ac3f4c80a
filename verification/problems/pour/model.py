"""The model of a pour: Biot's consolidation in a stope and its drift, against a rigid barricade."""

from collections.abc import Callable

import fem
from verification.backfill import drift
from verification.backfill.saturated import Saturated
from verification.backfill.shape import Shape
from verification.backfill.stages import Stages
from verification.problems.pour.case import PourCase
from verification.problems.pour.closed_form import end_time

# A rest's steps are long, so each is solved in this many parts.
_PARTS = 3


def shape(case: PourCase) -> Shape:
    """The fill in the stope and the drift. A lift ends at each rest."""
    return drift.shape_of(case, case.pour.rest_heights, across=6)


def solve(case: PourCase, tell: Callable[[str], None]) -> tuple[Stages, list[dict[str, float]]]:
    """Follow the schedule, and give the load on the barricade after each step."""
    stope = shape(case)
    fill = Saturated.of(case.fill, case.water.unit_weight)
    history = []
    stages = Stages(stope, tell, case.solver.tolerance)
    with fill.body(stages, case.interface.friction_angle, ["drift_end"] * case.barricade.drains) as body:
        for step in case.pour.steps(stope.lifts, end_time(case)):
            length = step.end - step.start
            parts = body.pour(step.lift, length) if step.lift else body.advance(length, steps=_PARTS)
            solved = max(parts, key=lambda part: part.force_ratio)
            fields = body.fields()
            if not stages.kept(solved, step.words, fields):
                break
            water = fem.world().bcast(
                stages.mesh and drift.water_thrust(stages.mesh, fields.at_points["pore_pressure"])
            )
            load = drift.load(drift.contact_thrust(body, stope) + water, case.drift.height, case.drift.width)
            history.append({"time": step.end, "fill_height": step.height, **load, "water_force": float(water[0])})
    return stages, history
