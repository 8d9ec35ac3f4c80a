"""One barricade's response, and what can be read from it."""

from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Literal

import numpy as np

import fem
import meshes
from verification._barricade.case import BarricadeCase
from verification._criteria import Curve, Verdict
from verification._problem import Frame

Mode = Literal["global", "local"]
_NO_CURVE = Curve(steps=(), displacement_jump=None, yield_coalescence=None)
# The crest's upstream edge is running away when a step moves it this many times farther than both
# the crest's centre and the loaded face. While it holds, it moves about as far as they do.
_RUNAWAY = 4.0


@dataclass(frozen=True, kw_only=True)
class Reading:
    """What is measured at the end of a step. Displacements are in m, from the settled state."""

    step: fem.Step
    crest: float
    floor: float
    sidewall_coefficient: float
    shotcrete_force: float
    coalesced: bool
    edge: float
    face: float


@dataclass(frozen=True, kw_only=True)
class Solution:
    """One barricade's response. The mesh and the frames' fields are on rank 0 only."""

    case: BarricadeCase
    mesh: meshes.Mesh | None = None
    gravity: fem.Step | None = None
    falls_alone: str | None = None
    settled: Reading | None = None
    curve: Curve = _NO_CURVE
    readings: list[Reading] = field(default_factory=list)
    frames: list[Frame] = field(default_factory=list)

    @property
    def verdict(self) -> Verdict:
        """The state under the full load."""
        return "failed" if self.falls_alone else self.curve.verdict

    @property
    def load_factor(self) -> float | None:
        """The factor on the fill's pressure at which failure starts, if it was reached."""
        return 0.0 if self.falls_alone else self.curve.load_factor

    @property
    def mode(self) -> Mode | None:
        """Global if the base keeps up with at least half of the crest's movement as failure starts."""
        if self.curve.criterion is None:
            return None
        at = len(self.readings) - 1
        if self.curve.criterion == "yield_coalescence":
            at = next(i for i, reading in enumerate(self.readings) if reading.coalesced)
        crest, floor = np.diff([(0.0, 0.0), *((r.crest, r.floor) for r in self.readings)], axis=0)[at]
        return "global" if floor >= crest / 2 else "local"

    @property
    def edge_gives_way(self) -> float | None:
        """The load factor from which the crest's upstream edge runs away on its own, if it does."""
        for before, after in pairwise(self.readings):
            if after.edge - before.edge > _RUNAWAY * max(
                after.step.travel - before.step.travel, after.face - before.face
            ):
                return min(before.step.load_factor, self.curve.carried)
        return None

    def under_load(self, measure: Callable[[Reading], float]) -> float | None:
        """A measure under the full load, between the steps on either side; or as failure starts, if that is sooner."""
        if self.settled is None or self.verdict == "undecided":
            return None
        load = min(1.0, self.load_factor or 1.0)
        below, value = 0.0, measure(self.settled)
        for reading in (reading for reading in self.readings if reading.step.converged):
            if reading.step.load_factor >= load:
                return float(np.interp(load, [below, reading.step.load_factor], [value, measure(reading)]))
            below, value = reading.step.load_factor, measure(reading)
        return None


@dataclass(frozen=True, kw_only=True)
class RelaxedSolution(Solution):
    """By dynamic relaxation. Each reading is of another load, and `runaway` is that of the least one that failed."""

    runaway: Reading | None

    @property
    def mode(self) -> Mode | None:
        """Global if the base kept up with at least half of the crest's movement."""
        if self.runaway is None:
            return None
        return "global" if self.runaway.floor >= self.runaway.crest / 2 else "local"

    @property
    def edge_gives_way(self) -> float | None:
        """Not followed from load to load."""
        return None
