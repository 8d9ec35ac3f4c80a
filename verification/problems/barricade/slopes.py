"""Whether a cohesionless slope ravels under the flow rule that is solved with. A coarse mesh could hide that."""

import math

from scipy.optimize import brentq

from verification.problems.barricade.bodies import waste_rock
from verification.problems.barricade.case import BarricadeCase, slope_safety_factor, too_steep

_STRONGEST = 1e-3


def _davis_angle(case: BarricadeCase, weakening: float) -> float:
    return waste_rock(case).weakened(weakening).davis_equivalent().friction_angle


def ravels_at(case: BarricadeCase) -> float:
    """The factor on strength at which the steeper slope does; infinite with any cohesion."""
    factor = slope_safety_factor(case)
    slope = case.geometry.steepest_angle
    if case.solver.flow_rule != "davis" or not 0 < factor < math.inf:
        return factor
    if _davis_angle(case, _STRONGEST) <= slope:
        return 0.0
    return float(brentq(lambda weakening: _davis_angle(case, weakening) - slope, _STRONGEST, 2 * factor))


def why_it_ravels(case: BarricadeCase, weakening: float) -> str | None:
    """None if it does not at full strength, or is made strong enough by dividing that by `weakening`."""
    factor = ravels_at(case)
    if weakening <= factor:
        return None
    if (reason := too_steep(case)) or case.solver.flow_rule != "davis" or factor >= 1:
        return reason
    return (
        f"a slope of {case.geometry.steepest_angle:g}° is steeper than the {_davis_angle(case, 1.0):.3g}° to which "
        "Davis's rule lowers the friction angle of waste rock with no cohesion. Leave solver.flow_rule out."
    )
