"""Saturated fill as Biot's model takes it, and a pour of it."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

import fem
from verification.backfill import materials
from verification.backfill.consolidating import ConsolidatingFill
from verification.backfill.schedule import Period
from verification.backfill.stope_log import StopeLog
from verification.failure.staging import StageEnd

# In kPa. Where only c_v is given, this scales the displacements and nothing else.
_USUAL_MODULUS = 1e4
_LARGE_STRAIN = 0.1
# A rest's periods are long, so each is solved in this many steps.
_STEPS_AT_REST = 3


@dataclass(frozen=True)
class Saturated:
    """The skeleton, the conductivity, and the c_v that they come to in one dimension, once the skeleton yields."""

    table: ConsolidatingFill
    skeleton: fem.MohrCoulomb
    conductivity: float
    consolidation_coefficient: float
    water_unit_weight: float

    @classmethod
    def from_table(cls, fill: ConsolidatingFill, water_unit_weight: float) -> Self:
        """From a case's [fill] table. A given c_v is taken as measured in an oedometer, which includes any yielding."""
        skeleton = materials.skeleton(fill, youngs_modulus=fill.youngs_modulus or _USUAL_MODULUS)
        # With no cohesion, stress is proportional to strain, so one step of any size gives the modulus.
        modulus = float(skeleton.stress_after(np.zeros((1, 6)), [[0, 0, 1, 0, 0, 0]])[0, 2])
        coefficient = fill.consolidation_coefficient or (fill.conductivity or 0.0) * modulus / water_unit_weight
        conductivity = coefficient * water_unit_weight / modulus
        return cls(fill, skeleton, conductivity, coefficient, water_unit_weight)

    def empty_stope(self, log: StopeLog, wall_angle: float | None, drains: Sequence[str]) -> fem.Consolidation:
        """The body before the first lift. The fill's surface drains, wherever it is, and so do the `drains`."""
        contact = materials.rock_contact(log.shape, self.skeleton, wall_angle)
        return fem.Consolidation(
            log.mesh,
            materials={"fill": self.skeleton},
            pores={"fill": fem.Porous(conductivity=self.conductivity)},
            drains=["top", *drains],
            water_unit_weight=self.water_unit_weight,
            tolerance=log.tolerance,
            **materials.empty_stope(log.mesh, contact),
        )

    def method(self) -> str:
        """The report's sentences on the material and the element."""
        return (
            "The fill is a saturated Mohr-Coulomb solid that consolidates by Biot's equations, and slips on the rock "
            "in effective stress. Displacement and pore pressure are both linear, and the pair is stabilised. Each "
            "lift is placed free of stress, and its weight comes on over the time that it takes to pour. The surface "
            f"stays wet, at zero pressure. {materials.describe_skeleton(self.skeleton)} Its conductivity is "
            f"{self.conductivity:.3g} m/s."
        )

    def strain_warnings(self, largest_stress: float) -> list[str]:
        """A warning if the largest effective stress, in kPa, strains a fill of known stiffness too far."""
        strain = largest_stress * self.conductivity / (self.consolidation_coefficient * self.water_unit_weight)
        if strain > _LARGE_STRAIN and self.table.youngs_modulus:
            return [f"The fill compresses by about {strain:.0%}. The model, like Gibson's, takes strains as small."]
        return []


def consolidate(
    body: fem.Consolidation,
    log: StopeLog,
    periods: Iterable[Period],
    on_equilibrium: Callable[[Period, fem.Fields], None],
) -> None:
    """Pour and rest through some periods, each a stage of the log. Its worst step stands for each."""

    def solve(period: Period) -> StageEnd:
        duration = period.end - period.start
        steps = body.pour(period.lift, duration) if period.lift else body.advance(duration, steps=_STEPS_AT_REST)
        worst = max(steps, key=lambda step: step.force_ratio)
        return StageEnd(worst, body.fields())

    log.solve_in_turn(periods, solve, on_equilibrium)
