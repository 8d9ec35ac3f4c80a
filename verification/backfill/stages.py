"""The record of a body that is built in stages, and what is said when one finds no equilibrium."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import fem
from verification.backfill.section import Section
from verification.backfill.shape import Shape
from verification.case.units import METRES
from verification.failure.criteria import convergence
from verification.reporting.outcome import Frame, Outcome

# Frames are thinned to about this many, since each holds the whole mesh.
_MOST_FRAMES = 40


class Stages:
    """A stope's mesh, every step, and the fields after some. A stage that did not converge is `lost`, and the last."""

    def __init__(self, shape: Shape, tell: Callable[[str], None], tolerance: float) -> None:
        self.shape = shape
        self.mesh = shape.mesh()
        self._tell = tell
        self.tolerance = tolerance
        self.steps: list[fem.Step] = []
        self.frames: list[Frame] = []
        self.lost: str | None = None
        self._count = 0
        self._stride = 1

    @cached_property
    def section(self) -> Section:
        """The plane of symmetry; on rank 0 only, like the mesh and the fields."""
        assert self.mesh
        return Section(self.shape, self.mesh)

    def kept(self, step: fem.Step, stage: str, fields: fem.Fields) -> bool:
        """Record a stage, and say whether to go on."""
        self._tell(stage)
        self.steps.append(step)
        if self._count % self._stride:
            self.frames.pop()
        if len(self.frames) >= _MOST_FRAMES:
            self.frames = self.frames[1::2]
            self._stride = 2 * self._stride
        self._count += 1
        self.frames.append(Frame(replace(step, load_factor=0.0), fields, stage))
        self.lost = None if step.converged else stage
        return step.converged

    def fill(self, solid: fem.Solid) -> bool:
        """Place each lift free of stress and let it settle. Says whether all did."""
        return all(
            self.kept(solid.settle(solid.place(region), reset=False), f"filled to {METRES.show(top)}", solid.fields())
            for region, top in zip(self.shape.regions, self.shape.lifts, strict=True)
        )

    def convergence(self, others: Sequence["Stages"] = ()) -> dict[str, Any]:
        """The summary's table, for this body and any others."""
        return convergence([step for each in (self, *others) for step in each.steps], self.tolerance)

    def method(self) -> str:
        """The report's paragraph on convergence."""
        return (
            f"Every stage must reach an average force ratio of at most {self.tolerance:g}, or there is no answer. "
            "Strains are small, and the rock is rigid. `stopelab converge` shows what the answer owes to the mesh."
        )

    def unanswered(self, closed: Outcome, keys: Sequence[str]) -> Outcome:
        """The outcome of a lost stage: the closed forms alone, and null for the model's `keys`."""
        reached = self.steps[-1].force_ratio
        remedy = (
            f"That stage reached a force ratio of {reached:.1e}, and solver.tolerance is {self.tolerance:g}. Loosen "
            "it, or try another mesh.size or more lifts."
        )
        return replace(
            closed,
            headline=f"No answer: the model found no equilibrium when {self.lost}.",
            answered=False,
            numerical={**dict.fromkeys(keys), "convergence": self.convergence()},
            warnings=[remedy, *closed.warnings],
            mesh=self.mesh,
            frames=self.frames,
            profiles=tuple,
        )
