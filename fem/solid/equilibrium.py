"""One backward-Euler step: find the displacement increment at which the forces balance."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray
from threadpoolctl import threadpool_limits

from fem.linear.solvers import Inverse, LinearSolver, stiffness_solver
from fem.parallel import checkpoints
from fem.parallel.backend import PETSc
from fem.parallel.collectives import total
from fem.solid.acceleration import Anderson, Momentum
from fem.solid.contact import Contact
from fem.solid.continuum import Continuum
from fem.solid.domain import Array, Domain
from fem.solid.force_sizes import summed_sizes

# Given the displacement increment and the internal force: the load factor, and the external force with it.
Loading = Callable[[Array, Array], tuple[float, Array]]


@dataclass(frozen=True)
class Effort:
    """How hard to iterate: `rounds` of Anderson's method and then momentum."""

    rounds: int
    iterations: int
    # Anderson's method is left after this many iterations that gain less than a fifth.
    patience: int
    # Rounds go on to this share of the tolerance, for as long as they gain.
    strictness: float = 1.0
    # Whether rounds that hardly gain go on while out of tolerance.
    persistent: bool = True
    # Whether Anderson's method is used. It is quicker, but magnifies rounding error up to the tolerance.
    mixing: bool = True


STEP = Effort(rounds=3, iterations=60, patience=12)
# A load applied at once has no earlier step to start from.
FROM_REST = Effort(rounds=2, iterations=500, patience=150)
# A lift slips along its walls at once. Anderson's method stalls there early, and momentum does the rest. Its weight is
# small beside the forces under it, so it needs a closer balance.
STAGE = Effort(rounds=15, iterations=60, patience=12, strictness=0.1)
# A fine mesh forms shear bands, whose residual has a floor. Its rounds are dear, so it soon turns to smaller steps.
LARGE = replace(STAGE, persistent=False)


@dataclass(frozen=True, eq=False)
class Iterate:
    """A displacement increment, with how well it balances."""

    moved: Array
    load_factor: float
    force_ratio: float
    iterations: int = 0


class Equilibrium:
    """Balances a continuum and its contacts, measured by FLAC3D's average force ratio.

    That ratio is the sum over nodes of the size of the net force, over the sum of the sizes of all
    forces that meet there. Iteration aims for a tenth of `tolerance`.
    """

    def __init__(
        self,
        domain: Domain,
        continuum: Continuum,
        contacts: Sequence[Contact],
        free: Array,
        tolerance: float,
        linear_solver: LinearSolver = "auto",
    ) -> None:
        placed = np.repeat(domain.nodes_of(domain.placed)[: domain.owned_nodes, None], 3, axis=1)
        if not total(domain.comm, placed.sum()):
            raise ValueError("no cell is in place yet; call place() first")
        self.comm = domain.comm
        self.free = free * placed
        self.tolerance = tolerance
        self._domain = domain
        self._continuum = continuum
        self._contacts = contacts
        self._unsupported = free
        self._placed = placed
        self._linear_solver = linear_solver
        self._elastic: Inverse | None = None
        # Told the iterations so far and the best force ratio.
        self.watch: Callable[[int, float], None] = lambda *_: None

    @property
    def elastic(self) -> Inverse:
        """The elastic stiffness, made when first needed: a stage that a checkpoint holds does without."""
        if self._elastic is None:
            with threadpool_limits(limits=1):
                self._elastic = self._prepared()
        return self._elastic

    @property
    def linear_iterations(self) -> int:
        """Those that an iterative solver has taken on this stiffness."""
        return self._elastic.iterations if self._elastic else 0

    def destroy(self) -> None:
        """Free PETSc's objects, on all ranks together."""
        if self._elastic:
            self._elastic.destroy()

    def stiffness_bounds(self) -> Array:
        """For each unknown, the sum of the sizes of its row of the elastic stiffness."""
        matrix = self._stiffness()
        pointers, _, entries = matrix.getValuesCSR()
        matrix.destroy()
        sums: Array = np.append(0.0, np.abs(entries).cumsum())[pointers]
        return np.diff(sums).reshape(-1, 3)

    def _stiffness(self) -> Any:
        matrix = self._continuum.stiffness()
        # A joint rebuilds the matrix, which then takes no more entries by local number.
        for contact in sorted(self._contacts, key=lambda contact: contact.joins_bodies):
            contact.add_stiffness(matrix)
        matrix.assemble()
        return matrix

    def _prepared(self) -> Inverse:
        matrix = self._stiffness()
        fixed = matrix.owner_range[0] + np.flatnonzero(self._unsupported == 0)
        matrix.zeroRowsColumns(fixed.astype(PETSc.IntType), matrix.norm(PETSc.NormType.INFINITY))
        return self._solver_of(matrix, self._placed)

    def _solver_of(self, matrix: Any, placed: NDArray[np.bool_]) -> Inverse:
        points = self._domain.points[: len(placed)]
        numbers = self._domain.source_nodes[: len(placed)]
        return stiffness_solver(matrix, placed, points, numbers, self._linear_solver)

    def response(self, forces: Array) -> Array:
        """The elastic displacements under some forces, exactly enough to iterate from."""
        return self.elastic.solve(forces * self.free, roughly=True)

    def balance(self, guess: Callable[[], Array], loading: Loading, effort: Effort) -> Iterate:
        """Return the best balanced increment found. The state is not changed until `commit`."""
        self.begin_contact_step()
        best = None
        while True:
            best = self._search(best, guess, loading, effort)
            self.internal_force(best.moved)
            if not self.release_opened():
                return best

    def begin_contact_step(self) -> None:
        """Give adhesion back to what touches."""
        for contact in self._contacts:
            contact.begin_step()

    def release_opened(self) -> bool:
        """Break the bonds that the last forces pulled open, and say whether there were any."""
        return bool(total(self.comm, sum(contact.release_opened() for contact in self._contacts)))

    def pass_on(self) -> None:
        """Have the next increment start where the last one ended. `commit` counts all such parts as one step."""
        self._continuum.pass_on()
        for contact in self._contacts:
            contact.commit()

    def state(self) -> list[Array]:
        """A copy of what the cells and each contact remember."""
        return [self._continuum.state(), *(contact.state() for contact in self._contacts)]

    def restore(self, state: Sequence[Array]) -> None:
        """Go to what `state` gave."""
        self._continuum.restore(state[0])
        for contact, remembered in zip(self._contacts, state[1:], strict=True):
            contact.restore(remembered)

    def numbered_state(self, *nodal: Array) -> list[checkpoints.Numbered]:
        """Some nodal arrays and then the `state`, with numbers for their rows that do not depend on the ranks."""
        nodes = self._domain.source_nodes[: self._domain.owned_nodes]
        numbers = [self._continuum.cell_numbers, *(contact.spring_numbers for contact in self._contacts)]
        return [*((nodes, values) for values in nodal), *zip(numbers, self.state(), strict=True)]

    def restore_numbered(self, arrays: Sequence[Array]) -> Sequence[Array]:
        """Go to the state in the arrays of a `numbered_state`, and return the nodal ones."""
        nodal = len(arrays) - 1 - len(self._contacts)
        self.restore(arrays[nodal:])
        return arrays[:nodal]

    def commit(self) -> None:
        """Keep the state of the last forces, which after `balance` are those of the increment that it returned."""
        self._continuum.commit()
        for contact in self._contacts:
            contact.commit()

    def _search(self, last: Iterate | None, guess: Callable[[], Array], loading: Loading, effort: Effort) -> Iterate:
        goal = effort.strictness * self.tolerance
        best, rounds, finished = self._recalled(loading) or (None, 0, False)
        best = best or (replace(last, force_ratio=math.inf) if last else Iterate(guess(), math.nan, math.inf))
        while not finished:
            before = best.force_ratio
            if effort.mixing:
                best = self._iterate(best, loading, Anderson, goal / 10, effort.iterations, effort.patience)
            if best.force_ratio > goal / 2:
                best = self._iterate(best, loading, Momentum, goal / 10, effort.iterations, effort.iterations)
            rounds += 1
            stalled = best.force_ratio > 0.9 * before and (best.force_ratio <= self.tolerance or not effort.persistent)
            finished = best.force_ratio <= goal or stalled or rounds >= effort.rounds
            if checkpoint := checkpoints.active(self.comm):
                notes = {"force_ratio": best.force_ratio, "iterations": best.iterations, "rounds": rounds}
                checkpoint.keep(self._domain, best.moved, notes, finished=finished)
        return best

    def _recalled(self, loading: Loading) -> tuple[Iterate, int, bool] | None:
        """This search as a checkpoint has it, with its rounds and whether it had ended; if it balances as it did."""
        checkpoint = checkpoints.active(self.comm)
        if not (checkpoint and (saved := checkpoint.recall(self._domain))):
            return None
        moved, notes = saved
        _, load_factor, ratio = self.weigh(moved, loading)
        ratio = ratio if math.isfinite(ratio) else math.inf
        balances = math.isclose(ratio, notes["force_ratio"], rel_tol=0.01, abs_tol=1e-3 * self.tolerance)
        checkpoint.accept(balances=balances)
        found = Iterate(moved, load_factor, ratio, notes["iterations"])
        return (found, notes["rounds"], notes["finished"]) if balances else None

    def weigh(self, moved: Array, loading: Loading) -> tuple[Array, float, float]:
        """The out-of-balance forces, the load factor and the force ratio."""
        internal, sizes = self.internal_force(moved)
        load_factor, external = loading(moved, internal)
        imbalance = self.free * (external - internal)
        net, gross = total(self.comm, [summed_sizes(imbalance), sizes + summed_sizes(external)])
        return imbalance, load_factor, float(net / gross) if gross else 0.0

    def _iterate(
        self, best: Iterate, loading: Loading, method: type[Anderson | Momentum], aim: float, most: int, patience: int
    ) -> Iterate:
        moved = best.moved
        propose = method(self.comm, best.moved.size)
        ratios: list[float] = []
        for _ in range(most):
            imbalance, load_factor, ratio = self.weigh(moved, loading)
            if ratio < best.force_ratio:
                best = Iterate(moved, load_factor, ratio, best.iterations)
            ratios.append(best.force_ratio)
            self.watch(best.iterations + len(ratios), best.force_ratio)
            stalled = len(ratios) > patience and ratios[-1] > 0.8 * ratios[-1 - patience]
            if ratio <= aim or stalled or not math.isfinite(ratio):
                break
            moved = propose(moved, imbalance, self.elastic.solve(imbalance, roughly=True))
        return replace(best, iterations=best.iterations + len(ratios))

    def internal_force(self, moved: Array) -> tuple[Array, float]:
        """The forces after a displacement increment, and this rank's sum of their sizes."""
        nodal, sizes = self._continuum.force(moved)
        return nodal, sizes + sum(contact.add_force(moved, nodal) for contact in self._contacts)
