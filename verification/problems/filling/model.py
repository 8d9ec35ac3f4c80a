"""The model of slurry that consolidates as it rises."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

import fem
from verification.backfill.saturated import Saturated
from verification.backfill.schedule import Schedule
from verification.backfill.section import Array
from verification.backfill.shape import MOST_LIFTS, Shape, equal_lifts, require_proportion
from verification.backfill.stages import Stages
from verification.problems.filling.case import FillingCase

# The first lift's thickness over the mean. Slow consolidation keeps to a thin layer on the base.
_FIRST_LIFT = 0.15


@dataclass(frozen=True)
class Filled:
    """One stope at the end of filling, and its highest pore pressure after each lift."""

    stages: Stages
    history: list[dict[str, float]]

    def up_the_centre(self, elevations: Any, offset: float = 0.0) -> dict[str, Array]:
        """The pore pressure and the stresses at an offset from the centre line, by their summary keys; on rank 0."""
        section = self.stages.section
        fields = self.stages.frames[-1].fields
        pore = section.at_nodes(fields.at_points["pore_pressure"], offset, elevations)
        stress = section.in_cells(fields.in_cells["stress"], offset, elevations)
        effective = {"vertical_stress": stress[..., 2], "horizontal_stress": stress[..., 0]}
        return {
            "pore_pressure": pore,
            **{key: each + pore for key, each in effective.items()},
            **{f"effective_{key}": each for key, each in effective.items()},
        }

    @property
    def levels(self) -> Array:
        """The height of each plane of nodes."""
        return np.append(0.0, self.stages.shape.layer_by_layer().lifts)


def shape(case: FillingCase) -> Shape:
    """Mirrored about the centre line. By default each layer of cells is a lift, and they thicken upwards."""
    height = case.geometry.height
    width = case.geometry.width
    length = case.geometry.length
    require_proportion(case, "geometry.height", "geometry.width", "geometry.length")
    usual = max(min(min(width, length or width) / 6, height / 25), height / 60)
    # Wide stopes, and those in 3D, would otherwise have too many cells for so many lifts.
    usual = max(usual, math.sqrt(width * length) / 12, height / 30) if length else max(usual, width / 100)
    size = min(case.mesh.size or usual, height / 4)
    shares = np.linspace(0, 1, min(math.ceil((2 - _FIRST_LIFT) * height / size), MOST_LIFTS + 1) + 1)[1:]
    graded = (height * shares * (_FIRST_LIFT + (1 - _FIRST_LIFT) * shares)).tolist()
    lifts = equal_lifts(height, case.fill.lifts) if case.fill.lifts else [*graded[:-1], height]
    return Shape(width=width, length=length, lifts=lifts, size=size, half_width=True).checked()


def solve(case: FillingCase, tell: Callable[[str], None], *, smooth: bool = False) -> Filled:
    """Pour every lift. `smooth` takes the friction off the walls, which leaves one dimension to solve."""
    stope = shape(case)
    tolerance = case.solver.tolerance
    if smooth:
        stope = replace(stope, width=4 * stope.size, length=None)
    history: list[dict[str, float]] = []
    stages = Stages(stope, tell, tolerance)
    fill = Saturated.of(case.fill, case.water.unit_weight)
    wall_angle = 0.0 if smooth else case.interface.friction_angle
    with fill.body(stages, wall_angle, ["floor"] * case.base.pervious) as body:
        for step in Schedule(rate=(case.pour.rate,)).steps(stope.lifts, until=0.0):
            assert step.lift
            (solved,) = body.pour(step.lift, step.end - step.start)
            fields = body.fields()
            if not stages.kept(solved, step.words, fields):
                break
            peak = fem.world().bcast(fields.at_points["pore_pressure"].max(initial=0.0))
            history.append({"time": step.end, "fill_height": step.height, "peak_pore_pressure": peak})
    return Filled(stages, history)
