"""Stresses in drained fill between vertical walls.

Sources: E.-M. Jaouhar, L. Li & M. Aubertin (2018), An analytical solution for estimating the stresses in vertical
backfilled stopes based on a circular arc distribution; and for four walls and adhesion, Liu et al. 2020, eq. 23.
Units are m, kPa, kN/m³ and degrees, with compression positive. Any number may be an array.
"""

from dataclasses import dataclass

import numpy as np

from analytical import earth_pressure
from analytical._values import (
    FINITE,
    FRICTION,
    FRICTION_OR_NONE,
    NOT_NEGATIVE,
    POSITIVE,
    Array,
    Values,
    faded_length,
    plain,
    require,
    tan,
    within_height,
)

__all__ = ["Stope", "Stresses", "arc", "arc_correction", "marston", "overburden"]


@dataclass(frozen=True, kw_only=True)
class Stope:
    """A filled stope.

    Attributes:
        height: of the fill, H; in m.
        width: in full, the paper's 2B; in m.
        unit_weight: of the fill, γ; in kN/m³.
        friction_angle: of the fill, φ; in degrees.
        length: in plan, in m; None for a long stope, in plane strain.
        interface_angle: of friction against the walls, δ, in degrees; None for the fill's own.
        adhesion: against the walls, c; in kPa.
        earth_pressure_coefficient: K of Marston's solution; None for Rankine's active one.
    """

    height: Values
    width: Values
    unit_weight: Values
    friction_angle: Values
    length: Values | None = None
    interface_angle: Values | None = None
    adhesion: Values = 0.0
    earth_pressure_coefficient: Values | None = None

    def __post_init__(self) -> None:
        POSITIVE.check_fields(self, "height", "width", "unit_weight", "length", "earth_pressure_coefficient")
        FRICTION_OR_NONE.check_fields(self, "friction_angle", "interface_angle")
        NOT_NEGATIVE.check_fields(self, "adhesion")

    @property
    def _coefficient(self) -> Values:
        if self.earth_pressure_coefficient is None:
            return earth_pressure.active(self.friction_angle)
        return self.earth_pressure_coefficient

    @property
    def _wall_friction(self) -> Values:
        return tan(self.friction_angle if self.interface_angle is None else self.interface_angle)

    @property
    def _perimeter_over_area(self) -> Values:
        return 2 / self.width + (0.0 if self.length is None else 2 / self.length)

    @property
    def _arching_rate(self) -> Values:
        """The share of the vertical stress that the walls take per metre of depth."""
        return self._perimeter_over_area * self._coefficient * self._wall_friction

    def _within_height(self, name: str, distance: Values) -> Array:
        """A depth or an elevation, once it is found to lie in the fill."""
        return within_height(name, distance, self.height)


@dataclass(frozen=True, kw_only=True)
class Stresses:
    """Normal stresses, in kPa."""

    vertical: Values
    horizontal: Values


def overburden(stope: Stope, depth: Values) -> Stresses:
    """The stresses with no arching, γy and Jaky's K_0 γy: Jaouhar et al. 2018, section 5.

    Valid for drained fill between smooth walls, or near the surface.

    Args:
        stope: its size and its fill.
        depth: below the fill's surface, in m; at most the stope's height.

    Returns:
        The vertical and horizontal stresses, in kPa.
    """
    vertical = stope.unit_weight * stope._within_height("depth", depth)
    return Stresses(vertical=plain(vertical), horizontal=plain(earth_pressure.at_rest(stope.friction_angle) * vertical))


def marston(stope: Stope, depth: Values, *, surcharge: Values = 0.0) -> Stresses:
    """The mean stresses across the stope: Jaouhar et al. 2018, eqs. 1 and 2; Liu et al. 2020, eq. 23.

    Valid for drained fill between two vertical walls, or four if the stope has a length, each with its full strength.

    Args:
        stope: its size and its fill.
        depth: below the fill's surface, in m; at most the stope's height.
        surcharge: a pressure on the surface, in kPa.

    Returns:
        The stresses in kPa. Where adhesion alone could carry the fill, they are zero and not a tension.
    """
    depth = stope._within_height("depth", depth)
    rate = stope._arching_rate
    unsupported_weight = stope.unit_weight - stope._perimeter_over_area * stope.adhesion
    from_surcharge = NOT_NEGATIVE("surcharge", surcharge) * np.exp(-rate * depth)
    from_weight = unsupported_weight * faded_length(rate, depth)
    vertical = np.maximum(from_surcharge + from_weight, 0)
    return Stresses(vertical=plain(vertical), horizontal=plain(stope._coefficient * vertical))


def arc_correction(stope: Stope, offset: Values = 0.0) -> Values:
    """The factor on the arc's radius: Jaouhar et al. 2018, eqs. 40 and 41.

    It is a fit to FLAC for friction angles of 25 to 40°, and heights of 2.5 to 15 widths.

    Args:
        stope: its size and its fill.
        offset: from the centre line, in m; at most half the width.

    Returns:
        ξ, which has no unit.
    """
    across = 2 * FINITE("offset", offset) / stope.width
    require(np.abs(across) <= 1 + 1e-12, "offset must be at most half the width")
    friction = tan(FRICTION("friction_angle", stope.friction_angle))
    at_wall = 1.5 + 0.25 * (2 * stope.height / stope.width) ** 0.25 * friction
    at_centre = 2.25
    ellipse = np.sqrt(np.maximum(1 - across**2, 0))
    return plain((at_wall + (at_centre - at_wall) * ellipse) * friction**0.25)


def arc(stope: Stope, depth: Values, offset: Values = 0.0, *, calibrated: bool = True) -> Stresses:
    """The stresses at a point, by circular arcs of principal stress: Jaouhar et al. 2018, eqs. 34 to 41.

    Valid for a long stope of cohesionless fill with σ3 = K_a σ1, so the stope's length, adhesion and coefficient are
    not used. For the calibrated range see `arc_correction`.

    Args:
        stope: its size and its fill.
        depth: below the fill's surface, in m; at most the stope's height.
        offset: from the centre line, in m; at most half the width.
        calibrated: apply ξ, while the wall's angle ω_w stays 45° − φ/2. Otherwise eqs. 31 to 33.

    Returns:
        The stresses in kPa, which are zero above the topmost arc.
    """
    correction = arc_correction(stope, offset)
    wall_angle = np.radians(45 - stope.friction_angle / 2)
    sin_wall = np.sin(wall_angle)
    cos_wall = np.cos(wall_angle)
    active = earth_pressure.active(stope.friction_angle)
    radius = (correction if calibrated else 1.0) * stope.width / 2 / sin_wall
    sine_squared = (offset / np.asarray(radius)) ** 2
    require(sine_squared <= 1, "friction_angle is too low for the arc to reach this offset")

    arc_drop = radius * (1 - np.sqrt(1 - sine_squared))
    below_top_arc = np.maximum(stope._within_height("depth", depth) - arc_drop, 0)
    wall_shear = stope._wall_friction / cos_wall * (sin_wall**2 + active * cos_wall**2)
    arching_rate = wall_shear / (radius * sin_wall)
    major_stress = stope.unit_weight * wall_angle / sin_wall * faded_length(arching_rate, below_top_arc)
    rotation = (1 - active) * sine_squared
    return Stresses(vertical=plain(major_stress * (1 - rotation)), horizontal=plain(major_stress * (active + rotation)))
