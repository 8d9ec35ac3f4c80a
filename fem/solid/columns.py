"""A typed state as one table of numbers, for checkpoints."""

import math
from collections.abc import Sequence

import numpy as np

from fem.parallel.arrays import Array


def joined(arrays: Sequence[Array]) -> Array:
    """Arrays with the same number of rows, side by side."""
    return np.column_stack([array.reshape(len(array), _width(array)) for array in arrays])


def split(table: Array, like: Sequence[Array]) -> list[Array]:
    """Copies of the arrays that were `joined` into the first columns of a table, in the shapes of some others."""
    ends = np.cumsum([_width(array) for array in like])
    parts = np.split(table, ends, axis=1)[:-1]
    return [part.reshape(array.shape).copy() for part, array in zip(parts, like, strict=True)]


def _width(array: Array) -> int:
    return math.prod(array.shape[1:])
