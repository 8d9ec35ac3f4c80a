"""The active pressure of narrow fill on its side wall: Wang et al. 2020, section 2. Lengths are over the height."""

from typing import Any

import numpy as np

from analytical._roots import bisect
from analytical._values import last_axis

# Stations crowd the top; lower down, the stress is a power of the height and needs few.
_STATIONS = np.linspace(0, 1, 1001) ** 2


def toe_slope(friction_angle: Any) -> Any:
    """ln b, the slip surface's slope at its toe."""
    return np.log(0.9 * np.pi + 1.8 * np.radians(friction_angle) + 0.36)


def constant(length: Any, friction_angle: Any) -> Any:
    """The C that takes eq. 1 through the far top corner."""
    target = length * toe_slope(friction_angle)
    return np.exp(bisect(lambda log: np.exp(log) * np.log1p(np.exp(-log)) - target, np.full_like(target, -80.0), 40.0))


def wall_stress(length: Any, friction_angle: Any, interface_angle: Any, lowest: Any) -> tuple[Any, Any]:
    """Heights from the top down to `lowest` on a last axis, and the wall's normal stress over γH at each: eq. 16."""
    c = last_axis(constant(length, friction_angle))
    toe = last_axis(toe_slope(friction_angle))
    phi = np.radians(last_axis(friction_angle))
    delta = np.radians(last_axis(interface_angle))
    log_height = np.log(last_axis(lowest)) * _STATIONS
    y = np.exp(log_height)
    slope = np.arctan((1 + y / c) * toe)
    breadth = c * np.log1p(y / c) / toe

    at_wall = (np.pi - np.arcsin(np.minimum(np.sin(delta) / np.sin(phi), 1)) + delta) / 2
    at_slip = np.pi / 4 + slope - phi / 2
    sine = np.sin(phi)
    mean = 3 * (1 + sine) - 2 * sine * _cubic_quotient(np.cos(at_wall), np.cos(at_slip))
    normal = 3 * (1 + sine * np.cos(2 * at_wall)) / mean
    # Eq. 8's quotient of differences is 0/0 where the two angles meet; this is it with their gap cancelled.
    shear = -2 * sine * _cubic_quotient(np.sin(at_wall), np.sin(at_slip)) / np.tan((at_wall + at_slip) / 2) / mean

    reaction = 1 / np.tan(slope - phi)
    leading = 1 - shear * reaction
    decay = (leading / np.tan(slope) - normal * (np.tan(delta) + reaction)) / breadth
    # The equation is linear, so an integrating factor solves it.
    exponent = _running(y * decay / leading, log_height) - _running(reaction / leading, shear)
    vertical = -np.exp(-exponent) * _running(y * np.exp(exponent) / leading, log_height)
    return y, normal * vertical


def _cubic_quotient(a: Any, b: Any) -> Any:
    return a * a + a * b + b * b


def _running(values: Any, against: Any) -> Any:
    """The trapezoid rule's running integral along the last axis."""
    steps = (values[..., 1:] + values[..., :-1]) / 2 * np.diff(against)
    return np.concatenate([np.zeros_like(steps[..., :1]), np.cumsum(steps, axis=-1)], axis=-1)
