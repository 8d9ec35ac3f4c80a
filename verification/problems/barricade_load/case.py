"""The inputs of the load on a barricade."""

from typing import Self

from pydantic import Field, model_validator

from verification.case.inputs import Case, InputError, Section, quantities, quantity
from verification.case.sections import EARTH_PRESSURE, CellSize, EarthPressure, StageSolver, WallContact, Water
from verification.case.units import DEGREES, KILOPASCALS, METRES, RATIO, UNIT_WEIGHT


class Stope(Section):
    length: float = quantity(METRES, "length of the stope along the drift's axis", gt=0)
    width: float = quantity(METRES, "width of the stope across that axis", gt=0)


class Drift(Section):
    height: float = quantity(METRES, "height of the drift", gt=0)
    width: float = quantity(METRES, "width of the drift", gt=0)
    distance: float = quantity(METRES, "distance from the brow to the barricade", ge=0)
    longitudinal_coefficient: float = quantity(RATIO, "stress along the drift over vertical stress", default=2.0, gt=0)
    transverse_coefficient: float | None = quantity(RATIO, "the same across it; else active", default=None, gt=0)


class Fill(Section):
    height: float = quantity(METRES, "height of the fill above the drift's floor", gt=0)
    unit_weight: float = quantity(UNIT_WEIGHT, "unit weight of the drained fill", gt=0)
    saturated_unit_weight: float | None = quantity(UNIT_WEIGHT, "unit weight under water", default=None, gt=0)
    friction_angle: float = quantity(DEGREES, "effective angle of internal friction", ge=0, le=80)
    cohesion: float = quantity(
        KILOPASCALS, "cohesion; of the closed forms, only the wedge counts it", default=0.0, ge=0
    )
    earth_pressure_coefficient: EarthPressure = Field(default="active", description=EARTH_PRESSURE)
    youngs_modulus: float | None = quantity(KILOPASCALS, "Young's modulus", default=None, gt=0)
    poisson_ratio: float | None = quantity(RATIO, "Poisson's ratio", default=None, ge=0, lt=0.5)

    @property
    def wet_weight(self) -> float:
        """The unit weight under water."""
        return self.saturated_unit_weight or self.unit_weight


class StandingWater(Water):
    level: float = quantity(METRES, "level of the water above the drift's floor", ge=0)


class Slab(Section):
    thickness: float = quantity(METRES, "thickness of the model's barricade", default=0.5, gt=0)
    youngs_modulus: float = quantity(KILOPASCALS, "its Young's modulus", default=2e7, gt=0)


class Output(Section):
    distances: tuple[float, ...] = quantities(
        METRES, "more distances for the model to solve", allow_zero=True, default=()
    )


class LoadCase(Case):
    """Settled fill, drained or under water, in a stope and its drift."""

    stope: Stope
    drift: Drift
    fill: Fill
    interface: WallContact = WallContact()
    water: StandingWater | None = None
    barricade: Slab = Slab()
    output: Output = Output()
    mesh: CellSize = CellSize()
    solver: StageSolver = StageSolver()

    @model_validator(mode="after")
    def _fill_sinks(self) -> Self:
        if self.water and self.fill.wet_weight <= self.water.unit_weight:
            raise InputError(
                f"fill.saturated_unit_weight = {self.fill.wet_weight:g}: must be greater than water.unit_weight; give "
                "the total weight, not the buoyant one"
            )
        return self
