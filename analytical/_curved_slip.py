"""The active pressure of narrow fill on its side wall: Wang et al. 2020, section 2. Lengths are over the height."""

import numpy as np

from analytical._roots import bisect
from analytical._values import Array, Values, last_axis

# Stations crowd the top; lower down, the stress is a power of the height and needs few.
_STATIONS = np.linspace(0, 1, 1001) ** 2


def toe_slope(friction_angle: Values) -> Values:
    """ln b, the slip surface's slope at its toe, for a friction angle in degrees."""
    return np.log(0.9 * np.pi + 1.8 * np.radians(friction_angle) + 0.36)


def constant(length: Values, friction_angle: Values) -> Values:
    """The C that takes eq. 1 through the far top corner."""
    target = length * toe_slope(friction_angle)

    def excess(log_constant: Values) -> Values:
        reach: Values = np.exp(log_constant) * np.log1p(np.exp(-log_constant))
        return reach - target

    return np.exp(bisect(excess, np.full_like(target, -80.0), 40.0))


def wall_stress(length: Values, friction_angle: Values, interface_angle: Values, lowest: Values) -> tuple[Array, Array]:
    """Heights from the top down to `lowest` on a last axis, and the wall's normal stress over γH at each: eq. 16."""
    curve_constant = last_axis(constant(length, friction_angle))
    toe = last_axis(toe_slope(friction_angle))
    phi = np.radians(last_axis(friction_angle))
    delta = np.radians(last_axis(interface_angle))
    log_height = np.log(last_axis(lowest)) * _STATIONS
    height = np.exp(log_height)
    slip_angle = np.arctan((1 + height / curve_constant) * toe)
    breadth = curve_constant * np.log1p(height / curve_constant) / toe
    normal, shear = _stress_ratios(phi, delta, slip_angle)

    reaction = 1 / np.tan(slip_angle - phi)
    leading = 1 - shear * reaction
    decay = (leading / np.tan(slip_angle) - normal * (np.tan(delta) + reaction)) / breadth
    # The equation is linear, so an integrating factor solves it.
    exponent = _running_integral(height * decay / leading, log_height) - _running_integral(reaction / leading, shear)
    vertical = -np.exp(-exponent) * _running_integral(height * np.exp(exponent) / leading, log_height)
    return height, normal * vertical


def _stress_ratios(phi: Array, delta: Array, slip_angle: Array) -> tuple[Array, Array]:
    """The wall's normal stress and a layer's mean shear, each over its mean vertical stress. Angles are in radians."""
    sin_phi = np.sin(phi)
    # The directions of principal stress at the layer's two ends.
    at_wall = (np.pi - np.arcsin(np.minimum(np.sin(delta) / sin_phi, 1)) + delta) / 2
    at_slip = np.pi / 4 + slip_angle - phi / 2
    mean_vertical = 3 * (1 + sin_phi) - 2 * sin_phi * _cubic_quotient(np.cos(at_wall), np.cos(at_slip))
    normal = 3 * (1 + sin_phi * np.cos(2 * at_wall))
    # Eq. 8's quotient of differences is 0/0 where the two angles meet; this is it with their gap cancelled.
    shear = -2 * sin_phi * _cubic_quotient(np.sin(at_wall), np.sin(at_slip)) / np.tan((at_wall + at_slip) / 2)
    return normal / mean_vertical, shear / mean_vertical


def _cubic_quotient(a: Array, b: Array) -> Array:
    """(a³ - b³) / (a - b)."""
    return a * a + a * b + b * b


def _running_integral(integrand: Array, variable: Array) -> Array:
    """By the trapezoid rule, along the last axis."""
    steps = (integrand[..., 1:] + integrand[..., :-1]) / 2 * np.diff(variable)
    return np.concatenate([np.zeros_like(steps[..., :1]), np.cumsum(steps, axis=-1)], axis=-1)
