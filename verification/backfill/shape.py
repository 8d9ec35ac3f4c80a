"""A stope's mesh as a case asks for it, checked before it is built."""

import math
from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from itertools import pairwise
from typing import NamedTuple, Self

import fem
import meshes
from meshes.shapes.stope import planes
from verification.case.inputs import Case, InputError
from verification.case.units import METRES

MOST_LIFTS = 1000
# A side over the longest one. Under this, cells would be too flat, or too many.
_THINNEST = 1e-3


class Lift(NamedTuple):
    """One lift's region in the mesh, and the height of its top in m."""

    region: str
    top: float

    @property
    def label(self) -> str:
        """The state once it is placed."""
        return f"filled to {METRES.show(self.top)}"


@dataclass(frozen=True, kw_only=True)
class Shape:
    """The arguments of `meshes.stope`, in m and degrees."""

    width: float
    length: float | None
    lifts: Sequence[float]
    size: float
    dip: float = 90.0
    half_width: bool = False
    drift: tuple[float, float, float] | None = None
    barricade: float | None = None

    @property
    def named_lifts(self) -> list[Lift]:
        """The lifts, from the floor up."""
        return [Lift(f"lift_{number}", top) for number, top in enumerate(self.lifts, start=1)]

    @property
    def _meshed_width(self) -> float:
        return self.width / 2 if self.half_width else self.width

    @property
    def floor_area(self) -> float:
        """Of the part of the stope's floor that is meshed, in m²."""
        meshed_length = self.length / 2 if self.length else min(self.size, self.width)
        return self._meshed_width * meshed_length

    def checked(self, *, dry: bool = False) -> Self:
        """Refuse a mesh that would not fit in memory, without building it. All ranks call this together.

        Only a `dry` body can go to the iterative solver.
        """
        sides = [self._meshed_width, (self.length or 0) / 2, self.lifts[-1]]
        if self.drift:
            # Cells grow away from the drift, so count the stope's at twice the size.
            drift_height, drift_width, distance = self.drift
            opening = (distance, drift_width / 2, drift_height)
            sides = [side / 2 + near for side, near in zip(sides, opening, strict=True)]
        counts = [side / self.size + 2 for side in sides]
        nodes = counts[0] * counts[1] * max(counts[2], len(self.lifts))
        needed = fem.memory_needed(nodes, iterative=dry)
        memory = fem.memory_available(fem.world())
        too_many_lifts = len(self.lifts) > MOST_LIFTS or (self.drift and counts[2] > MOST_LIFTS)
        if needed > memory or too_many_lifts:
            raise InputError(
                f"mesh.size = {self.size:g}: too large a mesh for this machine. Its {nodes:.2g} nodes need about "
                f"{needed / 1e9:.3g} GB of memory, and there are {memory / 1e9:.3g} GB, and no model takes over "
                f"{MOST_LIFTS} lifts; make the cells larger"
            )
        return self

    def layer_by_layer(self) -> Self:
        """The same mesh, with each layer of cells a lift."""
        grid = planes(width=self.width, length=self.length, lifts=self.lifts, size=self.size, drift=self.drift)
        layers = [z for z in grid.z[1:].tolist() if z < self.lifts[-1] * (1 + 1e-9)]
        # The given heights stay exact, since times are worked out from them.
        return replace(self, lifts=[next((top for top in self.lifts if math.isclose(top, z)), z) for z in layers])

    def mesh(self) -> meshes.Mesh | None:
        """Built on rank 0; None on the others."""
        return fem.on_root(fem.world(), lambda: meshes.stope(**asdict(self)))


def equal_lifts(height: float, count: int) -> list[float]:
    """The tops of some lifts of one thickness."""
    if count > MOST_LIFTS:
        raise InputError(f"fill.lifts = {count}: must be at most {MOST_LIFTS} for the model")
    return [height * (number + 1) / count for number in range(count)]


def lift_tops(height: float, *levels: float) -> list[float]:
    """Rising heights that end at `height`, without the levels that lie beyond it or on another."""
    rising = [*sorted(level for level in levels if 1e-4 * height < level < height), height]
    return [low for low, high in pairwise(rising) if high - low > 1e-4 * height] + [height]


def cell_size(requested: float | None, sides: Sequence[float], *, across: int, most: int) -> float:
    """The size of a block's cells, in m, up to a quarter of its shortest side.

    Unless one is `requested`, `across` cells span that side, or `most` fill the block if those are larger.
    """
    usual = max(min(sides) / across, (math.prod(sides) / most) ** (1 / len(sides)))
    return float(min(requested or usual, min(sides) / 4))


def require_proportion(case: Case, *keys: str) -> None:
    """Refuse lengths, by their keys, that are too far apart to mesh."""
    lengths = {key: case.get(key) for key in keys if case.get(key)}
    shortest = min(lengths, key=lambda key: lengths[key])
    longest = max(lengths, key=lambda key: lengths[key])
    least = _THINNEST * lengths[longest]
    if lengths[shortest] < least:
        raise InputError(
            f"{shortest} = {lengths[shortest]:g}: too small to mesh beside {longest}; give at least "
            f"{METRES.show(least)}"
        )
