"""The materials' curves, tabulated against one variable that suits wet and dry nodes alike.

A node's *wetness* is its pressure head in m where that is positive. Below zero it counts down the knots of a table of
suctions that all materials share, so the pressure is continuous between them. Every curve is linear between knots.
Pressure head itself would not serve: a sharp front has none, and in dry soil it changes without moving any water.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fem.materials.porous import Curve, Porous, SharpFront
from fem.parallel.arrays import Array, Numbers

# The rows of a material's table.
POTENTIAL, MOBILITY, RESOLVED, SATURATION, CONTENT = range(5)

_OVEN_DRY = 1e5  # m of suction
_NO_FLOW = 1e-30
_NO_WATER = 1e-12
# Between knots a curve changes by about this share of itself, which bounds the interpolation error near its square.
_KNOT_STEP = 0.004
# A sharp front empties over this share of a cell's height in suction. It keeps dry nodes on a floor in the matrix.
_SHARP = 1e-7


@dataclass(frozen=True)
class Table:
    """One material's rows at each knot, and their rises to the next. The last knot is saturation.

    POTENTIAL is Kirchhoff's: the relative conductivity, MOBILITY, integrated over the pressure head. RESOLVED is the
    part of the mobility that varies slowly enough for the cells to resolve it. CONTENT is the water content above the
    residual one. Under the knot `driest`, nothing changes.
    """

    values: Array
    rises: Array
    driest: int


class Tables:
    """Every material's table, on knots that run from dry to saturated."""

    def __init__(self, materials: Sequence[Porous], cell_heights: Sequence[float]) -> None:
        front = _SHARP * min(cell_heights)
        samples = [_sample(material, height, front) for material, height in zip(materials, cell_heights, strict=True)]
        self.heads: Array = np.unique(np.concatenate([heads for heads, *_ in samples]))
        self._head_rises = np.append(np.diff(self.heads), 1.0)
        self.saturated = len(self.heads) - 1
        self.tables = [
            self._share_knots(material, *sample) for material, sample in zip(materials, samples, strict=True)
        ]

    def _share_knots(self, material: Porous, heads: Array, rows: Array, own_rises: Array) -> Table:
        # Slopes are carried over, not differenced again: another material's knots may be closer than rounding.
        slopes = np.column_stack([np.zeros(len(rows)), own_rises / np.diff(heads), np.zeros(len(rows))])
        slopes[POTENTIAL, -1] = 1.0
        slopes[CONTENT, -1] = material.specific_storage
        rises = slopes[:, np.searchsorted(heads, self.heads, side="right")] * self._head_rises
        values = np.array([np.interp(self.heads, heads, row) for row in rows])
        return Table(values, rises, int(np.searchsorted(self.heads, heads[0])))

    def locate(self, wetness: Array, driest: Numbers) -> tuple[Numbers, Array]:
        """Each node's knot, and how far on it is. Beyond either end of a node's tables they continue straight."""
        knot = np.clip(np.floor(wetness), driest - self.saturated, 0)
        return knot.astype(np.intp) + self.saturated, wetness - knot

    def wetness(self, pressure_head: Array, driest: Numbers) -> Array:
        """The wetness at a pressure head, no drier than the tables go."""
        under_suction = np.interp(pressure_head, self.heads, np.arange(-self.saturated, 1.0))
        return np.where(pressure_head >= 0, pressure_head, np.maximum(under_suction, driest - self.saturated))

    def pressure_head(self, wetness: Array, driest: Numbers) -> Array:
        """The pressure head at a wetness, no drier than the tables go."""
        knot, part = self.locate(wetness, driest)
        return np.asarray(self.heads[knot] + np.maximum(part, 0.0) * self._head_rises[knot])


def _sample(material: Porous, cell_height: float, front: float) -> tuple[Array, Array, Array]:
    """A material's own knots, as pressure heads that rise to zero, its table's rows at them, and their rises."""
    curve = material.retention
    drainable = (material.porosity or 1.0) - material.residual_water_content
    if isinstance(curve, SharpFront):
        full = np.array([[front], [1.0], [0.0], [1.0], [drainable]])
        return np.array([-front, 0.0]), np.hstack([0 * full, full]), full
    heads = np.append(-_knots(curve)[::-1], 0.0)
    saturation = curve.saturation(heads)
    mobility = _mobility(curve, heads)
    middle = _mobility(curve, (heads[1:] + heads[:-1]) / 2)
    potential_rise = np.diff(heads) * (mobility[1:] + 4 * middle + mobility[:-1]) / 6
    resolved_rise = np.diff(mobility) * _central_share(cell_height * np.diff(mobility), potential_rise)
    potential = np.append(0.0, np.cumsum(potential_rise))
    resolved = np.append(0.0, np.cumsum(resolved_rise))
    rows = np.array([potential, mobility, resolved, saturation, drainable * saturation])
    rises = np.diff(rows)
    rises[POTENTIAL] = potential_rise
    rises[RESOLVED] = resolved_rise
    # Newton's method overshoots past dryness. One more knot gives it the curves' mean slopes there, not their tails'.
    beyond = _NO_FLOW * rows[:, -1:]
    return np.append(1.001 * heads[0], heads), np.hstack([rows[:, :1] - beyond, rows]), np.hstack([beyond, rises])


def _mobility(curve: Curve, heads: Array) -> Array:
    # The trace keeps the potential rising where the conductivity has underflowed and water is still held.
    return curve.relative_conductivity(heads) + _NO_FLOW * curve.saturation(heads)


def _knots(curve: Curve) -> Array:
    """Rising suctions, close together wherever the curves bend."""
    suction = np.geomspace(1e-60, _OVEN_DRY, 6501)
    mobility = curve.relative_conductivity(-suction)
    saturation = curve.saturation(-suction)
    wet = np.count_nonzero((mobility > _NO_FLOW) | (saturation > _NO_WATER)) + 1
    suction = suction[:wet]
    lost = -np.log(np.maximum([mobility[:wet], saturation[:wet]], 1e-300))
    half = suction[min(int(np.count_nonzero(mobility > 0.5)), len(suction) - 1)]
    # The roots crowd knots where the curves leave 1, and the cap thins them where they hardly matter.
    bends = np.sqrt(lost.clip(0, 1)) + np.minimum(lost, 15) + 0.1 * np.minimum(lost, 100)
    measure = bends.max(axis=0) + np.log1p(suction / max(half, 1e-9))
    steps = np.append(np.arange(measure[0] + _KNOT_STEP, measure[-1] - _KNOT_STEP / 2, _KNOT_STEP), measure[-1])
    return np.exp(np.interp(steps, measure, np.log(suction)))


def _central_share(fall: Array, potential_rise: Array) -> Array:
    """How much of gravity's flow may be centred without wiggles: exponential fitting, by the cell's Péclet number."""
    peclet = np.clip(fall / np.maximum(potential_rise, 1e-300), 1e-4, 1e30)
    return np.asarray(2 * (1 / peclet - 1 / np.expm1(np.minimum(peclet, 700))))
