"""Saturated fill as Biot's model takes it."""

from dataclasses import dataclass
from typing import Self

import numpy as np

import fem
from verification.backfill import ground
from verification.backfill.consolidating import ConsolidatingFill
from verification.backfill.stages import Stages

# Where only c_v is given, this scales the displacements and nothing else.
_USUAL_MODULUS = 1e4
_LARGE_STRAIN = 0.1


@dataclass(frozen=True)
class Saturated:
    """The skeleton, the conductivity, and the c_v that they come to in one dimension, once the skeleton yields."""

    given: ConsolidatingFill
    skeleton: fem.MohrCoulomb
    conductivity: float
    consolidation_coefficient: float
    water_unit_weight: float

    @classmethod
    def of(cls, fill: ConsolidatingFill, water_unit_weight: float) -> Self:
        """A given c_v is taken as measured in an oedometer, which includes any yielding."""
        skeleton = ground.skeleton(fill, youngs_modulus=fill.youngs_modulus or _USUAL_MODULUS)
        # With no cohesion, stress is proportional to strain, so one step of any size gives the modulus.
        modulus = float(skeleton.stress_after(np.zeros((1, 6)), [[0, 0, 1, 0, 0, 0]])[0, 2])
        spread = fill.consolidation_coefficient or (fill.conductivity or 0.0) * modulus / water_unit_weight
        return cls(fill, skeleton, spread * water_unit_weight / modulus, spread, water_unit_weight)

    @property
    def softens(self) -> bool:
        """Whether yielding makes c_v less than the closed forms take it to be."""
        return self.consolidation_coefficient < 0.99 * self.given.elastic_coefficient(self.water_unit_weight)

    def body(self, stages: Stages, wall_angle: float | None, drains: list[str]) -> fem.Consolidation:
        """The empty stope. The fill's surface drains, wherever it is."""
        mesh = stages.mesh
        contact = ground.wall(stages.shape, self.skeleton, wall_angle)
        return fem.Consolidation(
            mesh,
            materials={"fill": self.skeleton},
            pores={"fill": fem.Porous(conductivity=self.conductivity)},
            drains=["top", *drains],
            water_unit_weight=self.water_unit_weight,
            tolerance=stages.tolerance,
            **ground.surroundings(mesh, contact),
        )

    def words(self) -> str:
        """The report's sentences on the material and the element."""
        return (
            "The fill is a saturated Mohr-Coulomb solid that consolidates by Biot's equations, and slips on the rock "
            "in effective stress. Displacement and pore pressure are both linear, and the pair is stabilised. Each "
            "lift is placed free of stress, and its weight comes on over the time that it takes to pour. The surface "
            f"stays wet, at zero pressure. {ground.skeleton_words(self.skeleton)} Its conductivity is "
            f"{self.conductivity:.3g} m/s."
        )

    def warnings(self, largest_stress: float) -> list[str]:
        """Given the largest effective stress."""
        notes = []
        if self.softens:
            ours = 3600 * self.consolidation_coefficient
            theirs = 3600 * self.given.elastic_coefficient(self.water_unit_weight)
            notes.append(
                f"With this friction angle and Poisson's ratio the skeleton yields as it settles, so it is softer, and "
                f"its c_v is {ours:.3g} m²/h. The closed forms take the elastic {theirs:.3g} m²/h, which gives less "
                "pore pressure."
            )
        strain = largest_stress * self.conductivity / (self.consolidation_coefficient * self.water_unit_weight)
        if strain > _LARGE_STRAIN and self.given.youngs_modulus:
            notes.append(
                f"The fill compresses by about {strain:.0%}. The model, like Gibson's, takes strains as small."
            )
        return notes
