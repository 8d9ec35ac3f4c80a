"""The placed cells of one material: an element and a law, and what their Gauss points remember."""

from collections.abc import Iterable
from typing import NamedTuple, Self

import numpy as np

from fem.elements.element import Cells, Element
from fem.materials.law import AnyLaw, Interval, Response, State
from fem.parallel.arrays import Array, Numbers
from fem.solid import columns


class PointState(NamedTuple):
    """Where an increment starts from, with a row for each point. Its arrays are never changed, only replaced.

    `shearing` and `opening` add up the increments since the last commit.
    """

    stress: Array
    state: State
    shearing: Array
    opening: Array


class Block:
    """Holds a committed state, the state that increments start from, and the trial of the last increment."""

    def __init__(self, cells: Cells, element: Element, law: AnyLaw, time: float) -> None:
        """The cells start free of stress, at that time."""
        self.cells = cells
        self.element = element
        self.law = law
        self._given_law = law
        self._shape = (*cells.volumes.shape, len(law.elasticity()))
        self.operator = element.operator(cells, self._shape[2])
        self._shares = cells.volumes / cells.volumes.sum(axis=1, keepdims=True)
        points = cells.volumes.size
        self.set_committed(np.zeros((points, self._shape[2])), law.initial_state(points, time))

    def set_committed(self, stress: Array, state: State) -> None:
        """Start afresh from a stress and a law's state."""
        none = np.zeros(len(stress))
        self.committed = PointState(stress, state, none, none)
        self.start = self.committed
        self.trial = Response(*self.committed)

    def weaken(self, factor: float) -> None:
        """Divide the strengths of the law that was given by `factor`. The stress follows in the next increment."""
        self.law = self._given_law.weakened(factor)

    def inherit(self, earlier: Self) -> None:
        """Take over the stress of the cells that another block had; and their state, if its law has the same kind."""
        _, ours, theirs = np.intersect1d(self.cells.numbers, earlier.cells.numbers, return_indices=True)
        rows = self._point_rows(ours)
        earlier_rows = earlier._point_rows(theirs)
        shared = min(self._shape[2], earlier._shape[2])
        stress = self.committed.stress.copy()
        stress[rows, :shared] = earlier.committed.stress[earlier_rows, :shared]
        state = self.committed.state
        if type(state) is type(earlier.committed.state):
            state = _like(state, (array.copy() for array in state))
            for array, remembered in zip(state, earlier.committed.state, strict=True):
                array[rows] = remembered[earlier_rows]
        self.set_committed(stress, state)

    def _point_rows(self, cells: Numbers) -> Numbers:
        points = self._shape[1]
        return (points * cells[:, None] + np.arange(points)).ravel()

    def add_forces(self, increment: Array, time: Interval, nodal: Array) -> float:
        """Take a trial increment of the unknowns, add its internal forces, and return the sum of their norms."""
        start = self.start
        strain = np.empty(self._shape)
        self.operator.strains(increment, strain)
        if self.element.averages_volume_change:
            self.law.share_dilation(start.stress.reshape(self._shape), self.cells.volumes, strain)
        self.trial = self.law.respond(start.stress, strain.reshape(start.stress.shape), start.state, time)
        return self.operator.add_forces(self.trial.stress.reshape(self._shape), nodal)

    def pass_on(self) -> None:
        """Have the next increment start where the trial ended."""
        trial = self.trial
        shearing = self.start.shearing + trial.shearing
        opening = self.start.opening + trial.opening
        self.start = PointState(trial.stress, trial.state, shearing, opening)

    def by_cell(self, at_points: Array) -> Array:
        """An array with a row for each point, indexed by cell and then by point."""
        return at_points.reshape(*self._shape[:2], *at_points.shape[1:])

    def cell_means(self, at_points: Array) -> Array:
        """The mean of such an array over each cell's volume."""
        return np.asarray(np.einsum("cp,cp...->c...", self._shares, self.by_cell(at_points)))

    def start_table(self) -> Array:
        """The `start` as one table, with a row for each point."""
        return columns.joined(self._start_columns())

    def restore_table(self, table: Array) -> None:
        """Start from what `start_table` gave."""
        stress, shearing, opening, extra_stress, *state = columns.split(table, self._start_columns())
        self.start = PointState(np.hstack([stress, extra_stress]), _like(self.start.state, state), shearing, opening)

    def _start_columns(self) -> list[Array]:
        # The first eight columns are those of a released checkpoint.
        start = self.start
        return [start.stress[:, :6], start.shearing, start.opening, start.stress[:, 6:], *start.state]


def _like(state: State, arrays: Iterable[Array]) -> State:
    """A state of the same type, of other arrays."""
    return type(state)(*arrays) if hasattr(state, "_fields") else tuple(arrays)
