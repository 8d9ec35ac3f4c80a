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


@dataclass(frozen=True, kw_only=True)
class Extrapolation:
    """A verdict on three meshes. `value` and `error_band`, its half width, are None unless it `converged`."""

    converged: bool
    reason: str
    order: float | None = None
    value: float | None = None
    error_band: float | None = None


def extrapolate(sizes: Sequence[float], values: Sequence[float], *, scatter: float = 0.0) -> Extrapolation:
    """Judge the last three of some values, found on cells of falling sizes. The sizes need no fixed ratio.

    `scatter` is the share by which a value varies for no reason of the mesh. The verdict and the band allow for it.
    """
    if len(sizes) != len(values) or len(values) < 3 or not sizes[-3] > sizes[-2] > sizes[-1] > 0:
        raise ValueError("extrapolation needs three or more values, each on smaller cells than the last")
    sizes = sizes[-3:]
    (coarse, middle, fine) = values[-3:]
    first = middle - coarse
    second = fine - middle
    noise = scatter * abs(fine)
    order = _order(sizes, first / second) if first * second > 0 else None
    cautious = order and _order(sizes, (abs(first) - noise) / (abs(second) + noise))
    if order and cautious and cautious >= LEAST_ORDER:
        beyond, most = (1 / ((sizes[1] / sizes[2]) ** min(each, _FORMAL_ORDER) - 1) for each in (order, cautious))
        band = _SAFETY * (abs(second) + noise) * most
        if band <= WIDEST_BAND * abs(fine):
            reason = "the changes shrink steadily"
            return Extrapolation(
                converged=True, reason=reason, order=order, value=fine + second * beyond, error_band=band
            )
    spread = max(values[-3:]) - min(values[-3:])
    if spread <= max(noise, _UNCHANGED * abs(fine)):
        reason = "the last three meshes agree too closely to show an order"
        return Extrapolation(converged=True, reason=reason, value=fine, error_band=max(3 * spread, noise))
    if first * second <= 0:
        return Extrapolation(converged=False, reason="the changes differ in sign")
    reason = "the changes shrink too slowly to bound it" if order else "the changes do not shrink"
    if order and abs(second) <= noise:
        reason = "the last change is small, but cannot be told from scatter; try a finer mesh"
    return Extrapolation(converged=False, reason=reason, order=order)


def _order(sizes: Sequence[float], shrinkage: float) -> float | None:
    """The power of the size whose changes shrink by this ratio, if it is a positive one."""
    from scipy.optimize import brentq

    coarse, fine = (math.log(size / sizes[1]) for size in (sizes[0], sizes[2]))

    def excess(order: float) -> float:
        return math.expm1(order * coarse) / -math.expm1(order * fine) - shrinkage

    if excess(1e-3) >= 0:
        return None
    return 50.0 if excess(50.0) <= 0 else float(brentq(excess, 1e-3, 50.0))
