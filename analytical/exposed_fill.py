"""The strength that cemented fill needs when one of its walls is mined away.

Source: Z. Wang, A. Wu & H. Wang (2020), A strength design method of cemented backfill with a high aspect ratio. It
adds side-wall friction to the wedge of Mitchell et al. 1982. Units are m, kPa, kN/m³, kN and degrees. Any number may
be an array.

The fill is uniform and drained, and slides on a plane at β = 45° + φ/2 through the toe of the face. The paper needs
that plane to reach the back wall, H >= W tan β; in lower fill the wedge is cut off where the plane meets the surface.
The side pressure needs H / L > ln b, δ <= φ and φ under 57°, and was checked for H / L of 1.6 to 5 and φ of 25 to 40°.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from analytical import _curved_slip
from analytical._values import (
    FRACTION,
    FRICTION_OR_NONE,
    NOT_NEGATIVE,
    POSITIVE,
    Values,
    cos,
    last_axis,
    plain,
    ratio,
    require,
    tan,
    within_height,
)

__all__ = [
    "ExposedFill",
    "SlipSurface",
    "compressive_strength",
    "least_aspect_ratio",
    "mitchell_cohesion",
    "mitchell_safety_factor",
    "side_force",
    "side_pressure",
    "slip_surface",
    "wang_cohesion",
    "wang_safety_factor",
]


@dataclass(frozen=True, kw_only=True)
class ExposedFill:
    """A block of fill with one free face.

    Attributes:
        height: H, in m.
        length: of the free face, between the two side walls, L; in m.
        width: from the free face to the back wall, W; in m.
        unit_weight: γ, in kN/m³.
        friction_angle: of the fill, φ; in degrees.
        interface_angle: of friction against the side walls, δ, in degrees; None for the fill's own.
        adhesion_ratio: adhesion to the side walls over the fill's cohesion, r_b.
    """

    height: Values
    length: Values
    width: Values
    unit_weight: Values
    friction_angle: Values
    interface_angle: Values | None = None
    adhesion_ratio: Values = 1.0

    def __post_init__(self) -> None:
        POSITIVE.check_fields(self, "height", "length", "width", "unit_weight")
        FRICTION_OR_NONE.check_fields(self, "friction_angle", "interface_angle")
        FRACTION.check_fields(self, "adhesion_ratio")

    @property
    def _wall_angle(self) -> Values:
        return self.friction_angle if self.interface_angle is None else self.interface_angle

    @property
    def _slip_slope(self) -> Values:
        """tan β, of the wedge's plane."""
        return tan(45 + self.friction_angle / 2)


@dataclass(frozen=True, kw_only=True)
class SlipSurface:
    """The curved surface at one height: its constant C in m, its angle α in degrees, and its distance L(y) in m."""

    constant: Values
    angle: Values
    distance: Values


def compressive_strength(cohesion: Values, friction_angle: Values) -> Values:
    """The unconfined compressive strength, 2c tan(45° + φ/2).

    Valid for a Mohr-Coulomb material.

    Args:
        cohesion: in kPa.
        friction_angle: in degrees, from 0 to under 90.

    Returns:
        The strength in kPa.
    """
    cohesion = NOT_NEGATIVE("cohesion", cohesion)
    slip_angle = 45 + FRICTION_OR_NONE("friction_angle", friction_angle) / 2
    return plain(2 * cohesion * tan(slip_angle))


def least_aspect_ratio(friction_angle: Values) -> Values:
    """The H / L at or under which the curved surface does not exist: Wang et al. 2020, eq. 1.

    The paper checked friction angles of 25 to 40°.

    Args:
        friction_angle: of the fill, in degrees.

    Returns:
        ln b, which has no unit.
    """
    return plain(_curved_slip.toe_slope(FRICTION_OR_NONE("friction_angle", friction_angle)))


def _curved_inputs(fill: ExposedFill) -> tuple[Values, Values, Values]:
    """L / H, φ and δ, once the curved surface is found to exist for them."""
    phi = np.asarray(fill.friction_angle)
    require((phi > 0) & (phi < 57), "friction_angle must be between 0 and 57 degrees for the curved surface")
    require(fill._wall_angle <= phi, "interface_angle must be at most friction_angle")
    slender = fill.height / fill.length > least_aspect_ratio(phi)
    require(slender, "height / length must exceed least_aspect_ratio for the curved surface")
    return fill.length / fill.height, phi, fill._wall_angle


def slip_surface(fill: ExposedFill, elevation: Values, *, as_printed: bool = False) -> SlipSurface:
    """The surface that sets the side pressure: Wang et al. 2020, eqs. 1 to 3.

    Valid for H / L over `least_aspect_ratio`, δ <= φ and φ under 57°; the module gives the checked range.

    Args:
        fill: the block and its walls.
        elevation: above the floor, in m; at most the height.
        as_printed: keep the slips in eqs. 2 and 3, which then disagree with eq. 1.

    Returns:
        The surface's constant, and its angle and distance at that elevation.
    """
    elevation = within_height("elevation", elevation, fill.height)
    toe_slope = least_aspect_ratio(fill.friction_angle)
    relative_length, friction_angle, _ = _curved_inputs(fill)
    constant = fill.height * _curved_slip.constant(relative_length, friction_angle)
    if as_printed:
        steepening = constant + elevation
        logarithm = np.log(constant + elevation / constant)
    else:
        steepening = 1 + elevation / constant
        logarithm = np.log1p(elevation / constant)
    return SlipSurface(
        constant=plain(constant),
        angle=plain(np.degrees(np.arctan(steepening * toe_slope))),
        distance=plain(constant * logarithm / toe_slope),
    )


def side_pressure(fill: ExposedFill, elevation: Values) -> Values:
    """The normal stress on a side wall: Wang et al. 2020, eqs. 4 to 16.

    Valid for H / L over `least_aspect_ratio`, δ <= φ and φ under 57°; the module gives the checked range.

    Args:
        fill: the block and its walls.
        elevation: above the floor, in m. It must be positive, since the equation is singular at the floor.

    Returns:
        The stress in kPa.
    """
    elevation = within_height("elevation", POSITIVE("elevation", elevation), fill.height)
    lowest = np.minimum(elevation / fill.height, 1)
    _, stress = _curved_slip.wall_stress(*_curved_inputs(fill), lowest)
    return plain(fill.unit_weight * fill.height * np.abs(stress[..., -1]))


def side_force(fill: ExposedFill) -> Values:
    """The normal force on one side of the wedge: Wang et al. 2020, eq. 20.

    Valid for H / L over `least_aspect_ratio`, δ <= φ and φ under 57°; the module gives the checked range.

    Args:
        fill: the block and its walls.

    Returns:
        P, in kN.
    """
    # Heights and breadths are over H, and stresses over γH. The heights fall from the top.
    heights, stress = _curved_slip.wall_stress(*_curved_inputs(fill), 1e-7)
    breadth = np.minimum(heights / last_axis(fill._slip_slope), last_axis(fill.width / fill.height))
    integral = -np.trapezoid(stress * breadth, heights)
    return plain(fill.unit_weight * fill.height**3 * integral)


class _Wedge(NamedTuple):
    """Half the wedge's weight less one wall's friction, in kN per metre of its width; and its mean height H* in m."""

    net_weight: Values
    mean_height: Values


def _wedge(fill: ExposedFill, side_force: Values, as_printed: bool) -> _Wedge:
    width = fill.width if as_printed else np.minimum(fill.width, fill.height / fill._slip_slope)
    mean_height = fill.height - width * fill._slip_slope / 2
    force_per_metre = side_force if as_printed else side_force / width
    half_weight = fill.unit_weight * fill.length * mean_height / 2
    return _Wedge(net_weight=half_weight - force_per_metre * tan(fill._wall_angle), mean_height=mean_height)


def _factor_from_friction(fill: ExposedFill) -> Values:
    """The safety factor with no cohesion."""
    return tan(fill.friction_angle) / fill._slip_slope


def _safety_factor(fill: ExposedFill, cohesion: Values, side_force: Values, as_printed: bool = False) -> Values:
    cohesion = NOT_NEGATIVE("cohesion", cohesion)
    wedge = _wedge(fill, side_force, as_printed)
    adhesion = fill.adhesion_ratio * cohesion * wedge.mean_height
    driving = (wedge.net_weight - adhesion) * cos(fill.friction_angle)
    return plain(_factor_from_friction(fill) + ratio(cohesion * fill.length, driving))


def _cohesion(fill: ExposedFill, safety_factor: Values, side_force: Values, as_printed: bool = False) -> Values:
    wedge = _wedge(fill, side_force, as_printed)
    lacking = POSITIVE("safety_factor", safety_factor) - _factor_from_friction(fill)
    # The weight that each kPa of cohesion carries.
    on_wall = fill.adhesion_ratio * wedge.mean_height
    on_plane = ratio(fill.length, lacking * cos(fill.friction_angle))
    return plain(wedge.net_weight / (on_wall + on_plane))


def mitchell_safety_factor(fill: ExposedFill, cohesion: Values) -> Values:
    """The wedge's safety factor: Mitchell et al. 1982; Wang et al. 2020, eq. 18 with P = 0.

    Valid for uniform, drained fill that slides on a plane through the toe of the face.

    Args:
        fill: the block and its walls.
        cohesion: of the fill, in kPa.

    Returns:
        The factor; inf where the side walls carry the whole wedge.
    """
    return _safety_factor(fill, cohesion, 0.0)


def mitchell_cohesion(fill: ExposedFill, safety_factor: Values = 1.0) -> Values:
    """The cohesion at which `mitchell_safety_factor` has a given value: Wang et al. 2020, eq. 19 with P = 0.

    Valid for uniform, drained fill that slides on a plane through the toe of the face.

    Args:
        fill: the block and its walls.
        safety_factor: the one to reach.

    Returns:
        The cohesion in kPa.
    """
    return _cohesion(fill, safety_factor, 0.0)


def wang_safety_factor(fill: ExposedFill, cohesion: Values, *, as_printed: bool = False) -> Values:
    """The wedge's safety factor with side-wall friction: Wang et al. 2020, eq. 18.

    Valid for H / L over `least_aspect_ratio`, δ <= φ and φ under 57°; the module gives the checked range.

    Args:
        fill: the block and its walls.
        cohesion: of the fill, in kPa.
        as_printed: take the whole of P where statics needs P / W, which is far on the unsafe side.

    Returns:
        The factor; inf where the side walls carry the whole wedge.
    """
    return _safety_factor(fill, cohesion, side_force(fill), as_printed)


def wang_cohesion(fill: ExposedFill, safety_factor: Values = 1.0, *, as_printed: bool = False) -> Values:
    """The cohesion at which `wang_safety_factor` has a given value: Wang et al. 2020, eq. 19.

    Valid for H / L over `least_aspect_ratio`, δ <= φ and φ under 57°; the module gives the checked range.
    Eq. 19's last bracket is read as eq. 18 needs it, even `as_printed`.

    Args:
        fill: the block and its walls.
        safety_factor: the one to reach.
        as_printed: take the whole of P where statics needs P / W, which is far on the unsafe side.

    Returns:
        The cohesion in kPa; zero or less where none is needed.
    """
    return _cohesion(fill, safety_factor, side_force(fill), as_printed)
