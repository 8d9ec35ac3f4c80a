"""The solid's cells: their materials and elements, their internal force and stiffness, and their record of yielding."""

from collections.abc import Callable, Mapping, Sequence
from enum import IntFlag
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fem.elements.bbar import BBar
from fem.elements.element import Element
from fem.elements.plates import Plate
from fem.elements.quadrature import tabulate
from fem.elements.tetra10 import Tetra10
from fem.materials.law import AnyLaw, Interval
from fem.parallel.arrays import Array, Mask, Numbers
from fem.parallel.backend import PETSc
from fem.solid.block import Block, PointState
from fem.solid.domain import Domain

_STANDARD: dict[str, Element] = {"hexahedron": BBar(), "tetra10": Tetra10()}


class Yield(IntFlag):
    """A cell's yield state, numbered as in FLAC3D. A cell has a flag if any of its points does."""

    SHEAR_NOW = 1
    TENSION_NOW = 2
    SHEAR_PAST = 4
    TENSION_PAST = 8


class _Region(NamedTuple):
    """This rank's cells of one material, placed or not."""

    cells: Numbers
    law: AnyLaw
    element: Element


def extra_unknowns(elements: Mapping[str, Element]) -> tuple[str, ...]:
    """The vectors that each node needs beside its displacement, for the elements of some regions."""
    kinds = {element.extra_unknowns for element in elements.values()} - {()}
    if len(kinds) > 1:
        raise ValueError("elements with different extra_unknowns cannot share a solid")
    return kinds.pop() if kinds else ()


class History(NamedTuple):
    """The committed state of each block, and what has yielded, under the names that `Continuum` has for that."""

    committed: list[PointState]
    flags: NDArray[np.uint8]
    plastic_shear: Array
    plastic_shear_step: Array
    elastic_shear_step: Array


class Continuum:
    """Every region's cells. Those that are not yet placed have no stress, stiffness or weight.

    Attributes:
        time: that the next increment takes.
        flags: each cell's `Yield`.
        plastic_shear: each cell's plastic shear strain, in all.
        plastic_shear_step: what the last step added to it.
        elastic_shear_step: the last step's gain in shear stress, over the shear modulus.
    """

    def __init__(
        self, domain: Domain, materials: Mapping[str, AnyLaw], elements: Mapping[str, Element] | None = None
    ) -> None:
        """`elements` are by region, where they are not the mesh's standard ones."""
        self._domain = domain
        self._chosen = dict(elements or {})
        if unknown := self._chosen.keys() - materials.keys():
            raise ValueError(f"elements: '{min(unknown)}' is not one of the materials' regions: {', '.join(materials)}")
        self._standard = _STANDARD[domain.cell_type]
        self._cells = tabulate(domain, domain.scalars)
        self.volumes: Array = self._cells.volumes.sum(axis=1)
        self.time = Interval(0.0, 0.0)
        self.blocks: list[Block] = []
        self.flags = np.zeros(len(self.volumes), np.uint8)
        self.plastic_shear = np.zeros_like(self.volumes)
        self.plastic_shear_step = np.zeros_like(self.volumes)
        self.elastic_shear_step = np.zeros_like(self.volumes)
        self.assign(materials)

    def assign(self, materials: Mapping[str, AnyLaw]) -> None:
        """Give the regions their materials. Placed cells keep their stress, and the others forget their past."""
        cells = self._domain.cells_by_material(materials)
        regions = [
            _Region(listed, law, self._element_of(name, law))
            for listed, (name, law) in zip(cells, materials.items(), strict=True)
        ]
        self._regions = _merged(sorted(regions, key=lambda region: region.element != self._standard))
        self.take_placed()
        self.flags = self.flags * self._domain.placed
        self.plastic_shear = self.plastic_shear * self._domain.placed

    def _element_of(self, region: str, law: AnyLaw) -> Element:
        if region in self._chosen:
            return self._chosen[region]
        # Ten-node tetrahedra bend as they are.
        if law.thin and self._domain.cell_type == "hexahedron":
            return Plate(law.poisson_ratio)
        return self._standard

    def take_placed(self) -> None:
        """Make a block of each region's cells that are now placed, even where this rank has none."""
        earlier = self.blocks
        earlier_block = np.full(len(self.volumes), -1)
        for number, block in enumerate(earlier):
            earlier_block[block.cells.numbers] = number
        self.blocks = []
        for cells, law, element in self._regions:
            placed = cells[self._domain.placed[cells]]
            block = Block(self._cells.subset(placed), element, law, self.time.end)
            for number in np.setdiff1d(earlier_block[placed], [-1]):
                block.inherit(earlier[number])
            self.blocks.append(block)
        self._occupied = [block for block in self.blocks if len(block.cells.numbers)]

    @property
    def elements(self) -> list[Element]:
        """Those in use, alike on every rank. The standard one is always first: its matrix has every cell's entries."""
        listed = [self._standard]
        for region in self._regions:
            if region.element not in listed:
                listed.append(region.element)
        return listed

    def active_unknowns(self) -> Mask:
        """By owned node and unknown, those that a placed cell uses."""
        domain = self._domain
        active = np.repeat(domain.placed_nodes()[:, None], domain.components, axis=1)
        if domain.components > 3:
            enriched = np.zeros_like(domain.placed)
            for block in self.blocks:
                enriched[block.cells.numbers] = bool(block.element.extra_unknowns)
            active[:, 3:] = domain.nodes_of(enriched)[: domain.owned_nodes, None]
        return active

    def by_cell(self, constant: Callable[[AnyLaw], float]) -> Array:
        """One of the materials' constants in each cell, placed or not."""
        constants = np.zeros_like(self.volumes)
        for region in self._regions:
            constants[region.cells] = constant(region.law)
        return constants

    def unit_weights(self, region: str | None = None) -> Array:
        """Of each placed cell, in one region or in all, in kN/m³."""
        counted = self._domain.placed.copy()
        if region is not None:
            counted &= np.isin(self._cells.numbers, self._domain.cells(region))
        return self.by_cell(lambda law: law.unit_weight) * counted

    def stiffness(self) -> PETSc.Mat:
        """Assemble the elastic stiffness."""
        matrix, *others = (
            element.stiffness(self._domain, [block for block in self._occupied if block.element == element])
            for element in self.elements
        )
        for other in others:
            matrix.axpy(1.0, other, PETSc.Mat.Structure.SUBSET_NONZERO_PATTERN)
            other.destroy()
        return matrix

    def prestress(self, stress: Callable[..., Array], fields: Sequence[Array] = ()) -> None:
        """Set the placed cells' stress, positive in compression, by a function of points and nodal `fields` there."""
        for block in self._occupied:
            cells = block.cells
            points = (cells.shapes @ cells.coordinates[cells.nodes]).reshape(-1, 3)
            given = np.zeros_like(block.committed.stress)
            at_points = [(cells.shapes @ field[cells.nodes][:, :, None]).ravel() for field in fields]
            given[:, :6] = -stress(points, *at_points)
            block.set_committed(given, block.committed.state)

    def force(self, increment: Array) -> tuple[Array, float]:
        """The internal forces after a trial increment, and this rank's sum of the norms of the cells' forces."""
        ghosted = self._domain.with_ghosts(increment)
        nodal = np.zeros_like(ghosted)
        norms = sum(block.add_forces(ghosted, self.time, nodal) for block in self._occupied)
        return self._domain.to_owners(nodal), float(norms)

    def pass_on(self) -> None:
        """Have the next increment start where the last one ended. `commit` counts all such parts as one step."""
        for block in self._occupied:
            block.pass_on()
        self.time = Interval(self.time.end, self.time.end)

    def commit(self) -> None:
        """Keep the state of the last call to `force`, and record what yielded in the step."""
        self.pass_on()
        self.plastic_shear_step = np.zeros_like(self.volumes)
        self.elastic_shear_step = np.zeros_like(self.volumes)
        flags = (self.flags | self.flags << 2) & (Yield.SHEAR_PAST | Yield.TENSION_PAST)
        for block in self._occupied:
            cells = block.cells.numbers
            end = block.start
            shear_before = _shear_stress(block.cell_means(block.committed.stress))
            shear_after = _shear_stress(block.cell_means(end.stress))
            self.elastic_shear_step[cells] = (shear_after - shear_before) / block.law.shear_modulus
            self.plastic_shear_step[cells] = 2 * block.cell_means(end.shearing)
            flags[cells[block.by_cell(end.shearing).any(axis=1)]] |= Yield.SHEAR_NOW.value
            flags[cells[block.by_cell(end.opening).any(axis=1)]] |= Yield.TENSION_NOW.value
            block.set_committed(end.stress, end.state)
        self.flags = flags.astype(np.uint8)
        self.plastic_shear = self.plastic_shear + self.plastic_shear_step

    def snapshot(self) -> list[PointState]:
        """Where the next increment starts from."""
        return [block.start for block in self.blocks]

    def restore(self, snapshot: Sequence[PointState]) -> None:
        """Go back to a `snapshot` that was taken since the last commit."""
        for block, start in zip(self.blocks, snapshot, strict=True):
            block.start = start

    def history(self) -> History:
        """What has been committed."""
        committed = [block.committed for block in self.blocks]
        return History(committed, self.flags, self.plastic_shear, self.plastic_shear_step, self.elastic_shear_step)

    def rewind(self, history: History) -> None:
        """Undo every commit since a `history` was taken."""
        for block, committed in zip(self.blocks, history.committed, strict=True):
            block.set_committed(committed.stress, committed.state)
        self.flags = history.flags
        self.plastic_shear = history.plastic_shear
        self.plastic_shear_step = history.plastic_shear_step
        self.elastic_shear_step = history.elastic_shear_step

    def numbered_table(self) -> tuple[Numbers, Array]:
        """The placed cells' numbers in the mesh, and the `snapshot` by cell, point and column, padded with zeros."""
        tables = [block.by_cell(block.start_table()) for block in self.blocks]
        width = max(table.shape[2] for table in tables)
        padded = [np.pad(table, ((0, 0), (0, 0), (0, width - table.shape[2]))) for table in tables]
        cells = np.concatenate([block.cells.numbers for block in self.blocks])
        return np.asarray(self._domain.source_cells[cells], np.int64), np.concatenate(padded)

    def restore_table(self, table: Array) -> None:
        """Go to what `numbered_table` gave."""
        ends = np.cumsum([len(block.cells.numbers) for block in self.blocks])
        for block, part in zip(self.blocks, np.split(table, ends[:-1]), strict=True):
            block.restore_table(part.reshape(-1, table.shape[2]))

    def stress(self) -> Array:
        """Each cell's mean committed stress, positive in compression."""
        stress = np.zeros((len(self.volumes), 6))
        for block in self._occupied:
            stress[block.cells.numbers] = block.cell_means(block.committed.stress)[:, :6]
        return -stress

    def law_states(self) -> dict[str, Array]:
        """Each cell's mean of the laws' own state, by the names of its arrays; zero where a law has no such array."""
        means: dict[str, Array] = {}
        for block in self.blocks:
            state = block.committed.state
            for name in getattr(state, "_fields", ()):
                array = getattr(state, name)
                means.setdefault(name, np.zeros((len(self.volumes), *array.shape[1:])))
                means[name][block.cells.numbers] = block.cell_means(array)
        return means


def _merged(regions: Sequence[_Region]) -> list[_Region]:
    """Regions in a row that have the very same law, as one: each block costs some time in every iteration."""
    merged: list[_Region] = []
    for region in regions:
        if merged and merged[-1].law is region.law and merged[-1].element == region.element:
            merged[-1] = region._replace(cells=np.concatenate([merged[-1].cells, region.cells]))
        else:
            merged.append(region)
    return merged


def _shear_stress(stress: Array) -> Array:
    """The root of J2, which in simple shear is the shear stress."""
    normal = stress[:, :3]
    shear = stress[:, 3:6]
    return np.asarray(np.sqrt(1.5 * normal.var(axis=1) + (shear**2).sum(axis=1)))
