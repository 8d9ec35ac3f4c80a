"""The methods for waste rock barricades that came before `analytical.barricade`.

Source: as given in Zhai 2021, sections 2.4.2.4 and 6.2. Units are m, kPa, kN/m³ and degrees. Any number may be an
array. A required length is negative where none is needed.

Li & Aubertin's and Yang's methods take drained, cohesionless waste rock and fluid fill that reaches the crest. They
press on the side walls with Rankine's active coefficient, so the barricade's `sidewall_coefficient` is not used.
"""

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


def _sliding_terms(barricade: Barricade) -> _sliding.Sliding:
    return _sliding.on_floor(barricade, active(barricade.friction_angle))


def _slopes_mean_length(barricade: Barricade) -> Values:
    return barricade.height * _sliding.spread(barricade) / 2


def li_aubertin_length(barricade: Barricade, safety_factor: Values = 1.0) -> Values:
    """The length of a rectangular barricade: Li & Aubertin 2011; Zhai 2021, eq. 2.40, times FS.

    Valid for drained, cohesionless rock under fluid fill that reaches the crest.

    Args:
        barricade: its shape, rock and load.
        safety_factor: the one to reach.

    Returns:
        The length in m.
    """
    terms = _sliding_terms(barricade)
    return plain(POSITIVE("safety_factor", safety_factor) * terms.thrust / terms.per_top_length)


def li_aubertin_top_length(barricade: Barricade, safety_factor: Values = 1.0) -> Values:
    """The top length of the trapezoid with the volume of `li_aubertin_length`: Zhai 2021, eq. 2.41.

    Valid for drained, cohesionless rock under fluid fill that reaches the crest.

    Args:
        barricade: its shape, rock and load.
        safety_factor: the one to reach.

    Returns:
        The length in m; negative where none is needed.
    """
    return plain(li_aubertin_length(barricade, safety_factor) - _slopes_mean_length(barricade))


def li_aubertin_safety_factor(barricade: Barricade, top_length: Values) -> Values:
    """The safety factor of the rectangle with a trapezoid's volume: Zhai 2021, eqs. 2.40 and 2.41, solved for FS.

    Valid for drained, cohesionless rock under fluid fill that reaches the crest.

    Args:
        barricade: its shape, rock and load.
        top_length: of the crest, in m.

    Returns:
        Friction over thrust.
    """
    mean_length = NOT_NEGATIVE("top_length", top_length) + _slopes_mean_length(barricade)
    return plain(mean_length / li_aubertin_length(barricade))


def yang_2014_top_length(barricade: Barricade, safety_factor: Values = 1.0) -> Values:
    """The top length against sliding as a block: Yang et al. 2014; Zhai 2021, eq. 2.43.

    Valid for drained, cohesionless rock under fluid fill that reaches the crest. It does not check the top, which
    governs on a rough floor.

    Args:
        barricade: its shape, rock and load.
        safety_factor: the one to reach.

    Returns:
        The length in m; negative where none is needed.
    """
    return plain(_sliding_terms(barricade).top_length(POSITIVE("safety_factor", safety_factor)))


def yang_2014_safety_factor(barricade: Barricade, top_length: Values) -> Values:
    """The safety factor against sliding as a block: Yang et al. 2014; Zhai 2021, eq. 2.43, solved for FS.

    Valid for drained, cohesionless rock under fluid fill that reaches the crest. It does not check the top, which
    governs on a rough floor.

    Args:
        barricade: its shape, rock and load.
        top_length: of the crest, in m.

    Returns:
        Friction over thrust.
    """
    return plain(_sliding_terms(barricade).safety_factor(NOT_NEGATIVE("top_length", top_length)))


def _yang_local_length(barricade: Barricade, safety_factor: Values) -> Values:
    """The top length against losing the top. Each normal force on the plane is over the thrust."""
    normal_needed = _YANG_CALIBRATION * POSITIVE("safety_factor", safety_factor) / tan(barricade.friction_angle)
    normal_from_fill = 1 / tan(barricade.upstream_angle)
    return barricade.top_pressure / barricade.unit_weight * (normal_needed - normal_from_fill)


def yang_2017_top_length(barricade: Barricade, safety_factor: Values = 1.0) -> Values:
    """The top length against sliding and against losing the top: Yang et al. 2017; Zhai 2021, eq. 6.4.

    Valid for drained, cohesionless rock under fluid fill that reaches the crest. Its factor C_M = 1.5 was
    calibrated in two dimensions.

    Args:
        barricade: its shape, rock and load.
        safety_factor: the one to reach.

    Returns:
        The longer of the two, in m; negative where none is needed.
    """
    global_length = yang_2014_top_length(barricade, safety_factor)
    local_length = _yang_local_length(barricade, safety_factor)
    return plain(np.maximum(global_length, local_length))


def yang_2017_safety_factor(barricade: Barricade, top_length: Values) -> Values:
    """The safety factor against sliding and losing the top: Zhai 2021, eqs. 6.4a and 6.4b, solved for FS.

    Valid for drained, cohesionless rock under fluid fill that reaches the crest. Its factor C_M = 1.5 was
    calibrated in two dimensions.

    Args:
        barricade: its shape, rock and load.
        top_length: of the crest, in m.

    Returns:
        The lower of the two.
    """
    length = NOT_NEGATIVE("top_length", top_length)
    # Each normal force on the top's plane is over the thrust.
    normal_from_rock = ratio(barricade.unit_weight * length, barricade.top_pressure)
    normal_from_fill = 1 / tan(barricade.upstream_angle)
    local_factor = (normal_from_rock + normal_from_fill) * tan(barricade.friction_angle) / _YANG_CALIBRATION
    return plain(np.minimum(yang_2014_safety_factor(barricade, length), local_factor))


def yang_2017_critical_angle(barricade: Barricade, safety_factor: Values = 1.0) -> Values:
    """The interface angle above which the top governs: Yang et al. 2017; Zhai 2021, eq. 6.4c.

    Valid for drained, cohesionless rock under fluid fill that reaches the crest. Its factor C_M = 1.5 was
    calibrated in two dimensions.

    Args:
        barricade: its shape, rock and load.
        safety_factor: the one to reach.

    Returns:
        The angle in degrees; 90 where the top never governs.
    """
    floor_factor = _sliding_terms(barricade).safety_factor(_yang_local_length(barricade, safety_factor))
    # Friction on the floor and the walls is in proportion to tan δ.
    critical_tangent = ratio(safety_factor * tan(barricade.interface_angle), floor_factor)
    return plain(np.degrees(np.arctan(critical_tangent)))


def belem_top_length(*, fill_height: Values, width: Values, safety_factor: Values = 1.0) -> Values:
    """An empirical top length: Belem et al. 2020; Zhai 2021, eq. 6.5.

    It is a fit to particular cases, whose range the thesis does not give. It knows no material property.

    Args:
        fill_height: above the floor, in m.
        width: of the drift, in m.
        safety_factor: the one to reach.

    Returns:
        The length in m.
    """
    height = NOT_NEGATIVE("fill_height", fill_height)
    span = POSITIVE("width", width)
    fitted_length = 2 + height * span**1.46 / (80 * span + 30)
    return plain(POSITIVE("safety_factor", safety_factor) * fitted_length)


def belem_safety_factor(*, fill_height: Values, width: Values, top_length: Values) -> Values:
    """An empirical safety factor: Belem et al. 2020; Zhai 2021, eq. 6.5, solved for FS.

    It is a fit to particular cases, whose range the thesis does not give. It knows no material property.

    Args:
        fill_height: above the floor, in m.
        width: of the drift, in m.
        top_length: of the crest, in m.

    Returns:
        The top length over the one that `belem_top_length` asks for.
    """
    return plain(NOT_NEGATIVE("top_length", top_length) / belem_top_length(fill_height=fill_height, width=width))
