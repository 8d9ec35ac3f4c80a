"""One backward-Euler step: find the displacement increment at which the forces balance."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fem._acceleration import Anderson, Momentum
from fem._backend import PETSc
from fem._contact import Contact
from fem._continuum import Continuum
from fem._domain import Array, Domain
from fem._linear import Factorisation
from fem._parallel import total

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


STEP = Effort(rounds=3, iterations=60, patience=12)
# A load applied at once has no earlier step to start from.
FROM_REST = Effort(rounds=2, iterations=500, patience=150)
# A lift slips along its walls at once. Anderson's method stalls there early, and momentum does the rest. Its weight is
# small beside the forces under it, so it needs a closer balance.
STAGE = Effort(rounds=15, iterations=60, patience=12, strictness=0.1)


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
        self, domain: Domain, continuum: Continuum, contacts: Sequence[Contact], free: Array, tolerance: float
    ) -> None:
        placed = np.repeat(domain.nodes_of(domain.placed)[: domain.owned_nodes, None], 3, axis=1)
        if not total(domain.comm, placed.sum()):
            raise ValueError("no cell is in place yet; call place() first")
        self.comm, self.free, self.tolerance = domain.comm, free * placed, tolerance
        self._continuum, self._contacts = continuum, contacts
        matrix = continuum.stiffness()
        # A joint rebuilds the matrix, which then takes no more entries by local number.
        for contact in sorted(contacts, key=lambda contact: contact.joins_bodies):
            contact.add_stiffness(matrix)
        matrix.assemble()
        fixed = matrix.owner_range[0] + np.flatnonzero(free == 0)
        matrix.zeroRowsColumns(fixed.astype(PETSc.IntType), matrix.norm(PETSc.NormType.INFINITY))
        self.elastic = self._factorised(matrix, placed)

    def _factorised(self, matrix: Any, placed: NDArray[np.bool_]) -> Factorisation:
        return Factorisation(matrix, placed)

    def balance(self, guess: Array, loading: Loading, effort: Effort) -> Iterate:
        """Return the best balanced increment found. The state is not changed until `commit`."""
        for contact in self._contacts:
            contact.begin_step()
        best = Iterate(guess, math.nan, math.inf)
        while True:
            best = self._search(replace(best, force_ratio=math.inf), loading, effort)
            self.internal_force(best.moved)
            if not total(self.comm, sum(contact.release_opened() for contact in self._contacts)):
                return best

    def commit(self) -> None:
        """Keep the state that the last `balance` returned."""
        self._continuum.commit()
        for contact in self._contacts:
            contact.commit()

    def _search(self, best: Iterate, loading: Loading, effort: Effort) -> Iterate:
        goal = effort.strictness * self.tolerance
        for _ in range(effort.rounds):
            before = best.force_ratio
            best = self._iterate(best, loading, Anderson, goal / 10, effort.iterations, effort.patience)
            if best.force_ratio > goal / 2:
                best = self._iterate(best, loading, Momentum, goal / 10, effort.iterations, effort.iterations)
            if best.force_ratio <= goal or 0.9 * before < best.force_ratio <= self.tolerance:
                break
        return best

    def _iterate(
        self, best: Iterate, loading: Loading, method: type[Anderson | Momentum], aim: float, most: int, patience: int
    ) -> Iterate:
        moved, propose = best.moved, method(self.comm, best.moved.size)
        ratios: list[float] = []
        for _ in range(most):
            internal, sizes = self.internal_force(moved)
            load_factor, external = loading(moved, internal)
            imbalance = self.free * (external - internal)
            net, gross = total(self.comm, [summed_sizes(imbalance), sizes + summed_sizes(external)])
            ratio = float(net / gross) if gross else 0.0
            if ratio < best.force_ratio:
                best = Iterate(moved, load_factor, ratio, best.iterations)
            ratios.append(best.force_ratio)
            stalled = len(ratios) > patience and ratios[-1] > 0.8 * ratios[-1 - patience]
            if ratio <= aim or stalled or not math.isfinite(ratio):
                break
            moved = propose(moved, imbalance, self.elastic.solve(imbalance))
        return replace(best, iterations=best.iterations + len(ratios))

    def internal_force(self, moved: Array) -> tuple[Array, float]:
        """The forces after a displacement increment, and this rank's sum of their sizes."""
        nodal, sizes = self._continuum.force(moved)
        return nodal, sizes + sum(contact.add_force(moved, nodal) for contact in self._contacts)


def summed_sizes(nodal: Array) -> float:
    """The sum of the sizes of nodal forces."""
    return float(np.sqrt(np.einsum("ij,ij->i", nodal, nodal)).sum())
