"""The model of a pour: Biot's consolidation in a stope and its drift, against a rigid barricade."""

import fem
from verification.backfill import drift
from verification.backfill.saturated import Saturated, consolidate
from verification.backfill.schedule import Period
from verification.backfill.shape import Shape
from verification.backfill.stope_log import StopeLog
from verification.problems.pour.case import PourCase
from verification.problems.pour.closed_form import end_time
from verification.reporting.outcome import Commentary


def shape(case: PourCase) -> Shape:
    """The fill in the stope and the drift. A lift ends at each rest."""
    return drift.stope_with_drift(case, case.pour.rest_heights, across=6)


def solve(case: PourCase, progress: Commentary) -> tuple[StopeLog, list[dict[str, float]]]:
    """Follow the schedule, and give the load on the barricade after each period."""
    log = StopeLog(shape(case), progress, case.solver.tolerance)
    fill = Saturated.from_table(case.fill, case.water.unit_weight)
    drains = ["drift_end"] if case.barricade.drains else []
    history = []
    with fill.empty_stope(log, case.interface.friction_angle, drains) as body:

        def note_load(period: Period, fields: fem.Fields) -> None:
            water = fem.world().bcast(log.mesh and drift.water_thrust(log.mesh, fields.at_points["pore_pressure"]))
            thrust = drift.contact_thrust(body, log.shape) + water
            load = drift.thrust_summary(thrust, case.drift.height, case.drift.width)
            when = {"time": period.end, "fill_height": period.height}
            history.append({**when, **load, "water_force": float(water[0])})

        consolidate(body, log, case.pour.periods(log.shape.lifts, end_time(case)), note_load)
    return log, history
