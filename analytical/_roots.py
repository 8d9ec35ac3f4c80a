"""Root finding for whole arrays at once."""

from collections.abc import Callable

import numpy as np

from analytical._values import Array, Values


def first_crossing(rising: Callable[[Array], Values], scale: Array) -> Array:
    """The x >= 0 at which each element of `rising` reaches zero: 0 if it starts there, inf if it never does.

    `scale` is a typical x. The root is bracketed by doubling, then closed in on by the Illinois method.
    """
    low = 1e-9 * scale
    high = scale
    at_low = np.asarray(rising(low))
    at_high = np.asarray(rising(high))
    at_start = at_low >= 0
    for _ in range(30):
        short = (at_high < 0) & ~at_start
        if not short.any():
            break
        low = np.where(short, high, low)
        at_low = np.where(short, at_high, at_low)
        high = np.where(short, 2 * high, high)
        at_high = np.asarray(rising(high))
    never = at_high < 0

    for _ in range(100):
        live = ~at_start & ~never & (np.abs(at_high) > 1e-11) & (np.abs(high - low) > 1e-11 * high)
        if not live.any():
            break
        trial = high - (high - low) * np.where(live, at_high, 0.0) / np.where(live, at_high - at_low, 1.0)
        at_trial = np.asarray(rising(trial))
        crossed = at_trial * at_high < 0
        low = np.where(crossed, high, low)
        at_low = np.where(crossed, at_high, at_low / 2)
        high = trial
        at_high = at_trial
    return np.where(at_start, 0.0, np.where(never, np.inf, high))


def bisect(rising: Callable[[Values], Values], low: Values, high: Values) -> Values:
    """Where each element of `rising` passes zero between two ends, or the nearer end if it does not."""
    for _ in range(64):
        middle = (low + high) / 2
        short = rising(middle) < 0
        low = np.where(short, middle, low)
        high = np.where(short, high, middle)
    return (low + high) / 2
