"""The inputs of one timber of a barricade."""

from typing import Self

from pydantic import model_validator

from verification.case.inputs import Case, InputError, Section, quantity
from verification.case.units import KILOPASCALS, METRES


class Timber(Section):
    span: float = quantity(METRES, "distance between the supports", gt=0)
    width: float = quantity(METRES, "width of the loaded face", gt=0)
    thickness: float = quantity(METRES, "thickness in the direction of the load", gt=0)
    youngs_modulus: float = quantity(KILOPASCALS, "modulus in bending", gt=0)
    spacing: float | None = quantity(METRES, "width of wall that it carries; else its own", default=None, gt=0)


class Load(Section):
    pressure: float | None = quantity(KILOPASCALS, "uniform pressure on the barricade", default=None, ge=0)
    deflection: float | None = quantity(METRES, "measured deflection at mid-span", default=None, ge=0)

    @model_validator(mode="after")
    def _has_one(self) -> Self:
        if (self.pressure is None) == (self.deflection is None):
            raise InputError("load.pressure: give either it or load.deflection, and not both")
        return self


class Design(Section):
    allowable_deflection: float | None = quantity(METRES, "deflection of the required thickness", default=None, gt=0)


class TimberCase(Case):
    """A timber on two simple supports."""

    timber: Timber
    load: Load
    design: Design = Design()
