"""The statics of a trapezoid of waste rock on a level plane, which chapters 2, 5 and 6 of Zhai 2021 share."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

from analytical._values import Values, tan

if TYPE_CHECKING:
    from analytical.barricade import Barricade


class Sliding(NamedTuple):
    """The forces on the rock above a plane, each over the area of the drift's section above that plane, in kPa.

    Attributes:
        thrust: of the fill, along the drift.
        from_fill: friction from the fill's weight on the upstream slope.
        from_slopes: friction from the weight of the rock under both slopes.
        per_top_length: friction from the weight of the rock under each metre of the crest.
    """

    thrust: Values
    from_fill: Values
    from_slopes: Values
    per_top_length: Values

    def safety_factor(self, top_length: Values) -> Values:
        """Friction over thrust, for a top length in m."""
        return (self.from_fill + self.from_slopes + self.per_top_length * top_length) / self.thrust

    def top_length(self, safety_factor: Values) -> Values:
        """The top length, in m, at which friction is a given multiple of the thrust."""
        return (safety_factor * self.thrust - self.from_fill - self.from_slopes) / self.per_top_length


def above(barricade: Barricade, depth: Values, plane_angle: Values, sidewall_coefficient: Values) -> Sliding:
    """Thrust and friction for a plane `depth` m below the crest, whose friction angle is `plane_angle` degrees."""
    thrust = mean_pressure(barricade, depth)
    plane_friction = tan(plane_angle)
    wall_friction = sidewall_coefficient * depth / barricade.width * tan(barricade.interface_angle)
    return Sliding(
        thrust=thrust,
        from_fill=thrust * plane_friction / tan(barricade.upstream_angle),
        from_slopes=barricade.unit_weight * depth * spread(barricade) * (plane_friction / 2 + wall_friction / 3),
        per_top_length=barricade.unit_weight * (plane_friction + wall_friction),
    )


def on_floor(barricade: Barricade, sidewall_coefficient: Values) -> Sliding:
    """Thrust and friction for the whole barricade."""
    return above(barricade, barricade.height, barricade.interface_angle, sidewall_coefficient)


def mean_pressure(barricade: Barricade, depth: Values) -> Values:
    """The fill's mean pressure, in kPa, from the crest down to `depth` m."""
    increase = barricade.base_pressure - barricade.top_pressure
    return barricade.top_pressure + increase * depth / (2 * barricade.height)


def spread(barricade: Barricade) -> Values:
    """How much longer the barricade gets for each metre of depth."""
    return 1 / tan(barricade.upstream_angle) + 1 / tan(barricade.downstream_angle)
