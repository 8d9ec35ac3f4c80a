"""The inputs of saturated fill that consolidates, which two kinds share."""

from typing import Self

from pydantic import Field, model_validator

from analytical import filling as forms
from verification.case.inputs import InputError, Section, quantity
from verification.case.sections import EARTH_PRESSURE, EarthPressure
from verification.case.units import DEGREES, DIFFUSIVITY, KILOPASCALS, RATIO, SPEED, UNIT_WEIGHT


class ConsolidatingFill(Section):
    unit_weight: float = quantity(UNIT_WEIGHT, "saturated unit weight", gt=0)
    friction_angle: float = quantity(DEGREES, "effective angle of internal friction", ge=0, le=80)
    earth_pressure_coefficient: EarthPressure = Field(default="active", description=EARTH_PRESSURE)
    consolidation_coefficient: float | None = quantity(DIFFUSIVITY, "coefficient of consolidation", default=None, gt=0)
    conductivity: float | None = quantity(SPEED, "hydraulic conductivity", default=None, gt=0)
    youngs_modulus: float | None = quantity(KILOPASCALS, "drained Young's modulus", default=None, gt=0)
    poisson_ratio: float | None = quantity(RATIO, "drained Poisson's ratio", default=None, ge=0, lt=0.5)

    @model_validator(mode="after")
    def _says_how_it_consolidates(self) -> Self:
        if self.consolidation_coefficient is None and None in (
            self.conductivity,
            self.youngs_modulus,
            self.poisson_ratio,
        ):
            raise InputError(
                "fill.consolidation_coefficient: missing; give it, or conductivity, youngs_modulus and poisson_ratio"
            )
        return self

    def elastic_coefficient(self, water_unit_weight: float) -> float:
        """c_v as given, or by Zheng's eq. 32."""
        if self.consolidation_coefficient is not None:
            return self.consolidation_coefficient
        assert self.conductivity and self.youngs_modulus and self.poisson_ratio is not None
        modulus = forms.constrained_modulus(self.youngs_modulus, self.poisson_ratio)
        return float(
            forms.consolidation_coefficient(
                conductivity=self.conductivity, constrained_modulus=modulus, water_unit_weight=water_unit_weight
            )
        )

    def warnings(self) -> list[str]:
        """For an input that another overrides."""
        both = self.consolidation_coefficient is not None and self.conductivity is not None
        return ["fill.consolidation_coefficient is used; fill.conductivity is not."] * both
