"""The methods for waste rock barricades that came before `analytical.barricade`.

Source: as given in Zhai 2021, sections 2.4.2.4 and 6.2. Units are m, kPa, kN/m³ and degrees. Any number may be an
array. A required length is negative where none is needed.

Li & Aubertin's and Yang's methods take drained, cohesionless waste rock and fluid fill that reaches the crest. They
press on the side walls with Rankine's active coefficient, so the barricade's `sidewall_coefficient` is not used.
"""

from typing import Any

import numpy as np

from analytical import _sliding
from analytical._values import NOT_NEGATIVE, POSITIVE, Values, plain, ratio, tan
from analytical.barricade import Barricade
from analytical.earth_pressure import active

__all__ = [
    "belem_safety_factor",
    "belem_top_length",
    "li_aubertin_length",
    "li_aubertin_safety_factor",
    "li_aubertin_top_length",
    "yang_2014_safety_factor",
    "yang_2014_top_length",
    "yang_2017_critical_angle",
    "yang_2017_safety_factor",
    "yang_2017_top_length",
]

_YANG_CALIBRATION = 1.5


def _sliding_terms(b: Barricade) -> _sliding.Sliding:
    return _sliding.on_floor(b, active(b.friction_angle))


def _slopes_mean_length(b: Barricade) -> Any:
    return b.height * _sliding.spread(b) / 2


def li_aubertin_length(barricade: Barricade, safety_factor: Values = 1.0) -> Values:
    """The length, in m, of a rectangular barricade: Li & Aubertin 2011; Zhai 2021, eq. 2.40, times FS.

    For validity see the module.
    """
    terms = _sliding_terms(barricade)
    return plain(POSITIVE("safety_factor", safety_factor) * terms.thrust / terms.per_top_length)


def li_aubertin_top_length(barricade: Barricade, safety_factor: Values = 1.0) -> Values:
    """The top length, in m, of the trapezoid with the volume of `li_aubertin_length`: Zhai 2021, eq. 2.41."""
    return plain(li_aubertin_length(barricade, safety_factor) - _slopes_mean_length(barricade))


def li_aubertin_safety_factor(barricade: Barricade, top_length: Values) -> Values:
    """The safety factor of the rectangle with a trapezoid's volume: Zhai 2021, eqs. 2.40 and 2.41, solved for FS."""
    mean_length = NOT_NEGATIVE("top_length", top_length) + _slopes_mean_length(barricade)
    return plain(mean_length / li_aubertin_length(barricade))


def yang_2014_top_length(barricade: Barricade, safety_factor: Values = 1.0) -> Values:
    """The top length, in m, against sliding as a block: Yang et al. 2014; Zhai 2021, eq. 2.43.

    It does not check the top, which governs on a rough floor. For validity see the module.
    """
    return plain(_sliding_terms(barricade).top_length(POSITIVE("safety_factor", safety_factor)))


def yang_2014_safety_factor(barricade: Barricade, top_length: Values) -> Values:
    """The safety factor against sliding as a block, for a top length in m: Zhai 2021, eq. 2.43, solved for FS."""
    return plain(_sliding_terms(barricade).safety_factor(NOT_NEGATIVE("top_length", top_length)))


def _yang_local_length(b: Barricade, safety_factor: Values) -> Any:
    demand = _YANG_CALIBRATION * POSITIVE("safety_factor", safety_factor) / tan(b.friction_angle)
    return b.top_pressure / b.unit_weight * (demand - 1 / tan(b.upstream_angle))


def yang_2017_top_length(barricade: Barricade, safety_factor: Values = 1.0) -> Values:
    """The longer of the tops, in m, against sliding and against losing the top: Yang et al. 2017; Zhai 2021, eq. 6.4.

    Its factor C_M = 1.5 was calibrated in two dimensions. For validity see the module.
    """
    by_mode = yang_2014_top_length(barricade, safety_factor), _yang_local_length(barricade, safety_factor)
    return plain(np.maximum(*by_mode))


def yang_2017_safety_factor(barricade: Barricade, top_length: Values) -> Values:
    """The lower of the two safety factors, for a top length in m: Zhai 2021, eqs. 6.4a and 6.4b, solved for FS."""
    b = barricade
    length = NOT_NEGATIVE("top_length", top_length)
    normal_over_thrust = ratio(b.unit_weight * length, b.top_pressure) + 1 / tan(b.upstream_angle)
    local = normal_over_thrust * tan(b.friction_angle) / _YANG_CALIBRATION
    return plain(np.minimum(yang_2014_safety_factor(b, length), local))


def yang_2017_critical_angle(barricade: Barricade, safety_factor: Values = 1.0) -> Values:
    """The interface angle, in degrees, above which the top governs: Zhai 2021, eq. 6.4c. It is 90 if it never does."""
    floor_factor = _sliding_terms(barricade).safety_factor(_yang_local_length(barricade, safety_factor))
    return plain(np.degrees(np.arctan(ratio(safety_factor * tan(barricade.interface_angle), floor_factor))))


def belem_top_length(*, fill_height: Values, width: Values, safety_factor: Values = 1.0) -> Values:
    """The top length, in m, from the fill's height and the drift's width in m: Belem et al. 2020; Zhai 2021, eq. 6.5.

    It is a fit to particular cases, whose range the thesis does not give. It knows no material property.
    """
    height = NOT_NEGATIVE("fill_height", fill_height)
    span = POSITIVE("width", width)
    return plain(POSITIVE("safety_factor", safety_factor) * (2 + height * span**1.46 / (80 * span + 30)))


def belem_safety_factor(*, fill_height: Values, width: Values, top_length: Values) -> Values:
    """A top length over the one that `belem_top_length` asks for: Zhai 2021, eq. 6.5, solved for FS."""
    return plain(NOT_NEGATIVE("top_length", top_length) / belem_top_length(fill_height=fill_height, width=width))
