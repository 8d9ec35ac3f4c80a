"""A body's way from one equilibrium to the next: under a load at once, in time, or by a push."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace

import numpy as np

from fem.linear.options import LinearSolver
from fem.parallel.arrays import Array
from fem.parallel.collectives import global_dot, global_sum
from fem.solid.body import Body
from fem.solid.equilibrium import Equilibrium, Iterate, Strategy, Watch
from fem.solid.flowing import Flow
from fem.solid.gauge_control import GaugeControl, elastic_travel
from fem.solid.relaxation import Relaxation
from fem.solid.strength_control import StrengthControl
from fem.solid.stride_control import StrideControl
from fem.solid.supports import Supports
from fem.solid.work_control import WorkControl

# A load applied at once has no earlier step to start from.
FROM_REST = Strategy(rounds=2, iterations=500, patience=150)
# A lift slips along its walls at once. Anderson's method stalls there early, and momentum does the rest. Its weight is
# small beside the forces under it, so it needs a closer balance.
STAGE = Strategy(rounds=15, iterations=60, patience=12, strictness=0.1)
# A fine mesh forms shear bands, whose residual has a floor. Its rounds are dear, so it is soon left to flow.
LARGE = replace(STAGE, persistent=False)
_MANY_NODES = 10_000
_SUBSTEPS = 4
_NEARLY = 0.999


@dataclass(frozen=True, kw_only=True)
class Step:
    """One solved step.

    Attributes:
        load_factor: on the load of a push; in time, the share of the duration that has passed.
        travel: the controlled displacement since the push began, in m.
        elastic_travel: what that would be under the same load if nothing yielded or slipped.
        force_ratio: FLAC3D's average force ratio.
        converged: whether that is within the tolerance.
        iterations: that the step took.
    """

    load_factor: float
    travel: float
    elastic_travel: float
    force_ratio: float
    converged: bool
    iterations: int


class LoadPath:
    """Solves a body's steps and commits them. The methods are those of `Solid`, which explains them.

    Attributes:
        applied: the external forces that the body holds.
        displacement: with any extra unknowns, since it was last set to zero.
        staged: whether cells come or go.
    """

    def __init__(
        self, body: Body, supports: Supports, *, tolerance: float, linear_solver: LinearSolver, persistent: bool
    ) -> None:
        self.body = body
        self.supports = supports
        self.applied = body.domain.zeros()
        self.displacement = body.domain.zeros()
        self.staged = body.domain.is_partly_placed()
        self.watch: Watch = lambda *_: None
        self._comm = body.domain.comm
        self._tolerance = tolerance
        self._linear_solver = linear_solver
        self._persistent = persistent
        self._equilibrium: Equilibrium | None = None
        self._earlier_linear_iterations = 0

    @property
    def equilibrium(self) -> Equilibrium:
        """Made when first needed, so that a stage of several changes pays for that once."""
        if self._equilibrium is None:
            free = self.supports.free()
            self._equilibrium = Equilibrium(self.body, free, self._tolerance, self._linear_solver, self.watch)
        return self._equilibrium

    @property
    def linear_iterations(self) -> int:
        """Of conjugate gradients, in all solves so far."""
        return self._earlier_linear_iterations + (self._equilibrium.linear_iterations if self._equilibrium else 0)

    def drop_stiffness(self) -> None:
        """Free the elastic stiffness, since it is out of date or no longer needed."""
        self._earlier_linear_iterations = self.linear_iterations
        if self._equilibrium:
            self._equilibrium.destroy()
        self._equilibrium = None

    def _begin_step(self, duration: float = 0.0, poured: Array | None = None) -> Equilibrium:
        if self.body.begin_step(duration, poured):
            self.drop_stiffness()
        return self.equilibrium

    def settle(self, load: Array) -> Step:
        """Add a load at once and hold it."""
        if self.staged:
            return self._in_substeps(lambda share: self._adding(share * load, STAGE), load)
        return self._commit(self._adding(load, FROM_REST), load)

    def attempt(self, load: Array, *, repeatably: bool) -> Step:
        """Add a load at once and hold it, or else change nothing."""
        strategy = STAGE if self.staged else FROM_REST
        if not self._persistent and self.body.domain.index_map.size_global > _MANY_NODES:
            strategy = LARGE

        def solve() -> Iterate:
            solved = self._adding(load, replace(strategy, mixing=not repeatably))
            if solved.force_ratio <= self._tolerance:
                return solved
            return Flow(self.equilibrium, self.applied, load).to_rest(solved)

        return self._try(solve, load)

    def prop(self, load: Array) -> Array:
        """Add a load elastically, and return the load that takes away the props which it then needs."""
        equilibrium = self._begin_step()
        external = self.applied + load
        increment = equilibrium.elastic.solve((external - self.body.committed_force()) * equilibrium.free)
        self.body.renew_adhesion()
        lacking: Array = (external - self.body.internal_force(increment)[0]) * equilibrium.free
        self._commit(Iterate(increment, 0.0, 0.0), load - lacking)
        return lacking

    def is_free_under(self, load: Array) -> bool:
        """Whether a load, beside those applied, is enough to move anything."""
        sizes = [np.abs(load * self.equilibrium.free).sum(), np.abs(self.applied).sum()]
        acting, applied = global_sum(self._comm, sizes)
        return bool(acting > 1e-9 * applied)

    def advance(self, duration: float, steps: int, load: Array, poured: Array | None) -> Iterator[Step]:
        """Let time pass in equal steps, in which a load comes on, and each cell gains the unit weight `poured`."""

        def solve(share: float) -> Iterate:
            gained = None if poured is None else poured * share / steps
            equilibrium = self._begin_step(duration * share / steps, gained)
            external = self.applied + load * share / steps

            def guess() -> Array:
                return equilibrium.response(external - self.body.internal_force(np.zeros_like(load))[0])

            return equilibrium.balance(guess, lambda *_: (0.0, external), STAGE)

        for number in range(1, steps + 1):
            yield replace(self._in_substeps(solve, load / steps), load_factor=number / steps)

    def _adding(self, load: Array, strategy: Strategy) -> Iterate:
        equilibrium = self._begin_step()
        external = self.applied + load
        return equilibrium.balance(lambda: equilibrium.response(load), lambda *_: (0.0, external), strategy)

    def _try(self, solve: Callable[[], Iterate], load: Array) -> Step:
        """Commit a solve if it converges, and otherwise roll it back."""
        before = self.body.snapshot()
        solved = solve()
        if solved.force_ratio <= self._tolerance:
            return self._commit(solved, load)
        self.body.restore(before)
        return self._step(solved)

    def _in_substeps(self, solve: Callable[[float], Iterate], load: Array) -> Step:
        """Solve for the whole of a stage, or failing that for equal shares of it. The last one ends the stage."""
        whole = self._try(lambda: solve(1.0), load)
        if whole.converged:
            return whole
        substeps = [self._commit(solve(1 / _SUBSTEPS), load / _SUBSTEPS) for _ in range(_SUBSTEPS)]
        return replace(substeps[-1], iterations=whole.iterations + sum(step.iterations for step in substeps))

    def _commit(self, solved: Iterate, load: Array) -> Step:
        self.body.commit()
        self.applied = self.applied + load
        self.displacement = self.displacement + solved.increment
        return self._step(solved)

    def push(self, load: Array, gauge: Array, up_to: float) -> Iterator[Step]:
        """Move a gauge on and on."""
        return self._following(GaugeControl(self._begin_step(), self.applied, load, gauge, up_to), load, up_to)

    def raise_load(self, load: Array, up_to: float, stride: float | None) -> Iterator[Step]:
        """Have a load do more and more work."""
        equilibrium = self._begin_step()
        if stride:
            return self._following(StrideControl(equilibrium, self.applied, load, up_to, stride), load, up_to)
        return self._following(WorkControl(equilibrium, self.applied, load, up_to), load, up_to)

    def _following(self, control: GaugeControl | WorkControl, load: Array, up_to: float) -> Iterator[Step]:
        applied_before = self.applied
        while True:
            solved = control.advance()
            self.body.commit()
            self.displacement += solved.increment
            self.applied = applied_before + solved.load_factor * load
            step = self._step(solved, control.travel, control.unit_travel)
            yield step
            if step.converged and step.load_factor >= up_to:
                return

    @contextmanager
    def weakening(self, up_to: float) -> Iterator[Iterator[Step]]:
        """Have the loads that are held do more and more work as the strengths fall, and then undo it."""
        displacement = self.displacement.copy()
        control = StrengthControl(self._begin_step(), self.applied, up_to) if self.is_free_under(self.applied) else None
        try:
            with self.body.excursion():
                yield self._weakened(control, up_to) if control else iter(())
        finally:
            self.displacement = displacement

    def _weakened(self, control: StrengthControl, up_to: float) -> Iterator[Step]:
        while True:
            solved = control.advance()
            self.body.commit()
            self.displacement += solved.increment
            step = replace(self._step(solved, control.travel), elastic_travel=control.unit_travel)
            yield step
            # The factor nears its bound by halves.
            if step.converged and step.load_factor >= _NEARLY * up_to:
                return

    def relax(self, load: Array, gauge: Array) -> Iterator[Step]:
        """Add a load at once, and follow the body by dynamic relaxation."""
        if self.body.pore_water:
            raise ValueError("dynamic relaxation cannot follow a consolidating body; use settle, push or raise_load")
        equilibrium = self._begin_step()
        self.applied = self.applied + load
        unit_travel = elastic_travel(self._comm, gauge, equilibrium.response(load))
        relaxation = Relaxation(self.body, equilibrium.free, self.applied)
        self.displacement[:] = 0.0

        def advance() -> Step:
            cycled = relaxation.advance()
            self.displacement += cycled.increment
            return self._step(cycled, global_dot(self._comm, gauge, self.displacement), unit_travel)

        return iter(advance, None)

    def _step(self, solved: Iterate, travel: float = 0.0, unit_travel: float = 0.0) -> Step:
        return Step(
            load_factor=solved.load_factor,
            travel=travel,
            elastic_travel=solved.load_factor * unit_travel,
            force_ratio=solved.force_ratio,
            converged=solved.force_ratio <= self._tolerance,
            iterations=solved.iterations,
        )


def check_times(duration: float, steps: int) -> None:
    """Refuse a time that cannot be stepped through."""
    if not (0 < duration < math.inf and steps >= 1):
        raise ValueError("duration must be positive, and steps at least 1")
