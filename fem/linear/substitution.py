"""Forward and back substitution through a multifrontal Cholesky factor, three columns at a time.

These can go no faster than the factor streams from memory, so its entries may be stored in fewer bytes than the
arithmetic has.
"""

from typing import NamedTuple

import numpy as np
from numba import njit
from numpy.typing import NDArray

from fem.parallel.arrays import Array, Numbers

_LARGEST_SHORT = 32767

_compiled = njit(cache=True, error_model="numpy", fastmath=True)


class Factor(NamedTuple):
    """Front f eliminates the places `firsts[f]` to `firsts[f + 1]`, and has the rows `rows[starts[f] : starts[f + 1]]`.

    Attributes:
        offsets: where each front's `entries` start.
        pivots: for each column, its three entries in its node's rows.
        entries: each column from its node's rows down, with zeros in those.
        units: what each column's `entries` are multiples of.
    """

    firsts: Numbers
    starts: Numbers
    rows: Numbers
    offsets: Numbers
    pivots: Array
    entries: NDArray[np.number]
    units: Array

    def shortened(self) -> "Factor":
        """The same in two bytes an entry: whole multiples of a unit for each column."""
        short = self._replace(entries=np.empty(len(self.entries), np.int16), units=np.ones_like(self.units))
        _shorten(self.firsts, self.starts, self.offsets, self.entries, short.entries, short.units)
        return short


@_compiled
def pack(panel: Array, pivots: Array, entries: NDArray[np.number]) -> None:
    """Store a front's columns, which are the rows of `panel`, at the start of a `Factor`'s arrays."""
    at = 0
    for column in range(panel.shape[0]):
        first = column - column % 3
        for row in range(3):
            pivots[column, row] = panel[column, first + row]
            entries[at + row] = 0.0
        at += 3
        for row in range(first + 3, panel.shape[1]):
            entries[at] = panel[column, row]
            at += 1


@_compiled
def _shorten(
    firsts: Numbers, starts: Numbers, offsets: Numbers, entries: Array, short: NDArray[np.int16], units: Array
) -> None:
    for front in range(len(firsts) - 1):
        at = offsets[front]
        if at == offsets[front + 1]:
            continue
        for column in range(firsts[front + 1] - firsts[front]):
            length = starts[front + 1] - starts[front] - (column - column % 3)
            largest = 1e-30
            for i in range(at, at + length):
                largest = max(largest, abs(entries[i]))
            units[firsts[front] + column] = largest / _LARGEST_SHORT
            for i in range(at, at + length):
                short[i] = np.rint(entries[i] * (_LARGEST_SHORT / largest))
            at += length


@_compiled
def forward(
    fronts: Numbers,
    firsts: Numbers,
    starts: Numbers,
    rows: Numbers,
    offsets: Numbers,
    pivots: Array,
    entries: NDArray[np.number],
    units: Array,
    values: Array,
) -> None:
    """Divide `values` by some fronts of a `Factor`, in place."""
    work = np.empty(len(values))
    for front in fronts:
        mine = rows[starts[front] : starts[front + 1]]
        at = offsets[front]
        for i in range(len(mine)):
            work[i] = values[mine[i]]
        for column in range(firsts[front], firsts[front + 1], 3):
            w = work[column - firsts[front] : len(mine)]
            n = len(w)
            a = entries[at:]
            b = entries[at + n :]
            c = entries[at + 2 * n :]
            w[0] = w[0] / pivots[column, 0]
            w[1] = (w[1] - pivots[column, 1] * w[0]) / pivots[column + 1, 1]
            w[2] = (w[2] - pivots[column, 2] * w[0] - pivots[column + 1, 2] * w[1]) / pivots[column + 2, 2]
            x = w[0] * units[column]
            y = w[1] * units[column + 1]
            z = w[2] * units[column + 2]
            for i in range(n):
                w[i] -= a[i] * x + b[i] * y + c[i] * z
            at += 3 * n
        for i in range(len(mine)):
            values[mine[i]] = work[i]


@_compiled
def backward(
    fronts: Numbers,
    firsts: Numbers,
    starts: Numbers,
    rows: Numbers,
    offsets: Numbers,
    pivots: Array,
    entries: NDArray[np.number],
    units: Array,
    values: Array,
) -> None:
    """Divide `values` by the transpose of those fronts, in place."""
    work = np.empty(len(values))
    for front in fronts[::-1]:
        mine = rows[starts[front] : starts[front + 1]]
        at = offsets[front + 1]
        for i in range(len(mine)):
            work[i] = values[mine[i]]
        for column in range(firsts[front + 1] - 3, firsts[front] - 1, -3):
            w = work[column - firsts[front] : len(mine)]
            n = len(w)
            at -= 3 * n
            a = entries[at:]
            b = entries[at + n :]
            c = entries[at + 2 * n :]
            x = y = z = 0.0
            for i in range(n):
                x += a[i] * w[i]
                y += b[i] * w[i]
                z += c[i] * w[i]
            w[2] = (w[2] - z * units[column + 2]) / pivots[column + 2, 2]
            w[1] = (w[1] - y * units[column + 1] - pivots[column + 1, 2] * w[2]) / pivots[column + 1, 1]
            w[0] = (w[0] - x * units[column] - pivots[column, 1] * w[1] - pivots[column, 2] * w[2]) / pivots[column, 0]
        for column in range(firsts[front + 1] - firsts[front]):
            values[mine[column]] = work[column]
