"""The model of paste fill that drains through its barricade: Richards' flow, and the stresses that follow from it."""

import math
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import ArrayLike

import fem
import meshes
from analytical.drainage import effective_stress, fill_height
from meshes.editing.assembly import welded
from meshes.mesh.topology import Array
from verification.backfill import drift, materials
from verification.backfill.schedule import Period
from verification.backfill.shape import Shape, require_proportion
from verification.backfill.stope_log import StopeLog
from verification.case.inputs import InputError
from verification.failure.staging import StageEnd
from verification.problems.drainage.case import DrainageCase, output_time, pours, stop_times
from verification.problems.drainage.closed_form import retention
from verification.reporting.outcome import Commentary

_KEYS = drift.LengthKeys(
    stope_length="geometry.length",
    stope_width="geometry.width",
    fill_height="geometry.height",
    drift_height="barricade.height",
    drift_width="barricade.width",
    distance="barricade.distance",
)
# It only sets how much water the barricade, which starts dry, holds back.
_BARRICADE_POROSITY = 0.3
# Past the end of filling, the model follows this share of the time to fill.
_AFTERWARDS = 0.5


@dataclass
class Drained:
    """One pour. The fields are on rank 0 only.

    Attributes:
        history: a row for each period.
        reported: the state at the case's output time.
        flow_lost: why the seepage stopped early, if it did.
    """

    log: StopeLog
    history: list[dict[str, float]] = field(default_factory=list)
    reported: tuple[Period, fem.Fields] | None = None
    flow_lost: str | None = None


def shape(case: DrainageCase) -> Shape:
    """The fill in the stope and the drift. Lifts end at each rest, and at the output time."""
    if not case.fill.conductivity:
        raise InputError("fill.conductivity = 0: the model needs water that can flow; give a conductivity above 0")
    if case.barricade.conductivity:
        require_proportion(case, "barricade.thickness", "barricade.height")
    levels = [*case.pour.rest_heights, float(fill_height(pours(case), output_time(case)))]
    return drift.stope_with_drift(case, levels, _KEYS, across=6)


def _retention_curve(case: DrainageCase) -> fem.VanGenuchten:
    return fem.VanGenuchten(alpha=float(retention(case).effective_alpha), n=1 / (1 - case.retention.exponent))


def _last_time(case: DrainageCase) -> float:
    return max(output_time(case), (1 + _AFTERWARDS) * stop_times(case)[-1])


def _wetted_porosity(case: DrainageCase) -> float:
    """The barricade's pores that water can reach while the pour is followed, as a share of its volume.

    The nodes on its back fill at once, however tight it is. With all their pores they would drain the fill.
    """
    assert case.barricade.conductivity
    # Green and Ampt's wetting front, under the head of the whole fill.
    conveyed = case.barricade.conductivity * case.geometry.height * _last_time(case)
    wetted_depth = math.sqrt(2 * conveyed / _BARRICADE_POROSITY)
    return _BARRICADE_POROSITY * min(wetted_depth / case.barricade.thickness, 1.0)


def _seepage(case: DrainageCase, stope: Shape) -> fem.Seepage:
    """With a conductivity of its own the barricade is meshed too, after the fill, whose nodes keep their numbers."""
    fill = case.fill
    barricade = case.barricade
    pores = {
        "fill": fem.Porous(conductivity=fill.conductivity, retention=_retention_curve(case), porosity=fill.porosity)
    }
    if barricade.conductivity:
        pores["barricade"] = fem.Porous(conductivity=barricade.conductivity, porosity=_wetted_porosity(case))
    mesh = replace(stope, barricade=barricade.thickness if barricade.conductivity else None).mesh()
    outlet = {"barricade_face" if barricade.conductivity else "drift_end": fem.SeepageFace()}
    return fem.Seepage(mesh and welded(mesh), materials=pores, boundaries=outlet, unplaced=["fill"])


def solve(case: DrainageCase, progress: Commentary) -> Drained:
    """Follow the pour. The water moves in a rigid skeleton, which then carries the weight and the pore pressure."""
    stope = shape(case)
    log = StopeLog(stope, progress, case.solver.tolerance)
    reported_time = output_time(case)
    periods = list(case.pour.periods(stope.lifts, _last_time(case), also=reported_time))
    reported = min(periods, key=lambda period: abs(period.end - reported_time))
    fill = materials.skeleton(case.fill)
    contact = materials.rock_contact(stope, fill, case.interface.friction_angle, case.interface.adhesion)
    rock = materials.empty_stope(log.mesh, contact)
    with (
        _seepage(case, stope) as seepage,
        fem.Solid(log.mesh, materials={"fill": fill}, tolerance=log.tolerance, **rock) as solid,
    ):
        seepage.start()
        draining = _Draining(case, Drained(log), seepage, solid, reported)
        log.solve_in_turn(periods, draining.advance, draining.note)
    return draining.result


class _Draining:
    """The water and the skeleton, taken through one period after another."""

    def __init__(
        self, case: DrainageCase, result: Drained, seepage: fem.Seepage, solid: fem.Solid, reported: Period
    ) -> None:
        self.result = result
        self._case = case
        self._seepage = seepage
        self._solid = solid
        self._reported = reported
        self._water_poured = 0.0
        self._load = np.zeros(())
        self._flow: fem.Flow | None = None

    def advance(self, period: Period) -> StageEnd | None:
        """Place any lift, let the water move, and balance the skeleton. Gives None if the seepage is lost."""
        case = self._case
        solid = self._solid
        if period.lift:
            # Fresh fill is saturated, at zero pressure.
            self._water_poured += self._seepage.place(period.lift, lambda points, _: points[:, 2])
            solid.place(period.lift)
        try:
            *_, self._flow = self._seepage.advance(period.end)
        except fem.NotConvergedError as error:
            self.result.flow_lost = str(error)
            return None
        water = _water_fields(case, self.result.log.mesh, self._seepage.fields())
        weight_drained = case.water.unit_weight * case.fill.porosity * (1 - water["saturation"])
        share_left = 1 - weight_drained / case.fill.unit_weight
        load = solid.scaled(solid.weight(), share_left) + solid.pore_pressure(water["bishop_pressure"])
        step = solid.settle(load - self._load, reset=False)
        self._load = load
        fields = solid.fields()
        return StageEnd(step, replace(fields, at_points={**fields.at_points, **water}))

    def note(self, period: Period, fields: fem.Fields) -> None:
        """Add the period's row to the history."""
        assert self._flow
        log = self.result.log
        if period is self._reported:
            self.result.reported = (period, fields)
        floor = fem.world().bcast(log.mesh and _on_the_floor(log, fields, period.height))
        water = fem.world().bcast(log.mesh and drift.water_thrust(log.mesh, fields.at_points["bishop_pressure"]))
        thrust = drift.contact_thrust(self._solid, log.shape) + water
        self.result.history.append(
            {
                "time": period.end,
                "fill_height": period.height,
                **floor,
                "barricade_force": float(thrust[0]),
                # Half of the stope is meshed.
                "water_poured": 2 * self._water_poured,
                "water_drained": 2 * sum(self._flow.volume.values()),
                "water_stored": 2 * self._seepage.stored(),
                "discharge": 2 * sum(self._flow.discharge.values()),
                "mass_balance": self._flow.mass_balance,
            }
        )


def _water_fields(case: DrainageCase, mesh: meshes.Mesh | None, seepage: fem.Fields) -> dict[str, Array]:
    """At the fill's nodes. Bishop's pressure is the pore pressure times χ."""
    fill_nodes = len(mesh.points) if mesh else 0
    head = seepage.at_points["pressure_head"][:fill_nodes]
    pore_pressure = case.water.unit_weight * head
    return {
        "pore_pressure": pore_pressure,
        "bishop_pressure": -np.asarray(effective_stress(0.0, pore_pressure, retention(case))),
        "saturation": _retention_curve(case).saturation(head),
    }


def down_the_centre(log: StopeLog, fields: fem.Fields, height: float, depths: ArrayLike) -> dict[str, Array]:
    """The pore pressure and the vertical stresses in fill of that `height`, by their summary keys; on rank 0."""
    heights = height - np.asarray(depths)
    effective = log.section.in_cells(fields.in_cells["stress"][:, 2], 0.0, heights, up_to=height)
    bishop_pressure = log.section.at_nodes(fields.at_points["bishop_pressure"], 0.0, heights)
    return {
        "pore_pressure": log.section.at_nodes(fields.at_points["pore_pressure"], 0.0, heights),
        "vertical_stress": effective + bishop_pressure,
        "effective_vertical_stress": effective,
    }


def _on_the_floor(log: StopeLog, fields: fem.Fields, height: float) -> dict[str, float]:
    """The water table's depth, and the stresses in the middle of the floor."""
    depths = height - np.array([0.0, *(top for top in log.shape.lifts if top <= height)])
    profiles = down_the_centre(log, fields, height, depths)
    on_the_floor = {key: float(profile[0]) for key, profile in profiles.items()}
    return {"water_table_depth": _water_table_depth(depths, profiles["pore_pressure"]), **on_the_floor}


def _water_table_depth(depths: Array, pore_pressure: Array) -> float:
    """The highest level under which the centre line is all under pressure. Both arrays run from the floor up."""
    in_suction = np.flatnonzero(pore_pressure < 0)
    if not len(in_suction):
        return 0.0
    either_side = [in_suction[0], max(in_suction[0] - 1, 0)]
    return float(np.interp(0.0, pore_pressure[either_side], depths[either_side]))
