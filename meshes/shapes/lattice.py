"""Where to put a section's nodes so that they stand in columns and rows.

Water that falls through unsaturated rock then runs straight down the links. On a free triangulation it would spread
sideways, which adds to the discharge as a capillary fringe would.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from meshes.mesh.topology import Array

type Point = tuple[float, float]
type Segment = tuple[Point, Point]

# Lengths closer than this, where the water is one unit deep, are one.
COINCIDENT = 1e-5
# A node keeps this share of a cell away from an outline.
_CLEARANCE = 0.35


def spaced_coordinates(breaks: Iterable[float], size: Callable[[Array], Array]) -> Array:
    """Rising coordinates that include the `breaks`, spaced by at most `size`."""
    ordered = np.sort(list(breaks))
    ordered = ordered[np.diff(ordered, prepend=-np.inf) > COINCIDENT]
    pieces = [ordered[:1]]
    for low, high in pairwise(ordered):
        # Sampled closely at the ends, where the cells are smallest.
        samples = low + (high - low) * (1 - np.cos(np.linspace(0, math.pi, 2001))) / 2
        middles = (samples[1:] + samples[:-1]) / 2
        cells_so_far = np.append(0.0, np.cumsum(np.diff(samples) / size(middles)))
        count = max(math.ceil(cells_so_far[-1] - 1e-6), 1)
        between = np.interp(np.arange(1, count) * cells_so_far[-1] / count, cells_so_far, samples)
        pieces += [between, np.array([high])]
    return np.concatenate(pieces)


@dataclass(frozen=True)
class Lattice:
    """The x of each column and the z of each row."""

    columns: Array
    rows: Array

    def along(self, segment: Segment) -> Array:
        """The shares of a segment's length at which it has nodes, without its ends.

        They are on the columns, and on the rows too where those are crossed well away from any column.
        """
        start, end = np.array(segment)
        crossings = []
        for axis, marks in enumerate((self.columns, self.rows)):
            low, high = sorted((start[axis], end[axis]))
            between = marks[(marks > low + 2 * COINCIDENT) & (marks < high - 2 * COINCIDENT)]
            crossings.append((between - start[axis]) / (end[axis] - start[axis]))
        on_columns = np.sort(np.r_[0.0, crossings[0], 1.0])
        on_rows = crossings[1]

        def row_number(shares: Array) -> Array:
            """With a fraction, between two rows."""
            heights = start[1] + shares * (end[1] - start[1])
            return np.asarray(np.interp(heights, self.rows, np.arange(len(self.rows))))

        # From each crossing of a row to the columns before and after it, counted in rows.
        after = np.searchsorted(on_columns, on_rows)
        gaps = np.abs(row_number(on_rows) - row_number(on_columns)[np.stack([after - 1, after])])
        steep = gaps.sum(axis=0) > 1.5
        return np.sort(np.append(on_columns[1:-1], on_rows[steep & (gaps.min(axis=0) > _CLEARANCE)]))

    def within(self, outline: Sequence[Segment]) -> Array:
        """The crossings of columns and rows that lie well inside an outline, one row (x, z) each."""
        x, z = np.meshgrid(self.columns, self.rows)
        wide, tall = np.meshgrid(_narrower_side(self.columns), _narrower_side(self.rows))
        inside = np.zeros(x.shape, bool)
        clear = np.ones(x.shape, bool)
        # Rows pass through the outline's corners, so count crossings a little above them.
        ray = z + COINCIDENT / 7
        for (x0, z0), (x1, z1) in outline:
            if z0 != z1:
                straddles = (z0 > ray) != (z1 > ray)
                crossing_x = x0 + (ray - z0) * (x1 - x0) / (z1 - z0)
                inside ^= straddles & (x < crossing_x)
            # The point and the segment, from the segment's start and counted in cells.
            px = (x - x0) / wide
            pz = (z - z0) / tall
            dx = (x1 - x0) / wide
            dz = (z1 - z0) / tall
            nearest = np.clip((px * dx + pz * dz) / (dx**2 + dz**2), 0, 1)
            clear &= np.hypot(px - nearest * dx, pz - nearest * dz) > _CLEARANCE
        return np.column_stack([x[inside & clear], z[inside & clear]])


def _narrower_side(marks: Array) -> Array:
    """The lesser of the two spacings beside each column or row."""
    steps = np.diff(marks)
    return np.asarray(np.minimum(np.append(steps, np.inf), np.append(np.inf, steps)))
