"""The inputs of a block of fill with an exposed face."""

from collections.abc import Mapping
from typing import ClassVar, Self

from pydantic import model_validator

from verification.case import ranges
from verification.case.cemented import UCS, Cemented
from verification.case.inputs import Case, Section, at_most, quantity
from verification.case.sections import EARLIER_SOLVER, CellSize, CollapseSolver, Design, WallFriction
from verification.case.units import DEGREES, RATIO


class Geometry(Section):
    height: float = quantity(ranges.FILL_HEIGHT, "height of the exposed face", gt=0)
    length: float = quantity(ranges.STOPE_PLAN, "length of the exposed face, between the side walls", gt=0)
    width: float = quantity(ranges.STOPE_PLAN, "distance from the exposed face to the back wall", gt=0)


class Fill(Cemented):
    unit_weight: float = quantity(ranges.FILL_WEIGHT, "unit weight of the fill", gt=0)
    friction_angle: float = quantity(ranges.FRICTION, "angle of internal friction", ge=0, le=80)
    cohesion: float | None = quantity(
        ranges.CEMENTED_FILL_COHESION, "cohesion, for a safety factor", default=None, ge=0
    )
    ucs: float | None = quantity(ranges.FILL_UCS, UCS, default=None, ge=0)
    tensile_ratio: float = quantity(ranges.TENSILE_RATIO, "tensile strength over the UCS", default=0.1, ge=0, le=1)
    youngs_modulus: float = quantity(ranges.FILL_MODULUS, "Young's modulus", default=3e5, gt=0)
    poisson_ratio: float = quantity(ranges.POISSON_RATIO, "Poisson's ratio", default=0.3, ge=0, lt=0.5)
    dilation_angle: float = quantity(ranges.DILATION, "dilation angle, at most the friction angle", default=0.0, ge=0)
    lifts: int = quantity(RATIO, "number of layers in which the fill is placed", default=10, ge=1)


class Interface(WallFriction):
    adhesion_ratio: float = quantity(RATIO, "adhesion to the side walls over the cohesion", default=1.0, ge=0, le=1)


class ExposedFillCase(Case):
    """Cemented fill that must stand with one free face."""

    before_they_existed: ClassVar[Mapping[str, object]] = EARLIER_SOLVER

    geometry: Geometry
    fill: Fill
    interface: Interface = Interface()
    design: Design = Design()
    mesh: CellSize = CellSize()
    solver: CollapseSolver = CollapseSolver()

    @model_validator(mode="after")
    def _angles_are_within_the_fills_own(self) -> Self:
        wall_angle = self.interface.friction_angle or 0
        at_most("interface.friction_angle", wall_angle, "fill.friction_angle", self.fill.friction_angle, DEGREES)
        at_most(
            "fill.dilation_angle", self.fill.dilation_angle, "fill.friction_angle", self.fill.friction_angle, DEGREES
        )
        return self
