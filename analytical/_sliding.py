"""The statics of a trapezoid of waste rock on a level plane, which chapters 2, 5 and 6 of Zhai 2021 share."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, NamedTuple

from analytical._values import tan

if TYPE_CHECKING:
    from analytical.barricade import Barricade


class Sliding(NamedTuple):
    """The forces on the rock above a plane, each over the area of the drift's section above that plane."""

    thrust: Any
    from_fill: Any
    from_slopes: Any
    per_top_length: Any

    def safety_factor(self, top_length: Any) -> Any:
        """Friction over thrust."""
        return (self.from_fill + self.from_slopes + self.per_top_length * top_length) / self.thrust

    def top_length(self, safety_factor: Any) -> Any:
        """The top length at which friction is a given multiple of the thrust."""
        return (safety_factor * self.thrust - self.from_fill - self.from_slopes) / self.per_top_length


def above(b: Barricade, depth: Any, plane_angle: Any, sidewall_coefficient: Any) -> Sliding:
    """Thrust and friction for a plane `depth` below the crest, whose friction angle is `plane_angle`."""
    thrust = b.top_pressure + (b.base_pressure - b.top_pressure) * depth / (2 * b.height)
    plane = tan(plane_angle)
    walls = sidewall_coefficient * depth / b.width * tan(b.interface_angle)
    return Sliding(
        thrust=thrust,
        from_fill=thrust * plane / tan(b.upstream_angle),
        from_slopes=b.unit_weight * depth * spread(b) * (plane / 2 + walls / 3),
        per_top_length=b.unit_weight * (plane + walls),
    )


def on_floor(b: Barricade, sidewall_coefficient: Any) -> Sliding:
    """Thrust and friction for the whole barricade."""
    return above(b, b.height, b.interface_angle, sidewall_coefficient)


def spread(b: Barricade) -> Any:
    """How much longer the barricade gets for each metre of depth."""
    return 1 / tan(b.upstream_angle) + 1 / tan(b.downstream_angle)
