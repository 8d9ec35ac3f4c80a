"""A long circular hole in an infinite medium, in plane strain.

Sources: Kirsch 1898 and Salençon 1969, the benchmarks of Zhai 2021, appendix B, which prints their values but not
their formulas. Units are m, kPa and degrees. Stress is positive in compression, and displacement is counted inward
from the state before the hole was made. Any number may be an array.
"""

from dataclasses import dataclass

import numpy as np

from analytical._values import (
    FINITE,
    FRICTION,
    FRICTION_OR_NONE,
    NOT_NEGATIVE,
    POISSON,
    POSITIVE,
    Array,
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
        radius: a, in m.
        far_stress: along the x axis, and along the hole, P0; in kPa.
        youngs_modulus: E, in kPa.
        poisson_ratio: ν.
        internal_pressure: on the wall, Pi; in kPa.
        far_stress_y: along the y axis, in kPa; None for the same as along x.
    """

    radius: Values
    far_stress: Values
    youngs_modulus: Values
    poisson_ratio: Values
    internal_pressure: Values = 0.0
    far_stress_y: Values | None = None

    def __post_init__(self) -> None:
        POSITIVE.check_fields(self, "radius", "youngs_modulus")
        NOT_NEGATIVE.check_fields(self, "far_stress", "internal_pressure", "far_stress_y")
        POISSON.check_fields(self, "poisson_ratio")


@dataclass(frozen=True, kw_only=True)
class Strength:
    """A perfectly plastic Mohr-Coulomb material with no tension cut-off.

    Attributes:
        cohesion: in kPa.
        friction_angle: in degrees.
        dilation_angle: in degrees; at most the friction angle.
    """

    cohesion: Values
    friction_angle: Values
    dilation_angle: Values = 0.0

    def __post_init__(self) -> None:
        NOT_NEGATIVE.check_fields(self, "cohesion")
        FRICTION.check_fields(self, "friction_angle")
        FRICTION_OR_NONE.check_fields(self, "dilation_angle")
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


def _checked_radius(hole: Hole, radius: Values) -> Array:
    checked = POSITIVE("radius", radius)
    require(checked >= hole.radius * (1 - 1e-12), "radius must be at least the hole's")
    return checked


def kirsch(hole: Hole, radius: Values, angle: Values = 0.0) -> Field:
    """The elastic field around the hole: Kirsch 1898.

    Valid for any far stresses, while nothing yields.

    Args:
        hole: its size, its medium's stiffness and its loads.
        radius: from the hole's axis, in m; at least the hole's.
        angle: from the x axis, in degrees.

    Returns:
        The stresses in kPa, and the inward displacement in m.
    """
    radius = _checked_radius(hole, radius)
    double_angle = 2 * np.radians(FINITE("angle", angle))
    nu = hole.poisson_ratio
    far_stress_y = hole.far_stress if hole.far_stress_y is None else hole.far_stress_y
    mean = (hole.far_stress + far_stress_y) / 2
    deviator = (hole.far_stress - far_stress_y) / 2
    nearness = (hole.radius / radius) ** 2
    relief = mean - hole.internal_pressure
    radial_deviator = deviator * np.cos(double_angle)
    twice_g_u = radius * nearness * (relief + radial_deviator * (4 - 4 * nu - nearness))
    return Field(
        radial_stress=plain(mean - relief * nearness + radial_deviator * (1 - 4 * nearness + 3 * nearness**2)),
        hoop_stress=plain(mean + relief * nearness - radial_deviator * (1 + 3 * nearness**2)),
        shear_stress=plain(-deviator * np.sin(double_angle) * (1 + 2 * nearness - 3 * nearness**2)),
        axial_stress=plain(hole.far_stress - 4 * nu * radial_deviator * nearness),
        displacement=plain(twice_g_u * (1 + nu) / hole.youngs_modulus),
    )


def _attraction(strength: Strength) -> Values:
    """c / tan φ. Shifted by this, the stresses are those of a cohesionless material."""
    return strength.cohesion / tan(strength.friction_angle)


def yield_pressure(hole: Hole, strength: Strength) -> Values:
    """The internal pressure under which the wall yields: Salençon 1969.

    Valid for equal far stresses and small strains.

    Args:
        hole: its size, its medium's stiffness and its loads.
        strength: of the medium.

    Returns:
        The pressure in kPa; negative if the wall never yields.
    """
    isotropic = hole.far_stress_y is None or np.isclose(hole.far_stress_y, hole.far_stress, rtol=1e-12, atol=0)
    require(isotropic, "far_stress_y must equal far_stress for Salençon's solution")
    attraction = _attraction(strength)
    shifted_pressure = 2 * (hole.far_stress + attraction) / (passive(strength.friction_angle) + 1)
    return plain(shifted_pressure - attraction)


def plastic_radius(hole: Hole, strength: Strength) -> Values:
    """The outer radius of the plastic zone: Salençon 1969.

    Valid for equal far stresses and small strains.

    Args:
        hole: its size, its medium's stiffness and its loads.
        strength: of the medium.

    Returns:
        The radius in m; the hole's own if nothing yields.
    """
    attraction = _attraction(strength)
    at_yield = yield_pressure(hole, strength)
    require(hole.internal_pressure + attraction > 0, "with no cohesion and no internal_pressure the hole collapses")
    require(
        hole.internal_pressure <= 2 * hole.far_stress - at_yield,
        "internal_pressure is so high that the hole yields outward",
    )
    confinement = np.maximum((at_yield + attraction) / (hole.internal_pressure + attraction), 1)
    growth = np.log(confinement) / (passive(strength.friction_angle) - 1)
    require(growth < np.log(1e6), "cohesion and friction_angle are so low that the plastic zone has no practical end")
    return plain(hole.radius * np.exp(growth))


def salencon(hole: Hole, strength: Strength, radius: Values, *, axial_yield: bool = True) -> Field:
    """The elastic and perfectly plastic field around the hole: Salençon 1969.

    Valid for equal far stresses and small strains.

    Args:
        hole: its size, its medium's stiffness and its loads.
        strength: of the medium.
        radius: from the hole's axis, in m; at least the hole's.
        axial_yield: let the axial stress yield too near the wall, where it would exceed the hoop stress, as in any
            three-dimensional Mohr-Coulomb model. Otherwise it stays elastic, as published. The in-plane stresses are
            the same for both.

    Returns:
        The stresses in kPa, and the inward displacement in m.
    """
    radius = _checked_radius(hole, radius)
    plastic_edge = plastic_radius(hole, strength)
    nu = hole.poisson_ratio
    attraction = _attraction(strength)
    k_friction = passive(strength.friction_angle)
    k_dilation = passive(strength.dilation_angle)
    shifted_far = hole.far_stress + attraction
    shifted_wall = hole.internal_pressure + attraction

    def shifted_radial(at_radius: Values) -> Values:
        """In the plastic zone."""
        return shifted_wall * (at_radius / hole.radius) ** (k_friction - 1)

    def integral(constant: Values, per_radial: Values, outer: Values) -> Values:
        """Of (constant + per_radial * shifted_radial(s)) (s / radius)^k_dilation, from `radius` out to `outer`."""
        inner = np.minimum(radius, outer)
        constant_power = k_dilation + 1
        radial_power = k_dilation + k_friction
        from_constant = constant * ((outer / inner) ** constant_power - 1) / constant_power
        from_radial = per_radial * shifted_radial(inner) * ((outer / inner) ** radial_power - 1) / radial_power
        return inner * (from_constant + from_radial)

    plastic = radius < plastic_edge
    relief = shifted_far - shifted_radial(plastic_edge)
    nearness = (plastic_edge / radius) ** 2
    yielded = shifted_radial(np.minimum(radius, plastic_edge))
    radial = np.where(plastic, yielded, shifted_far - relief * nearness) - attraction
    hoop = np.where(plastic, k_friction * yielded, shifted_far + relief * nearness) - attraction
    axial = hole.far_stress + nu * (radial + hoop - 2 * hole.far_stress)

    # The flow rule leaves du/dr + k_dilation u/r equal to the same sum of elastic strains.
    strain_constant = -(1 - 2 * nu) * (1 + k_dilation) * shifted_far
    strain_per_radial = (1 - nu) * (1 + k_friction * k_dilation) - nu * (k_friction + k_dilation)
    from_edge = relief * plastic_edge * (plastic_edge / radius) ** np.where(plastic, k_dilation, 1)
    twice_g_u = from_edge - integral(strain_constant, strain_per_radial, plastic_edge)
    if axial_yield:
        # The elastic axial stress exceeds the hoop stress by excess_constant - excess_per_radial * shifted_radial.
        excess_constant = (1 - 2 * nu) * shifted_far
        excess_per_radial = (1 - nu) * k_friction - nu
        confinement = np.maximum(excess_constant / (excess_per_radial * shifted_wall), 1)
        axial_edge = hole.radius * confinement ** (1 / (k_friction - 1))
        excess = integral(excess_constant, -excess_per_radial, axial_edge)
        twice_g_u += excess * (k_dilation - nu * (1 + k_dilation)) / (1 + nu)
        axial = np.where(plastic, np.minimum(axial, hoop), axial)
    return Field(
        radial_stress=plain(radial),
        hoop_stress=plain(hoop),
        shear_stress=plain(np.zeros_like(radial)),
        axial_stress=plain(axial),
        displacement=plain(twice_g_u * (1 + nu) / hole.youngs_modulus),
    )
