"""A stope's mesh as a case asks for it, checked before it is built."""

import math
from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from itertools import pairwise
from typing import Self

import fem
import meshes
from meshes.shapes.stope import planes
from verification.case.inputs import Case, InputError
from verification.case.units import METRES

MOST_LIFTS = 1000
# A side over the longest one. Under this, cells would be too flat, or too many.
_THINNEST = 1e-3


@dataclass(frozen=True, kw_only=True)
class Shape:
    """The arguments of `meshes.stope`."""

    width: float
    length: float | None
    lifts: Sequence[float]
    size: float
    dip: float = 90.0
    half_width: bool = False
    drift: tuple[float, float, float] | None = None
    barricade: float | None = None

    @property
    def regions(self) -> list[str]:
        """The lifts' names, from the floor up."""
        return [f"lift_{number + 1}" for number in range(len(self.lifts))]

    @property
    def area(self) -> float:
        """Of the part of the stope's floor that is meshed."""
        return self.width / (1 + self.half_width) * (self.length / 2 if self.length else min(self.size, self.width))

    def checked(self, *, dry: bool = False) -> Self:
        """Refuse a mesh that would not fit in memory, without building it. All ranks call this together.

        Only a `dry` body can go to the iterative solver.
        """
        sides = [self.width / (1 + self.half_width), (self.length or 0) / 2, self.lifts[-1]]
        if self.drift:
            # Cells grow away from the drift, so count the stope's at twice the size.
            opening = (self.drift[2], self.drift[1] / 2, self.drift[0])
            sides = [side / 2 + near for side, near in zip(sides, opening, strict=True)]
        counts = [side / self.size + 2 for side in sides]
        nodes = counts[0] * counts[1] * max(counts[2], len(self.lifts))
        needed = fem.memory_needed(nodes, iterative=dry)
        memory = fem.memory_available(fem.world())
        if needed > memory or (self.drift and counts[2] > MOST_LIFTS) or len(self.lifts) > MOST_LIFTS:
            raise InputError(
                f"mesh.size = {self.size:g}: too large a mesh for this machine. Its {nodes:.2g} nodes need about "
                f"{needed / 1e9:.3g} GB of memory, and there are {memory / 1e9:.3g} GB, and no model takes over "
                f"{MOST_LIFTS} lifts; make the cells larger"
            )
        return self

    def layer_by_layer(self) -> Self:
        """The same mesh, with each layer of cells a lift."""
        lengths = {name: getattr(self, name) for name in ("width", "length", "lifts", "size", "drift")}
        layers = [z for z in planes(**lengths).z[1:].tolist() if z < self.lifts[-1] * (1 + 1e-9)]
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


def stops_at(height: float, *marks: float) -> list[float]:
    """Rising heights that end at `height`, without the marks that lie beyond it or on another."""
    rising = [*sorted(mark for mark in marks if 1e-4 * height < mark < height), height]
    return [low for low, high in pairwise(rising) if high - low > 1e-4 * height] + [height]


def cell_size(given: float | None, sides: Sequence[float], *, across: int, most: int) -> float:
    """The size given, up to a quarter of the shortest side. By default `across` span that side, or `most` fill all."""
    usual = max(min(sides) / across, (math.prod(sides) / most) ** (1 / len(sides)))
    return float(min(given or usual, min(sides) / 4))


def require_proportion(case: Case, *keys: str) -> None:
    """Refuse lengths that are too far apart to mesh."""
    given = {key: length for key in keys if (length := case.get(key))}
    short, long = (pick(given, key=given.__getitem__) for pick in (min, max))
    if given[short] < (least := _THINNEST * given[long]):
        raise InputError(
            f"{short} = {given[short]:g}: too small to mesh beside {long}; give at least {METRES.show(least)}"
        )
