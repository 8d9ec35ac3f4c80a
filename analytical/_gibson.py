"""Gibson's (1958) consolidation of a layer that rises at a steady rate, in forms that are stable for any c_v.

Both solutions are means over a length s that is normal about the elevation x. With u = s m / c_v, the part that grows
with s is integrated exactly. What is left dies off as e^-|u|, so one quadrature rule serves every c_v.
"""

import math
from functools import cache
from typing import NamedTuple

import numpy as np

from analytical._values import Array, Values, last_axis

# Beyond this many deviations, or this many lengths of decay, a term is lost in rounding.
DEVIATIONS = 12.0
DECAYS = 45.0
_ROOT_TWO_PI = math.sqrt(2 * math.pi)
_erfc = np.vectorize(math.erfc, otypes=[float])


class Lengths(NamedTuple):
    """The problem's two lengths, in m: c_v / m, and the deviation sqrt(2 c_v t) over which drainage has spread."""

    drained: Values
    deviation: Values


@cache
def gauss(count: int) -> tuple[Array, Array]:
    """Gauss-Legendre points and weights on [0, 1]."""
    points, weights = np.polynomial.legendre.leggauss(count)
    return (points + 1) / 2, weights / 2


def on_impervious_base(elevation: Values, lengths: Lengths) -> Values:
    """The effective stress over the buoyant unit weight, in m: the mean of s tanh(u / 2), less x."""
    drained, deviation = lengths
    z = elevation / deviation
    exact_part: Values = 2 * np.exp(-z * z / 2) / _ROOT_TWO_PI - z * _erfc(z / math.sqrt(2))
    u, weights = _quadrature(elevation, lengths)
    s = u * last_axis(drained / deviation)
    centre = last_axis(z)
    even_density = (np.exp(-((s - centre) ** 2) / 2) + np.exp(-((s + centre) ** 2) / 2)) / _ROOT_TWO_PI
    remainder: Values = (2 * u / (np.exp(u) + 1) * even_density * weights).sum(axis=-1)
    return deviation * exact_part - drained**2 / deviation * remainder


def on_pervious_base(elevation: Values, lengths: Lengths) -> Values:
    """(overburden - pore pressure) / γ, in m: the mean of -s u / (e^u - 1).

    It is Zheng et al. 2019, eq. 2, whose own form cancels and overflows.
    """
    drained, deviation = lengths
    z = elevation / deviation
    exact_part: Values = (1 + z * z) * _erfc(z / math.sqrt(2)) / 2 - z * np.exp(-z * z / 2) / _ROOT_TWO_PI
    u, weights = _quadrature(elevation, lengths)
    s = u * last_axis(drained / deviation)
    centre = last_axis(z)
    odd_density = np.exp(-((s - centre) ** 2) / 2) * -np.expm1(-2 * s * centre) / _ROOT_TWO_PI
    remainder: Values = (u * u / np.expm1(u) * odd_density * weights).sum(axis=-1)
    return deviation**2 / drained * exact_part - drained**2 / deviation * remainder


def _quadrature(elevation: Values, lengths: Lengths) -> tuple[Array, Array]:
    """Points u and weights, along the last axis, as far as either factor of the integrand reaches."""
    density_reach = (elevation + DEVIATIONS * lengths.deviation) / lengths.drained
    reach = last_axis(np.minimum(DECAYS, density_reach))
    points, weights = gauss(80)
    return reach * points, reach * weights
