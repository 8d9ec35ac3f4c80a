"""All that remembers: cells, interfaces, ties and pore water. Steps are kept or rolled back here, for all."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import NamedTuple

from fem.materials.interface import SpringState
from fem.materials.law import Interval
from fem.parallel.arrays import Array
from fem.parallel.backend import PETSc
from fem.parallel.collectives import on_any_rank
from fem.parallel.records import Numbered
from fem.solid.block import PointState
from fem.solid.contact import Contact
from fem.solid.continuum import Continuum
from fem.solid.domain import Domain
from fem.solid.pore_water import PoreWater, pressure_load
from fem.solid.ties import Ties


class Snapshot(NamedTuple):
    """A body's state at one moment. Taking one copies nothing."""

    time: Interval
    cells: list[PointState]
    springs: list[SpringState]
    tie_forces: Array | None
    pore_pressure: Array | None


class Body:
    """A continuum with its contacts, by their first surfaces, any ties, and its pore water if that is solved too."""

    def __init__(self, domain: Domain, continuum: Continuum) -> None:
        self.domain = domain
        self.continuum = continuum
        self.contacts: dict[str, Contact] = {}
        self.ties: Ties | None = None
        self.pore_water: PoreWater | None = None
        self.weakening = 1.0

    def weaken(self, factor: float) -> None:
        """Divide the strengths that the cells and the contacts were given by `factor`."""
        self.weakening = factor
        for block in self.continuum.blocks:
            block.weaken(factor)
        for contact in self.contacts.values():
            contact.weaken(factor)

    @contextmanager
    def excursion(self) -> Iterator[None]:
        """From a committed state, to which the body returns with its strength, whatever is committed meanwhile."""
        before = self.snapshot()
        history = self.continuum.history()
        weakening = self.weakening
        try:
            yield
        finally:
            self.weaken(weakening)
            self.restore(before)
            self.continuum.rewind(history)

    def walls(self) -> list[str]:
        """The interfaces with rigid rock, on which pore water presses directly."""
        if any(contact.joins_bodies and contact.law.friction_angle for contact in self.contacts.values()):
            raise ValueError(
                "an interface between two bodies carries the total stress, so with pore pressure it must be smooth"
            )
        return [name for name, contact in self.contacts.items() if not contact.joins_bodies]

    def stiffness(self) -> PETSc.Mat:
        """Assemble the skeleton's elastic stiffness, with every contact closed and stuck."""
        matrix = self.continuum.stiffness()
        # A joint rebuilds the matrix, which then takes no more entries by local number.
        for contact in sorted(self.contacts.values(), key=lambda contact: contact.joins_bodies):
            contact.add_stiffness(matrix)
        if self.ties:
            self.ties.add_stiffness(matrix)
        matrix.assemble()
        return matrix

    def begin_step(self, duration: float, poured: Array | None) -> bool:
        """Have the next increment take some time, in s. The rest is as for `PoreWater.begin_step`."""
        now = self.continuum.time.start
        self.continuum.time = Interval(now, now + duration)
        return self.pore_water.begin_step(self.continuum.time, poured) if self.pore_water else False

    def internal_force(self, increment: Array) -> tuple[Array, float]:
        """The forces after a trial increment of the unknowns, and this rank's sum of their norms."""
        nodal, norms = self._skeleton_force(increment)
        if self.pore_water:
            norms += self.pore_water.add_force(increment, nodal)
        return nodal, norms

    def _skeleton_force(self, increment: Array) -> tuple[Array, float]:
        nodal, norms = self.continuum.force(increment)
        if self.ties:
            norms += self.ties.add_force(increment, nodal)
        return nodal, norms + sum(contact.add_force(increment, nodal) for contact in self.contacts.values())

    def committed_force(self) -> Array:
        """The internal forces of the state that was kept."""
        nodal = self._skeleton_force(self.domain.zeros())[0].copy()
        return nodal - self.pore_load() if self.pore_water else nodal

    def pore_load(self) -> Array:
        """The forces of the pore water's committed pressure on the skeleton."""
        if not self.pore_water:
            return self.domain.zeros()
        return pressure_load(self.domain, self.pore_water.at_nodes(), self.walls())

    def renew_adhesion(self) -> None:
        """Give adhesion back to what touches."""
        for contact in self.contacts.values():
            contact.renew_adhesion()

    def break_opened(self) -> bool:
        """Break the bonds that the last trial pulled open, and say whether there were any."""
        return on_any_rank(self.domain.comm, [contact.break_opened() for contact in self.contacts.values()])

    def pass_on(self) -> None:
        """Have the next increment start where the last trial ended. `commit` counts all such parts as one step."""
        self.continuum.pass_on()
        self._commit_others()

    def commit(self) -> None:
        """Keep the state of the last trial."""
        self.continuum.commit()
        self._commit_others()

    def _commit_others(self) -> None:
        for contact in self.contacts.values():
            contact.commit()
        if self.ties:
            self.ties.commit()
        if self.pore_water:
            self.pore_water.commit()

    def snapshot(self) -> Snapshot:
        """Where the next increment starts from."""
        return Snapshot(
            time=self.continuum.time,
            cells=self.continuum.snapshot(),
            springs=[contact.state for contact in self.contacts.values()],
            tie_forces=self.ties.forces if self.ties else None,
            pore_pressure=self.pore_water.pressure if self.pore_water else None,
        )

    def restore(self, snapshot: Snapshot) -> None:
        """Go back to a snapshot that was taken since the last commit."""
        self.continuum.time = snapshot.time
        self.continuum.restore(snapshot.cells)
        for contact, state in zip(self.contacts.values(), snapshot.springs, strict=True):
            contact.state = state
        if self.ties and snapshot.tie_forces is not None:
            self.ties.forces = snapshot.tie_forces
        if self.pore_water and snapshot.pore_pressure is not None:
            self.pore_water.pressure = snapshot.pore_pressure

    def numbered_tables(self) -> list[Numbered]:
        """The `snapshot` as tables for a checkpoint, with numbers for their rows that do not depend on the ranks."""
        tables = [self.continuum.numbered_table()]
        tables += [contact.numbered_table() for contact in self.contacts.values()]
        if self.ties:
            tables.append((self.ties.numbers, self.ties.forces))
        if self.pore_water:
            tables.append((self.pore_water.numbers, self.pore_water.pressure))
        return tables

    def restore_tables(self, tables: Sequence[Array]) -> None:
        """Go to the state in what `numbered_tables` gave."""
        remaining = iter(tables)
        self.continuum.restore_table(next(remaining))
        for contact in self.contacts.values():
            contact.restore_table(next(remaining))
        if self.ties:
            self.ties.forces = next(remaining).copy()
        if self.pore_water:
            self.pore_water.pressure = next(remaining).copy()

    def destroy(self) -> None:
        """Free PETSc's objects, on all ranks together."""
        for contact in self.contacts.values():
            contact.destroy()
        if self.ties:
            self.ties.destroy()
        if self.pore_water:
            self.pore_water.destroy()
