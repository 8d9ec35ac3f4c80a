"""One backward-Euler step: find the increment of the unknowns at which the forces balance."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from fem.linear.options import LinearSolver
from fem.linear.solvers import Inverse, stiffness_solver
from fem.parallel import checkpoints
from fem.parallel.arrays import Array
from fem.parallel.backend import PETSc
from fem.parallel.collectives import on_any_rank
from fem.parallel.threads import one_thread
from fem.solid.acceleration import Anderson, Momentum
from fem.solid.body import Body
from fem.solid.force_ratio import force_ratio, sum_of_norms

# Given the increment and the internal force: the load factor, and the external force with it.
type Loading = Callable[[Array, Array], tuple[float, Array]]
# Told the iterations of a step so far, and its force ratio.
type Watch = Callable[[int, float], None]


@dataclass(frozen=True)
class Strategy:
    """How hard to iterate: `rounds` of Anderson's method and then momentum, each of some `iterations` at most."""

    rounds: int
    iterations: int
    # Anderson's method is left after this many iterations that gain less than a fifth.
    patience: int
    # Rounds go on to this share of the tolerance, for as long as they gain.
    strictness: float = 1.0
    # Whether rounds that do not halve the force ratio go on while out of tolerance.
    persistent: bool = True
    # Whether Anderson's method is used. It is quicker, but magnifies rounding error up to the tolerance.
    mixing: bool = True


@dataclass(frozen=True, eq=False)
class Iterate:
    """An increment of the unknowns, with how well it balances.

    It is `final` if it comes from the checkpoint of a release in which a stalled step did not go on to flow.
    """

    increment: Array
    load_factor: float
    force_ratio: float
    iterations: int = 0
    final: bool = False


class Equilibrium:
    """Balances a body as it now stands, by iterating on its elastic stiffness. It aims for a tenth of `tolerance`.

    Attributes:
        free: 1 at each unknown that is neither supported nor out of use, and 0 elsewhere.
    """

    def __init__(
        self, body: Body, unsupported: Array, tolerance: float, linear_solver: LinearSolver, watch: Watch
    ) -> None:
        self.body = body
        self.comm = body.domain.comm
        self._active = body.continuum.active_unknowns()
        if not on_any_rank(self.comm, self._active):
            raise ValueError("no cell is in place yet; call place() first")
        self.free = unsupported * self._active
        self.tolerance = tolerance
        self.watch = watch
        self._unsupported = unsupported
        self._linear_solver = linear_solver
        self._elastic: Inverse | None = None

    @property
    def elastic(self) -> Inverse:
        """The elastic stiffness, made when first needed: a stage that a checkpoint holds does without."""
        if self._elastic is None:
            with one_thread():
                self._elastic = self._elastic_solver()
        return self._elastic

    def _elastic_solver(self) -> Inverse:
        matrix = self.body.stiffness()
        fixed = matrix.owner_range[0] + np.flatnonzero(self._unsupported == 0)
        matrix.zeroRowsColumns(fixed.astype(PETSc.IntType), matrix.norm(PETSc.NormType.INFINITY))
        if self.body.pore_water:
            return self.body.pore_water.solver(matrix, self.free, self._active)
        domain = self.body.domain
        points = domain.points[: domain.owned_nodes]
        return stiffness_solver(matrix, self._active, points, domain.owned_source_nodes, self._linear_solver)

    @property
    def linear_iterations(self) -> int:
        """Those that an iterative solver has taken on this stiffness."""
        return self._elastic.iterations if self._elastic else 0

    def destroy(self) -> None:
        """Free PETSc's objects, on all ranks together."""
        if self._elastic:
            self._elastic.destroy()

    def response(self, forces: Array) -> Array:
        """The elastic displacements under some forces, exactly enough to iterate from."""
        return self.elastic.solve(forces * self.free, roughly=True)

    def weigh(self, increment: Array, loading: Loading) -> tuple[Array, float, float]:
        """The residual forces, the load factor and the force ratio after a trial increment."""
        internal, norms = self.body.internal_force(increment)
        load_factor, external = loading(increment, internal)
        residual = self.free * (external - internal)
        return residual, load_factor, force_ratio(self.comm, residual, norms + sum_of_norms(external))

    def balance(self, guess: Callable[[], Array], loading: Loading, strategy: Strategy) -> Iterate:
        """The best balanced increment found. It is the body's last trial: commit it, or restore a snapshot."""
        self.body.renew_adhesion()
        best = None
        while True:
            best = self._search(best, guess, loading, strategy)
            self.body.internal_force(best.increment)
            if not self.body.break_opened():
                return best

    def _search(
        self, last: Iterate | None, guess: Callable[[], Array], loading: Loading, strategy: Strategy
    ) -> Iterate:
        goal = strategy.strictness * self.tolerance
        best, rounds, finished = self._recalled(loading) or (None, 0, False)
        if best is None:
            best = replace(last, force_ratio=math.inf) if last else Iterate(guess(), math.nan, math.inf)
        while not finished:
            before = best.force_ratio
            if strategy.mixing:
                best = self._iterate(best, loading, Anderson, goal / 10, strategy.iterations, strategy.patience)
            if best.force_ratio > goal / 2:
                best = self._iterate(best, loading, Momentum, goal / 10, strategy.iterations, strategy.iterations)
            rounds += 1
            if best.force_ratio <= self.tolerance:
                stalled = best.force_ratio > 0.9 * before
            else:
                stalled = not strategy.persistent and best.force_ratio > before / 2
            finished = best.force_ratio <= goal or stalled or rounds >= strategy.rounds
            if checkpoint := checkpoints.active(self.comm):
                notes = {"force_ratio": best.force_ratio, "iterations": best.iterations, "rounds": rounds}
                notes["may_flow"] = True
                checkpoint.keep([(self.body.domain.owned_source_nodes, best.increment)], notes, finished=finished)
        return best

    def _recalled(self, loading: Loading) -> tuple[Iterate, int, bool] | None:
        """This search as a checkpoint has it, with its rounds and whether it had ended; if it balances as it did."""
        checkpoint = checkpoints.active(self.comm)
        saved = checkpoint and checkpoint.recall([(self.body.domain.owned_source_nodes, self.free)])
        if not (checkpoint and saved):
            return None
        (increment,), notes = saved
        _, load_factor, ratio = self.weigh(increment, loading)
        ratio = ratio if math.isfinite(ratio) else math.inf
        balances = math.isclose(ratio, notes["force_ratio"], rel_tol=0.01, abs_tol=1e-3 * self.tolerance)
        checkpoint.accept(balances=balances)
        if not balances:
            return None
        final = notes["finished"] and "may_flow" not in notes
        return Iterate(increment, load_factor, ratio, notes["iterations"], final), notes["rounds"], notes["finished"]

    def _iterate(
        self, best: Iterate, loading: Loading, method: type[Anderson | Momentum], aim: float, most: int, patience: int
    ) -> Iterate:
        increment = best.increment
        propose = method(self.comm, increment)
        best_ratios: list[float] = []
        for _ in range(most):
            residual, load_factor, ratio = self.weigh(increment, loading)
            if ratio < best.force_ratio:
                best = Iterate(increment, load_factor, ratio, best.iterations)
            best_ratios.append(best.force_ratio)
            self.watch(best.iterations + len(best_ratios), best.force_ratio)
            stalled = len(best_ratios) > patience and best_ratios[-1] > 0.8 * best_ratios[-1 - patience]
            if ratio <= aim or stalled or not math.isfinite(ratio):
                break
            increment = propose(increment, residual, self.elastic.solve(residual, roughly=True))
        return replace(best, iterations=best.iterations + len(best_ratios))
