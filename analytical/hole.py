"""A long circular hole in an infinite medium, in plane strain.

Sources: Kirsch 1898 and Salençon 1969, the benchmarks of Zhai 2021, appendix B, which prints their values but not
their formulas. Units are m, kPa and degrees. Stress is positive in compression, and displacement is counted inward
from the state before the hole was made. Any number may be an array.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from analytical._values import (
    FINITE,
    FRICTION,
    FRICTION_OR_NONE,
    NOT_NEGATIVE,
    POISSON,
    POSITIVE,
    Values,
    plain,
    require,
    tan,
)
from analytical.earth_pressure import passive

__all__ = ["Field", "Hole", "Strength", "kirsch", "plastic_radius", "salencon", "yield_pressure"]


@dataclass(frozen=True, kw_only=True)
class Hole:
    """A hole, its medium's stiffness and its loads.

    Attributes:
        radius: a.
        far_stress: along the x axis, and along the hole; P0.
        youngs_modulus: E.
        poisson_ratio: ν.
        internal_pressure: on the wall, Pi.
        far_stress_y: along the y axis; None for the same as along x.
    """

    radius: Values
    far_stress: Values
    youngs_modulus: Values
    poisson_ratio: Values
    internal_pressure: Values = 0.0
    far_stress_y: Values | None = None

    def __post_init__(self) -> None:
        POSITIVE.on(self, "radius", "youngs_modulus")
        NOT_NEGATIVE.on(self, "far_stress", "internal_pressure", "far_stress_y")
        POISSON.on(self, "poisson_ratio")


@dataclass(frozen=True, kw_only=True)
class Strength:
    """A perfectly plastic Mohr-Coulomb material with no tension cut-off."""

    cohesion: Values
    friction_angle: Values
    dilation_angle: Values = 0.0

    def __post_init__(self) -> None:
        NOT_NEGATIVE.on(self, "cohesion")
        FRICTION.on(self, "friction_angle")
        FRICTION_OR_NONE.on(self, "dilation_angle")
        require(
            np.less_equal(self.dilation_angle, self.friction_angle), "dilation_angle must be at most friction_angle"
        )


@dataclass(frozen=True, kw_only=True)
class Field:
    """Stresses in polar axes, in kPa, and the inward displacement in m."""

    radial_stress: Values
    hoop_stress: Values
    shear_stress: Values
    axial_stress: Values
    displacement: Values


def _outside(hole: Hole, radius: Values) -> Any:
    r = POSITIVE("radius", radius)
    require(r >= hole.radius * (1 - 1e-12), "radius must be at least the hole's")
    return r


def kirsch(hole: Hole, radius: Values, angle: Values = 0.0) -> Field:
    """The elastic field at a radius in m, and an angle in degrees from the x axis. It holds for any far stresses."""
    r = _outside(hole, radius)
    turn = 2 * np.radians(FINITE("angle", angle))
    nu = hole.poisson_ratio
    along_y = hole.far_stress if hole.far_stress_y is None else hole.far_stress_y
    mean = (hole.far_stress + along_y) / 2
    half_gap = (hole.far_stress - along_y) / 2
    near = (hole.radius / r) ** 2
    relief = mean - hole.internal_pressure
    uneven = half_gap * np.cos(turn)
    return Field(
        radial_stress=plain(mean - relief * near + uneven * (1 - 4 * near + 3 * near**2)),
        hoop_stress=plain(mean + relief * near - uneven * (1 + 3 * near**2)),
        shear_stress=plain(-half_gap * np.sin(turn) * (1 + 2 * near - 3 * near**2)),
        axial_stress=plain(hole.far_stress - 4 * nu * uneven * near),
        displacement=plain(r * near * (relief + uneven * (4 - 4 * nu - near)) * (1 + nu) / hole.youngs_modulus),
    )


def _attraction(strength: Strength) -> Any:
    return strength.cohesion / tan(strength.friction_angle)


def yield_pressure(hole: Hole, strength: Strength) -> Values:
    """The internal pressure, in kPa, under which the wall yields; negative if it never does. Equal far stresses."""
    same = hole.far_stress_y is None or np.isclose(hole.far_stress_y, hole.far_stress, rtol=1e-12, atol=0)
    require(same, "far_stress_y must equal far_stress for Salençon's solution")
    shift = _attraction(strength)
    return plain(2 * (hole.far_stress + shift) / (passive(strength.friction_angle) + 1) - shift)


def plastic_radius(hole: Hole, strength: Strength) -> Values:
    """The outer radius of the plastic zone, in m; the hole's own if there is none. See `salencon`."""
    shift = _attraction(strength)
    limit = yield_pressure(hole, strength)
    require(hole.internal_pressure + shift > 0, "with no cohesion and no internal_pressure the hole collapses")
    require(
        hole.internal_pressure <= 2 * hole.far_stress - limit,
        "internal_pressure is so high that the hole yields outward",
    )
    confinement = np.maximum((limit + shift) / (hole.internal_pressure + shift), 1)
    growth = np.log(confinement) / (passive(strength.friction_angle) - 1)
    require(growth < np.log(1e6), "cohesion and friction_angle are so low that the plastic zone has no practical end")
    return plain(hole.radius * np.exp(growth))


def salencon(hole: Hole, strength: Strength, radius: Values, *, axial_yield: bool = True) -> Field:
    """The elastic and perfectly plastic field at a radius in m, for equal far stresses and small strains.

    Near the wall the axial stress would exceed the hoop stress. With `axial_yield` it yields too, as in any
    three-dimensional Mohr-Coulomb model. Without, it stays elastic, which is Salençon's solution as published. The
    in-plane stresses are the same for both.
    """
    r = _outside(hole, radius)
    edge = plastic_radius(hole, strength)
    nu = hole.poisson_ratio
    shift = _attraction(strength)
    kp = passive(strength.friction_angle)
    ks = passive(strength.dilation_angle)
    far = hole.far_stress + shift
    wall = hole.internal_pressure + shift

    def shifted_radial(at: Any) -> Any:
        return wall * (at / hole.radius) ** (kp - 1)

    def integral(constant: Any, per_radial: Any, outer: Any) -> Any:
        """Of (constant + per_radial * shifted_radial(s)) (s / r)^ks, from r out to `outer`."""
        inner = np.minimum(r, outer)
        first = constant * ((outer / inner) ** (ks + 1) - 1) / (ks + 1)
        return inner * (first + per_radial * shifted_radial(inner) * ((outer / inner) ** (ks + kp) - 1) / (ks + kp))

    inside = r < edge
    relief = far - shifted_radial(edge)
    near = (edge / r) ** 2
    yielded = shifted_radial(np.minimum(r, edge))
    radial = np.where(inside, yielded, far - relief * near) - shift
    hoop = np.where(inside, kp * yielded, far + relief * near) - shift
    axial = hole.far_stress + nu * (radial + hoop - 2 * hole.far_stress)

    # The flow rule leaves du/dr + ks u/r equal to the same sum of elastic strains. This is 2 G u.
    strained = integral(-(1 - 2 * nu) * (1 + ks) * far, (1 - nu) * (1 + kp * ks) - nu * (kp + ks), edge)
    moved = relief * edge * (edge / r) ** np.where(inside, ks, 1) - strained
    if axial_yield:
        per_radial = (1 - nu) * kp - nu
        corner = hole.radius * np.maximum((1 - 2 * nu) * far / (per_radial * wall), 1) ** (1 / (kp - 1))
        moved += integral((1 - 2 * nu) * far, -per_radial, corner) * (ks - nu * (1 + ks)) / (1 + nu)
        axial = np.where(inside, np.minimum(axial, hoop), axial)
    return Field(
        radial_stress=plain(radial),
        hoop_stress=plain(hoop),
        shear_stress=plain(np.zeros_like(radial)),
        axial_stress=plain(axial),
        displacement=plain(moved * (1 + nu) / hole.youngs_modulus),
    )
