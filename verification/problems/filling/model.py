"""The model of slurry that consolidates as it rises."""

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

import fem
from meshes.mesh.topology import Array
from verification.backfill.saturated import Saturated, consolidate
from verification.backfill.schedule import Period, Schedule
from verification.backfill.shape import MOST_LIFTS, Shape, equal_lifts, require_proportion
from verification.backfill.stope_log import StopeLog
from verification.problems.filling.case import FillingCase
from verification.reporting.outcome import Commentary

# The first lift's thickness over the mean. Slow consolidation keeps to a thin layer on the base.
_FIRST_LIFT = 0.15


@dataclass(frozen=True)
class Filled:
    """One stope at the end of filling, and its highest pore pressure after each lift."""

    log: StopeLog
    history: list[dict[str, float]]

    def up_the_centre(self, elevations: ArrayLike, offset: float = 0.0) -> dict[str, Array]:
        """The pore pressure and the stresses at an offset from the centre line, by their summary keys; on rank 0."""
        section = self.log.section
        fields = self.log.last_fields
        pore_pressure = section.at_nodes(fields.at_points["pore_pressure"], offset, elevations)
        stress = section.in_cells(fields.in_cells["stress"], offset, elevations)
        effective = {"vertical_stress": stress[..., 2], "horizontal_stress": stress[..., 0]}
        return {
            "pore_pressure": pore_pressure,
            **{key: component + pore_pressure for key, component in effective.items()},
            **{f"effective_{key}": component for key, component in effective.items()},
        }

    @property
    def levels(self) -> Array:
        """The height of each plane of nodes."""
        return np.append(0.0, self.log.shape.layer_by_layer().lifts)


def shape(case: FillingCase) -> Shape:
    """Mirrored about the centre line. By default each layer of cells is a lift, and they thicken upwards."""
    height = case.geometry.height
    width = case.geometry.width
    length = case.geometry.length
    require_proportion(case, "geometry.height", "geometry.width", "geometry.length")
    usual_size = max(min(min(width, length or width) / 6, height / 25), height / 60)
    # Wide stopes, and those in 3D, would otherwise have too many cells for so many lifts.
    if length:
        usual_size = max(usual_size, math.sqrt(width * length) / 12, height / 30)
    else:
        usual_size = max(usual_size, width / 100)
    size = min(case.mesh.size or usual_size, height / 4)
    count = min(math.ceil((2 - _FIRST_LIFT) * height / size), MOST_LIFTS + 1)
    shares = np.linspace(0, 1, count + 1)[1:]
    graded = (height * shares * (_FIRST_LIFT + (1 - _FIRST_LIFT) * shares)).tolist()
    lifts = equal_lifts(height, case.fill.lifts) if case.fill.lifts else [*graded[:-1], height]
    return Shape(width=width, length=length, lifts=lifts, size=size, half_width=True).checked()


def solve(case: FillingCase, progress: Commentary, *, smooth: bool = False) -> Filled:
    """Pour every lift. `smooth` takes the friction off the walls, which leaves one dimension to solve."""
    stope = shape(case)
    if smooth:
        stope = replace(stope, width=4 * stope.size, length=None)
    log = StopeLog(stope, progress, case.solver.tolerance)
    history = []

    def note_peak(period: Period, fields: fem.Fields) -> None:
        peak = fem.world().bcast(fields.at_points["pore_pressure"].max(initial=0.0))
        history.append({"time": period.end, "fill_height": period.height, "peak_pore_pressure": peak})

    fill = Saturated.from_table(case.fill, case.water.unit_weight)
    wall_angle = 0.0 if smooth else case.interface.friction_angle
    drains = ["floor"] if case.base.pervious else []
    with fill.empty_stope(log, wall_angle, drains) as body:
        consolidate(body, log, Schedule(rate=(case.pour.rate,)).periods(stope.lifts, until=0.0), note_peak)
    return Filled(log, history)
