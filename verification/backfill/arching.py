"""A case's stope as the closed forms for arching take it."""

from typing import Protocol

from analytical.stope import Stope
from verification.case.sections import WallContact, WallFriction, coefficient


class ArchingFill(Protocol):
    """The keys of a [fill] table on which arching depends."""

    @property
    def unit_weight(self) -> float:
        """In kN/m³."""

    @property
    def friction_angle(self) -> float:
        """In degrees."""

    @property
    def earth_pressure_coefficient(self) -> float | str:
        """A number, or the name of a state."""


def arching_stope(
    fill: ArchingFill, walls: WallFriction, *, height: float, width: float, length: float | None
) -> Stope:
    """Join a case's [fill] and [interface] tables to the stope's sides, in m. A long stope has no `length`."""
    return Stope(
        height=height,
        width=width,
        length=length,
        unit_weight=fill.unit_weight,
        friction_angle=fill.friction_angle,
        interface_angle=walls.friction_angle,
        adhesion=walls.adhesion if isinstance(walls, WallContact) else 0.0,
        earth_pressure_coefficient=coefficient(fill.earth_pressure_coefficient, fill.friction_angle),
    )
