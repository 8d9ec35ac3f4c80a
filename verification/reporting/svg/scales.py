"""From numbers to an axis's range and ticks, and to colours."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

type Array = NDArray[np.float64]
# An end that is None follows what is drawn.
type Ends = tuple[float | None, float | None]

_MARGIN = 0.04
# For lines that only need telling apart.
LINE_COLOURS = ("#1f77b4", "#ff7f0e", "#2ca02c", "#d62728", "#9467bd", "#8c564b", "#e377c2", "#7f7f7f", "#17becf")
# Evenly spaced samples of the colour maps viridis, magma (reversed) and YlGnBu.
VIRIDIS = ("#440154", "#472d7b", "#3b528b", "#2c728e", "#21918c", "#28ae80", "#5ec962", "#addc30", "#fde725")
MAGMA = ("#fcfdbf", "#fec287", "#fb8761", "#e55064", "#b5367a", "#812581", "#4f127b", "#1c1044", "#000004")
WETTING = ("#ffffd9", "#edf8b1", "#c4e8b4", "#7acbbc", "#3db2c4", "#1e8abd", "#2258a5")


class ColourScale(NamedTuple):
    """Colours that run evenly from a `low` value to a `high` one."""

    label: str
    low: float
    high: float
    colours: tuple[str, ...] = VIRIDIS

    def of(self, values: ArrayLike) -> Array:
        """Each value's red, green and blue, from 0 to 255."""
        samples = np.linspace(self.low, self.high, len(self.colours))
        return np.column_stack([np.interp(np.ravel(values), samples, channel) for channel in rgb(self.colours).T])

    def bands(self, count: int) -> list[str]:
        """The colours at the middles of equal parts of the range."""
        return named(self.of(self.low + (self.high - self.low) * (np.arange(count) + 0.5) / count))


def rgb(colours: tuple[str, ...]) -> Array:
    """Red, green and blue, from 0 to 255, of colours written as #rrggbb."""
    return np.array([list(bytes.fromhex(colour[1:])) for colour in colours], float)


def named(channels: Array) -> list[str]:
    """The reverse of `rgb`."""
    return [f"#{row.tobytes().hex()}" for row in np.nan_to_num(channels).round().astype(np.uint8)]


def extent(values: Array, ends: Ends) -> tuple[float, float]:
    """An axis's range: the ends that are given, or a little beyond the finite values. It always has a width."""
    given = [end for end in ends if end is not None]
    shown = np.append(values[np.isfinite(values)], given) if len(given) < 2 else np.array(given)
    low = float(shown.min()) if len(shown) else 0.0
    high = float(shown.max()) if len(shown) else 0.0
    size = max(abs(low), abs(high))
    margin = _MARGIN * (high - low if high - low > 1e-9 * size else size) or 1.0
    return low - margin if ends[0] is None else ends[0], high + margin if ends[1] is None else ends[1]


def ticks(low: float, high: float, most: float) -> dict[float, str]:
    """Round values in a range, with their labels. There are at `most` so many steps between them."""
    least_step = (high - low) / max(most, 2)
    power = 10.0 ** math.floor(math.log10(least_step))
    step = next(power * factor for factor in (1, 2, 2.5, 5, 10) if power * factor >= least_step * (1 - 1e-9))
    counts = range(math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9) + 1)
    return {count * step: f"{count * step:.12g}" for count in counts}
