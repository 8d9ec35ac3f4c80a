"""Stresses in drained fill between vertical walls.

Sources: E.-M. Jaouhar, L. Li & M. Aubertin (2018), An analytical solution for estimating the stresses in vertical
backfilled stopes based on a circular arc distribution; and for four walls and adhesion, Liu et al. 2020, eq. 23.
Units are m, kPa, kN/m³ and degrees, with compression positive. Any number may be an array.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from analytical import earth_pressure
from analytical._values import (
    FINITE,
    FRICTION,
    FRICTION_OR_NONE,
    NOT_NEGATIVE,
    POSITIVE,
    Values,
    faded_length,
    plain,
    require,
    tan,
)

__all__ = ["Stope", "Stresses", "arc", "arc_correction", "marston", "overburden"]


@dataclass(frozen=True, kw_only=True)
class Stope:
    """A filled stope.

    Attributes:
        height: of the fill, H.
        width: in full; the paper's 2B.
        unit_weight: of the fill, γ.
        friction_angle: of the fill, φ.
        length: in plan; None for a long stope, in plane strain.
        interface_angle: of friction against the walls, δ; None for the fill's own.
        adhesion: against the walls, c.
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
        POSITIVE.on(self, "height", "width", "unit_weight", "length", "earth_pressure_coefficient")
        FRICTION_OR_NONE.on(self, "friction_angle", "interface_angle")
        NOT_NEGATIVE.on(self, "adhesion")

    @property
    def _coefficient(self) -> Any:
        given = self.earth_pressure_coefficient
        return earth_pressure.active(self.friction_angle) if given is None else given

    @property
    def _wall_friction(self) -> Any:
        return tan(self.friction_angle if self.interface_angle is None else self.interface_angle)

    @property
    def _perimeter_over_area(self) -> Any:
        return 2 / self.width + (0.0 if self.length is None else 2 / self.length)

    @property
    def _arching_rate(self) -> Any:
        """The share of the vertical stress that the walls take per metre of depth."""
        return self._perimeter_over_area * self._coefficient * self._wall_friction

    def _depth(self, name: str, given: Values) -> Any:
        depth = NOT_NEGATIVE(name, given)
        require(depth <= self.height * (1 + 1e-12), f"{name} must be at most height")
        return depth


@dataclass(frozen=True, kw_only=True)
class Stresses:
    """Normal stresses, in kPa."""

    vertical: Values
    horizontal: Values


def overburden(stope: Stope, depth: Values) -> Stresses:
    """The stresses with no arching, γy and Jaky's K_0 γy, at a depth in m: Jaouhar et al. 2018, section 5."""
    vertical = stope.unit_weight * stope._depth("depth", depth)
    return Stresses(vertical=plain(vertical), horizontal=plain(earth_pressure.at_rest(stope.friction_angle) * vertical))


def marston(stope: Stope, depth: Values, *, surcharge: Values = 0.0) -> Stresses:
    """The mean stresses across the stope at a depth in m: Jaouhar et al. 2018, eqs. 1 and 2; Liu et al. 2020, eq. 23.

    It takes two walls, or four if the stope has a length, each with its full strength. `surcharge` is a pressure on
    the surface. Where adhesion alone could carry the fill, the stress is zero and not a tension.
    """
    y = stope._depth("depth", depth)
    rate = stope._arching_rate
    unsupported = stope.unit_weight - stope._perimeter_over_area * stope.adhesion
    vertical = NOT_NEGATIVE("surcharge", surcharge) * np.exp(-rate * y) + unsupported * faded_length(rate, y)
    vertical = np.maximum(vertical, 0)
    return Stresses(vertical=plain(vertical), horizontal=plain(stope._coefficient * vertical))


def arc_correction(stope: Stope, offset: Values = 0.0) -> Values:
    """The factor ξ on the arc's radius, `offset` m from the centre line: Jaouhar et al. 2018, eqs. 40 and 41.

    It is a fit to FLAC for friction angles of 25 to 40°, and heights of 2.5 to 15 widths.
    """
    across = 2 * FINITE("offset", offset) / stope.width
    require(np.abs(across) <= 1 + 1e-12, "offset must be at most half the width")
    friction = tan(FRICTION("friction_angle", stope.friction_angle))
    at_wall = 1.5 + 0.25 * (2 * stope.height / stope.width) ** 0.25 * friction
    return plain((at_wall + (2.25 - at_wall) * np.sqrt(np.maximum(1 - across**2, 0))) * friction**0.25)


def arc(stope: Stope, depth: Values, offset: Values = 0.0, *, calibrated: bool = True) -> Stresses:
    """The stresses at a depth and an offset from the centre line, in m: Jaouhar et al. 2018, eqs. 34 to 41.

    If not `calibrated`, eqs. 31 to 33. It is for a long stope of cohesionless fill with σ3 = K_a σ1, so the stope's
    length, adhesion and coefficient are not used. The wall's angle ω_w stays 45° − φ/2 when ξ is applied, and stress
    is zero above the topmost arc. For the calibrated range see `arc_correction`.
    """
    correction = arc_correction(stope, offset)
    wall = np.radians(45 - stope.friction_angle / 2)
    active = earth_pressure.active(stope.friction_angle)
    radius = (correction if calibrated else 1.0) * stope.width / 2 / np.sin(wall)
    sine_squared = (offset / np.asarray(radius)) ** 2
    require(sine_squared <= 1, "friction_angle is too low for the arc to reach this offset")

    below_arc = np.maximum(stope._depth("depth", depth) - radius * (1 - np.sqrt(1 - sine_squared)), 0)
    shear = stope._wall_friction / np.cos(wall) * (np.sin(wall) ** 2 + active * np.cos(wall) ** 2)
    major = stope.unit_weight * wall / np.sin(wall) * faded_length(shear / (radius * np.sin(wall)), below_arc)
    turned = (1 - active) * sine_squared
    return Stresses(vertical=plain(major * (1 - turned)), horizontal=plain(major * (active + turned)))
