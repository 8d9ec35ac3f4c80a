"""What a value on ever finer meshes tends to: Richardson's extrapolation, with Roache's error band."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

# Roache's safety factor for three meshes.
_SAFETY = 1.25
# Our elements are of second order at best, so a higher observed order is luck and earns no narrower band.
_FORMAL_ORDER = 2.0
LEAST_ORDER = 0.5
WIDEST_BAND = 0.1
_UNCHANGED = 0.002
# The orders between which one is sought.
_ORDERS = (1e-3, 50.0)


@dataclass(frozen=True, kw_only=True)
class Extrapolation:
    """A verdict on three meshes.

    Attributes:
        converged: whether the values tend to a limit that can be bounded.
        reason: for that verdict, in words.
        order: the power of the cell size that fits the three values; None if no positive one does.
        value: on cells of no size, in the values' unit; None unless it converged.
        error_band: the half width of the band around it, in the same unit; None unless it converged.
    """

    converged: bool
    reason: str
    order: float | None = None
    value: float | None = None
    error_band: float | None = None


def extrapolate(sizes: Sequence[float], values: Sequence[float], *, scatter: float = 0.0) -> Extrapolation:
    """Judge whether a result converges with the mesh, from the last three of its values.

    Args:
        sizes: of the cells, falling, in any one unit. They need no fixed ratio.
        values: the result on each mesh, in any one unit.
        scatter: the share by which a value varies for no reason of the mesh. The verdict and the band allow for it.

    Returns:
        The verdict, with the order, the value on cells of no size and its error band where there are any.

    Raises:
        ValueError: if there are fewer than three values, or the sizes do not fall.
    """
    if len(sizes) != len(values) or len(values) < 3 or not sizes[-3] > sizes[-2] > sizes[-1] > 0:
        raise ValueError("extrapolation needs three or more values, each on smaller cells than the last")
    sizes = sizes[-3:]
    coarse, middle, fine = values[-3:]
    first_change = middle - coarse
    last_change = fine - middle
    noise = scatter * abs(fine)
    order = _order(sizes, first_change / last_change) if first_change * last_change > 0 else None
    least_order = order and _order(sizes, (abs(first_change) - noise) / (abs(last_change) + noise))
    if order and least_order and least_order >= LEAST_ORDER:
        band = _SAFETY * (abs(last_change) + noise) * _still_to_come(sizes, least_order)
        if band <= WIDEST_BAND * abs(fine):
            limit = fine + last_change * _still_to_come(sizes, order)
            reason = "the changes shrink steadily"
            return Extrapolation(converged=True, reason=reason, order=order, value=limit, error_band=band)
    spread = max(values[-3:]) - min(values[-3:])
    if spread <= max(noise, _UNCHANGED * abs(fine)):
        reason = "the last three meshes agree too closely to show an order"
        return Extrapolation(converged=True, reason=reason, value=fine, error_band=max(3 * spread, noise))
    if first_change * last_change <= 0:
        return Extrapolation(converged=False, reason="the changes differ in sign")
    reason = "the changes shrink too slowly to bound it" if order else "the changes do not shrink"
    if order and abs(last_change) <= noise:
        reason = "the last change is small, but cannot be told from scatter; try a finer mesh"
    return Extrapolation(converged=False, reason=reason, order=order)


def _still_to_come(sizes: Sequence[float], order: float) -> float:
    """The change from the finest of three meshes to cells of no size, over the last change."""
    return 1 / (math.pow(sizes[1] / sizes[2], min(order, _FORMAL_ORDER)) - 1)


def _order(sizes: Sequence[float], shrinkage: float) -> float | None:
    """The power of the size whose changes shrink by this ratio, if it is a positive one."""
    from scipy.optimize import brentq

    coarse = math.log(sizes[0] / sizes[1])
    fine = math.log(sizes[2] / sizes[1])

    def excess(order: float) -> float:
        return math.expm1(order * coarse) / -math.expm1(order * fine) - shrinkage

    least, most = _ORDERS
    if excess(least) >= 0:
        return None
    return most if excess(most) <= 0 else float(brentq(excess, least, most))
