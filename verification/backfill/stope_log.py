"""The staged solve of a built-in stope: its mesh, its lifts, and its outcome when a stage finds no equilibrium."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import fem
from verification.backfill.cross_section import CrossSection
from verification.backfill.shape import Lift, Shape
from verification.failure.staging import EvenThinning, StageEnd, StageLog
from verification.reporting.outcome import Commentary, Outcome

_MOST_FRAMES = 40


class StopeLog(StageLog):
    """A `StageLog` that also builds the stope's mesh. That and the fields are on rank 0 only."""

    def __init__(self, shape: Shape, progress: Commentary, tolerance: float) -> None:
        super().__init__(progress, tolerance, EvenThinning(_MOST_FRAMES))
        self.shape = shape
        self.mesh = shape.mesh()

    @cached_property
    def section(self) -> CrossSection:
        """The plane of symmetry; on rank 0 only."""
        assert self.mesh
        return CrossSection(self.shape, self.mesh)

    @property
    def last_fields(self) -> fem.Fields:
        """The fields after the last stage."""
        return self.frames[-1].fields

    def place_lifts(self, solid: fem.Solid) -> bool:
        """Place each lift free of stress and let it settle. Says whether all found equilibrium."""

        def settle(lift: Lift) -> StageEnd:
            step = solid.settle(solid.place(lift.region), reset=False)
            return StageEnd(step, solid.fields())

        return self.solve_in_turn(self.shape.named_lifts, settle)

    def method(self) -> str:
        """The report's paragraph on convergence."""
        return (
            f"Every stage must reach an average force ratio of at most {self.tolerance:g}, or there is no answer. "
            "Strains are small, and the rock is rigid. `stopelab converge` shows what the answer owes to the mesh."
        )

    def unanswered(self, closed: Outcome, keys: Sequence[str]) -> Outcome:
        """The outcome of a lost stage: the closed forms alone, and null for the model's `keys`."""
        remedy = (
            f"That stage reached a force ratio of {self.steps[-1].force_ratio:.1e}, and solver.tolerance is "
            f"{self.tolerance:g}. Loosen it, or try another mesh.size or more lifts."
        )
        return self.stopped(closed, keys, f"the model found no equilibrium when {self.lost}", remedy)

    def stopped(self, closed: Outcome, keys: Sequence[str], reason: str, remedy: str) -> Outcome:
        """The same outcome, for any `reason` that the stages ended early."""
        return replace(
            closed,
            headline=f"No answer: {reason}.",
            answered=False,
            numerical={**dict.fromkeys(keys), "convergence": self.convergence()},
            warnings=[remedy, *closed.warnings],
            mesh=self.mesh,
            frames=self.frames,
            profiles=tuple,
        )
