"""The strength that cemented fill needs when one of its walls is mined away.

Source: Z. Wang, A. Wu & H. Wang (2020), A strength design method of cemented backfill with a high aspect ratio. It
adds side-wall friction to the wedge of Mitchell et al. 1982. Units are m, kPa, kN/m³, kN and degrees. Any number may
be an array.

The fill is uniform and drained, and slides on a plane at β = 45° + φ/2 through the toe of the face. The paper needs
that plane to reach the back wall, H >= W tan β; in lower fill the wedge is cut off where the plane meets the surface.
The side pressure needs H / L > ln b, δ <= φ and φ under 57°, and was checked for H / L of 1.6 to 5 and φ of 25 to 40°.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from analytical import _curved_slip
from analytical._values import (
    FRACTION,
    FRICTION_OR_NONE,
    NOT_NEGATIVE,
    POSITIVE,
    Values,
    last_axis,
    plain,
    ratio,
    require,
    tan,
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
        height: H.
        length: of the free face, between the two side walls; L.
        width: from the free face to the back wall, W.
        unit_weight: γ.
        friction_angle: of the fill, φ.
        interface_angle: of friction against the side walls, δ; None for the fill's own.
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
        POSITIVE.on(self, "height", "length", "width", "unit_weight")
        FRICTION_OR_NONE.on(self, "friction_angle", "interface_angle")
        FRACTION.on(self, "adhesion_ratio")

    @property
    def _wall_angle(self) -> Values:
        return self.friction_angle if self.interface_angle is None else self.interface_angle

    @property
    def _slip(self) -> Any:
        return tan(45 + self.friction_angle / 2)


@dataclass(frozen=True, kw_only=True)
class SlipSurface:
    """The curved surface at one height: its constant C in m, its angle α in degrees, and its distance L(y) in m."""

    constant: Values
    angle: Values
    distance: Values


def compressive_strength(cohesion: Values, friction_angle: Values) -> Values:
    """The unconfined compressive strength, in kPa, of a Mohr-Coulomb material: 2c tan(45° + φ/2)."""
    return plain(
        2 * NOT_NEGATIVE("cohesion", cohesion) * tan(45 + FRICTION_OR_NONE("friction_angle", friction_angle) / 2)
    )


def least_aspect_ratio(friction_angle: Values) -> Values:
    """The H / L at or under which the curved surface of Wang et al. 2020, eq. 1, does not exist: ln b."""
    return plain(_curved_slip.toe_slope(FRICTION_OR_NONE("friction_angle", friction_angle)))


def _curved_inputs(fill: ExposedFill) -> tuple[Any, Any, Any]:
    phi = np.asarray(fill.friction_angle)
    require((phi > 0) & (phi < 57), "friction_angle must be between 0 and 57 degrees for the curved surface")
    require(fill._wall_angle <= phi, "interface_angle must be at most friction_angle")
    slender = fill.height / fill.length > least_aspect_ratio(phi)
    require(slender, "height / length must exceed least_aspect_ratio for the curved surface")
    return fill.length / fill.height, phi, fill._wall_angle


def _elevation(fill: ExposedFill, given: Values) -> Any:
    y = NOT_NEGATIVE("elevation", given)
    require(y <= fill.height * (1 + 1e-12), "elevation must be at most height")
    return y


def slip_surface(fill: ExposedFill, elevation: Values, *, as_printed: bool = False) -> SlipSurface:
    """The surface that sets the side pressure, `elevation` m above the floor: Wang et al. 2020, eqs. 1 to 3.

    `as_printed` keeps the slips in eqs. 2 and 3, which then disagree with eq. 1. For validity see the module.
    """
    y = _elevation(fill, elevation)
    toe = least_aspect_ratio(fill.friction_angle)
    c = fill.height * _curved_slip.constant(*_curved_inputs(fill)[:2])
    slope, logarithm = (c + y, np.log(c + y / c)) if as_printed else (1 + y / c, np.log1p(y / c))
    return SlipSurface(
        constant=plain(c), angle=plain(np.degrees(np.arctan(slope * toe))), distance=plain(c * logarithm / toe)
    )


def side_pressure(fill: ExposedFill, elevation: Values) -> Values:
    """The normal stress on a side wall, in kPa, `elevation` m above the floor: Wang et al. 2020, eqs. 4 to 16.

    The equation is singular at the floor, so the elevation must be positive. For validity see the module.
    """
    lowest = np.minimum(_elevation(fill, POSITIVE("elevation", elevation)) / fill.height, 1)
    _, stress = _curved_slip.wall_stress(*_curved_inputs(fill), lowest)
    return plain(fill.unit_weight * fill.height * np.abs(stress[..., -1]))


def _wedge(fill: ExposedFill, as_printed: bool) -> tuple[Any, Any]:
    """The wedge's width, and its mean height H*."""
    width = fill.width if as_printed else np.minimum(fill.width, fill.height / fill._slip)
    return width, fill.height - width * fill._slip / 2


def side_force(fill: ExposedFill) -> Values:
    """The normal force P on one side of the wedge, in kN: Wang et al. 2020, eq. 20. For validity see the module."""
    y, stress = _curved_slip.wall_stress(*_curved_inputs(fill), 1e-7)
    breadth = np.minimum(y / last_axis(fill._slip), last_axis(fill.width / fill.height))
    return plain(fill.unit_weight * fill.height**3 * -np.trapezoid(stress * breadth, y))


def _net_weight(fill: ExposedFill, force: Any, as_printed: bool) -> tuple[Any, Any]:
    """Half the wedge's weight less one wall's friction, per metre of its width; and H*."""
    width, mean_height = _wedge(fill, as_printed)
    friction = force / (1.0 if as_printed else width) * tan(fill._wall_angle)
    return fill.unit_weight * fill.length * mean_height / 2 - friction, mean_height


def _safety_factor(fill: ExposedFill, cohesion: Values, force: Any, as_printed: bool = False) -> Values:
    c = NOT_NEGATIVE("cohesion", cohesion)
    weight, mean_height = _net_weight(fill, force, as_printed)
    driving = (weight - fill.adhesion_ratio * c * mean_height) * np.cos(np.radians(fill.friction_angle))
    return plain(tan(fill.friction_angle) / fill._slip + ratio(c * fill.length, driving))


def _cohesion(fill: ExposedFill, safety_factor: Values, force: Any, as_printed: bool = False) -> Values:
    weight, mean_height = _net_weight(fill, force, as_printed)
    lacking = POSITIVE("safety_factor", safety_factor) - tan(fill.friction_angle) / fill._slip
    on_plane = ratio(fill.length, lacking * np.cos(np.radians(fill.friction_angle)))
    return plain(weight / (fill.adhesion_ratio * mean_height + on_plane))


def mitchell_safety_factor(fill: ExposedFill, cohesion: Values) -> Values:
    """The wedge's safety factor for a cohesion in kPa: Mitchell et al. 1982; Wang et al. 2020, eq. 18 with P = 0.

    It is inf where the side walls carry the whole wedge. For validity see the module.
    """
    return _safety_factor(fill, cohesion, 0.0)


def mitchell_cohesion(fill: ExposedFill, safety_factor: Values = 1.0) -> Values:
    """The cohesion, in kPa, at which `mitchell_safety_factor` has a given value: Wang et al. 2020, eq. 19, P = 0."""
    return _cohesion(fill, safety_factor, 0.0)


def wang_safety_factor(fill: ExposedFill, cohesion: Values, *, as_printed: bool = False) -> Values:
    """The wedge's safety factor with side-wall friction, for a cohesion in kPa: Wang et al. 2020, eq. 18.

    It is inf where the side walls carry the whole wedge. `as_printed` takes the whole of P where statics needs P / W,
    and is far on the unsafe side. For validity see the module.
    """
    return _safety_factor(fill, cohesion, side_force(fill), as_printed)


def wang_cohesion(fill: ExposedFill, safety_factor: Values = 1.0, *, as_printed: bool = False) -> Values:
    """The cohesion, in kPa, at which `wang_safety_factor` has a given value: Wang et al. 2020, eq. 19.

    It is zero or less where none is needed. Eq. 19's last bracket is read as eq. 18 needs it, even `as_printed`.
    """
    return _cohesion(fill, safety_factor, side_force(fill), as_printed)
