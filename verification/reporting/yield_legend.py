"""The classes and colours in which reports and the viewer show yield flags."""

import numpy as np
from numpy.typing import NDArray

YIELD_LEGEND = {
    "elastic": "#f2f0e9",
    "yielded earlier": "#b4c6d9",
    "shear now": "#d1495b",
    "tension now": "#2e86ab",
    "both now": "#5c2a6b",
}


def yield_class(flags: NDArray[np.integer]) -> NDArray[np.intp]:
    """Each cell's place in the legend. The two lowest bits of `fem.Yield` are shear and tension now."""
    now = flags.astype(np.intp) & 3
    return np.where(now > 0, now + 1, flags > 0)
