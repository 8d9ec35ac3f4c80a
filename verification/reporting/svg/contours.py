"""Contours of a field that is linear on triangles."""

import numpy as np
from numpy.typing import NDArray

from verification.reporting.svg.scales import Array

# Where a contour crosses an edge: its node over the level, and its other node. A node itself is listed twice.
type _Place = tuple[int, int]


class Triangles:
    """Triangles in a plane, as rows of three numbers of `points`."""

    def __init__(self, points: Array, triangles: NDArray[np.int64]) -> None:
        self._points = points
        arms = points[triangles[:, 1:]] - points[triangles[:, :1]]
        anticlockwise = np.where(np.linalg.det(arms)[:, None] < 0, triangles[:, ::-1], triangles)
        # By triangle and side: where it starts and ends.
        self._sides = np.stack([anticlockwise, np.roll(anticlockwise, -1, axis=1)], axis=-1)
        sides = self._sides.reshape(-1, 2)
        keys = sides.min(axis=1) * len(points) + sides.max(axis=1)
        _, first, uses = np.unique(keys, return_index=True, return_counts=True)
        self._edges = sides[first]
        self._rim = self._edges[uses == 1]

    def edges(self) -> Array:
        """Every edge once, as one line that breaks between them."""
        ends = self._points[self._edges]
        return np.concatenate([ends, np.full((len(ends), 1, 2), np.nan)], axis=1).reshape(-1, 2)

    def contours(self, values: Array, level: float) -> list[Array]:
        """The lines along which a field, given at the points, has a level."""
        return self._joined(self._crossings(values > level), values, level)

    def outlines(self, values: Array, level: float) -> list[Array]:
        """The closed lines around where it is over a level."""
        over = values > level
        following = self._crossings(over)
        for start, end in self._rim[over[self._rim].any(axis=1)].tolist():
            first = (start, start) if over[start] else (end, start)
            following[first] = (end, end) if over[end] else (start, end)
        return self._joined(following, values, level)

    def _crossings(self, over: NDArray[np.bool_]) -> dict[_Place, _Place]:
        """Where the contour goes from each place, with the higher ground on its left."""
        starts_over, ends_over = over[self._sides].transpose(2, 0, 1)
        falling = self._sides[starts_over & ~ends_over].tolist()
        rising = self._sides[~starts_over & ends_over][:, ::-1].tolist()
        return dict(zip(map(tuple, falling), map(tuple, rising), strict=True))

    def _joined(self, following: dict[_Place, _Place], values: Array, level: float) -> list[Array]:
        lines = []
        # Open lines first, so that none is begun in its middle.
        for start in [*(following.keys() - following.values()), *following]:
            places = [start]
            while places[-1] in following:
                places.append(following.pop(places[-1]))
            if len(places) > 1:
                high, low = np.transpose(places)
                share = (values[high] - level) / np.where(high == low, 1.0, values[high] - values[low])
                lines.append(self._points[high] + share[:, None] * (self._points[low] - self._points[high]))
        return lines
