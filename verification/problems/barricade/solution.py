"""One barricade's response, and what can be read from it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

import numpy as np

import fem
import meshes
from verification.failure.criteria import NO_CURVE, Curve
from verification.failure.mechanism import Mode
from verification.failure.verdict import Judged
from verification.problems.barricade.case import BarricadeCase
from verification.reporting.outcome import Frame


@dataclass(frozen=True, kw_only=True)
class Reading:
    """What is measured at the end of a step.

    Attributes:
        step: that was solved.
        crest: the displacement of the crest's centre along the drift, in m from the settled state.
        floor: the mean displacement of the base, likewise.
        sidewall_coefficient: the normal force on a wall over the overburden summed on it.
        shotcrete_force: the thrust that the shotcrete's edges hold, in kN over the whole width.
        coalesced: whether a path of shear joins the slopes.
    """

    step: fem.Step
    crest: float
    floor: float
    sidewall_coefficient: float
    shotcrete_force: float
    coalesced: bool


@dataclass(kw_only=True)
class Solution(Judged):
    """One barricade's response. The mesh and the frames' fields are on rank 0 only.

    Attributes:
        gravity: the step that settled it, if it got so far.
        settled: the reading after that step; `readings` has one for each step of the push.
        spreads: whether it falls alone because a toe does.
        by_edges: with shotcrete, the solutions with "smooth" and with "rough" edges, of which this is the weaker.
        edge_hidden_until: where the load factor is that of a longer crest's edge, the one that this mesh gave.
    """

    case: BarricadeCase
    mesh: meshes.Mesh | None = None
    gravity: fem.Step | None = None
    falls_alone: str | None = None
    spreads: bool = False
    settled: Reading | None = None
    curve: Curve = NO_CURVE
    readings: list[Reading] = field(default_factory=list)
    frames: list[Frame] = field(default_factory=list)
    by_edges: Mapping[str, "Solution"] = field(default_factory=dict)
    edge_hidden_until: float | None = None

    def drop_fields(self) -> None:
        """The mesh goes too."""
        super().drop_fields()
        self.mesh = None

    @property
    def mode(self) -> Mode | None:
        """The kind of failure, if one was reached."""
        return "toe" if self.spreads else super().mode

    def under_load(self, measure: Callable[[Reading], float]) -> float | None:
        """A measure under the full load, between the steps on either side; or as failure starts, if that is sooner."""
        if self.settled is None or self.verdict == "undecided":
            return None
        load = min(1.0, self.load_factor or 1.0)
        below = 0.0
        value = measure(self.settled)
        for reading in self.readings:
            if not reading.step.converged:
                continue
            if reading.step.load_factor >= load:
                return float(np.interp(load, [below, reading.step.load_factor], [value, measure(reading)]))
            below = reading.step.load_factor
            value = measure(reading)
        return None


@dataclass(kw_only=True)
class RelaxedSolution(Solution):
    """By dynamic relaxation. Each reading is of another load, and `runaway` is that of the least one that failed."""

    runaway: Reading | None
