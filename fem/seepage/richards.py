"""The water balance of every node, and its derivative.

Each node has one unknown, its *effort*: the water that it sends away or stores on its own account, in m³/s. Effort
rises with wetness whether the node is saturated, dry or between, so Newton's steps in it are of a fair size
everywhere. At a fixed head, or on a seepage face once saturated, further effort is flow out of the mesh.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from fem.linear.jacobian import JacobianSolver, coordinate_matrix
from fem.materials.porous import Porous, conductivity_tensor
from fem.parallel.arrays import Array, Mask, Numbers
from fem.parallel.backend import PETSc
from fem.parallel.partition import Partition
from fem.seepage.corner_rule import CornerRule
from fem.seepage.links import DRIVERS, Links
from fem.seepage.wetness import CONTENT, MOBILITY, POTENTIAL, Tables


@dataclass(frozen=True)
class Storage:
    """What a time step starts from: each owned node's water in m³, and one over the step's length."""

    water: Array
    rate: float


class Richards:
    """Richards' equation on this rank's placed cells. Nodal arrays include the ghosts unless they say otherwise."""

    def __init__(self, partition: Partition, materials: Mapping[str, Porous]) -> None:
        """All cells take part, until `take_placed`."""
        self.partition = partition
        self.materials = dict(materials)
        self._cells = partition.cells_by_material(materials)
        self._rule = CornerRule(partition)
        self._solver: JacobianSolver | None = None
        self.zones = [
            Links(partition, self._rule, cells, conductivity_tensor(material))
            for cells, material in zip(self._cells, materials.values(), strict=True)
        ]
        heights = np.array([zone.cell_height for zone in self.zones])
        self.tables = Tables(list(materials.values()), list(np.where(np.isfinite(heights), heights, heights.min())))
        self._assemble()

    def take_placed(self) -> None:
        """Keep to the cells that are now placed."""
        self.destroy()
        partition = self.partition
        self.zones = [
            Links(
                partition, self._rule, cells[partition.placed[cells]], conductivity_tensor(material), zone.cell_height
            )
            for cells, material, zone in zip(self._cells, self.materials.values(), self.zones, strict=True)
        ]
        self._assemble()

    def destroy(self) -> None:
        """Free PETSc's objects, on all ranks together."""
        if self._solver:
            self._solver.destroy()
        self._solver = None

    def _assemble(self) -> None:
        # Each material's volume at each node, and how readily the node sends water through it, over all ranks.
        self.volumes = np.array([self.summed(zone, zone.volumes) for zone in self.zones])
        self.readiness = np.array(
            [[self.summed(zone, zone.diagonal[row]) for row in (POTENTIAL, MOBILITY)] for zone in self.zones]
        )
        # A node of no placed cell takes no part, but its effort must still rise with its wetness.
        self.idle: Mask = ~self.volumes.any(axis=0)
        self.readiness[0, 0, self.idle] = 1.0
        driest = np.array([[table.driest] for table in self.tables.tables])
        self.driest: Numbers = np.where(self.volumes > 0, driest, self.tables.saturated).min(axis=0)
        self.dry: Array = (self.driest - self.tables.saturated).astype(float)

        self.starts = np.concatenate([zone.nodes[zone.start] for zone in self.zones])
        self.ends = np.concatenate([zone.nodes[zone.end] for zone in self.zones])

    def empty_matrix(self) -> PETSc.Mat:
        """A matrix over the nodes, to be filled with `matrix_entries`."""
        owned = np.arange(self.partition.owned_nodes)
        rows = np.r_[self.starts, self.ends, self.starts, self.ends, owned]
        columns = np.r_[self.starts, self.starts, self.ends, self.ends, owned]
        return coordinate_matrix(self.partition, rows, columns)

    def matrix_entries(self, slopes: Sequence[Array], diagonal: Array) -> Array:
        """The derivative of the nodes' outflow, from each material's slopes of its `state`, plus a diagonal."""
        terms = [zone.terms(rows[DRIVERS, zone.nodes]) for zone, rows in zip(self.zones, slopes, strict=True)]
        leaving = np.concatenate([leaving for leaving, _ in terms])
        returning = np.concatenate([returning for _, returning in terms])
        return np.concatenate([leaving, -leaving, -returning, returning, diagonal])

    def summed(self, zone: Links, values: Array) -> Array:
        """Values at a material's nodes, added up over the ranks, at every node."""
        nodal = np.zeros(len(self.partition.points))
        nodal[zone.nodes] = values
        return self.partition.summed(nodal)

    def state(self, wetness: Array) -> list[Array]:
        """For each material, its table's rows at every node."""
        knot, part = self.tables.locate(wetness, self.driest)
        return [table.values[:, knot] + part * table.rises[:, knot] for table in self.tables.tables]

    def mean(self, state: list[Array], row: int) -> Array:
        """One row of the tables, averaged over the materials around each node."""
        summed = (self.volumes * [rows[row] for rows in state]).sum(axis=0)
        return np.asarray(summed / (self.volumes.sum(axis=0) + self.idle))

    def water(self, state: list[Array], volumes: Array | None = None) -> Array:
        """The water at each owned node, over what never drains, in m³: in all its `volumes`, or in some."""
        volumes = self.volumes if volumes is None else volumes
        return np.asarray((volumes * [rows[CONTENT] for rows in state]).sum(axis=0)[: self.partition.owned_nodes])

    def demand(self, wetness: Array, state: list[Array], storage: Storage | None) -> tuple[Array, Array]:
        """The water that each owned node needs from outside the mesh, in m³/s, and the rounding error in that."""
        knot, _ = self.tables.locate(wetness, self.driest)
        # The wetness is itself rounded, by more the further it lies down the table.
        sizes = [
            np.abs(rows) + table.rises[:, knot] * np.abs(wetness)
            for rows, table in zip(state, self.tables.tables, strict=True)
        ]
        sums = np.zeros((2, len(wetness)))
        for zone, rows, size in zip(self.zones, state, sizes, strict=True):
            sums[0, zone.nodes] += zone.outflow(rows[DRIVERS, zone.nodes])
            sums[1, zone.nodes] += zone.turnover(size[DRIVERS, zone.nodes])
        demand = self.partition.to_owners(sums[0]).copy()
        turnover = self.partition.to_owners(sums[1]).copy()
        if storage:
            demand += storage.rate * (self.water(state) - storage.water)
            turnover += storage.rate * self.water(sizes)
        return demand, 2 * np.finfo(float).eps * turnover

    def _effort(self, of: Literal["values", "rises"], knot: Numbers, rate: float, nodes: Numbers | slice) -> Array:
        """The effort at a knot (`of` = "values") or its rise to the next ("rises")."""
        effort = np.zeros(len(knot))
        for table, readiness, volumes in zip(self.tables.tables, self.readiness, self.volumes, strict=True):
            rows = getattr(table, of)
            effort += readiness[0, nodes] * rows[POTENTIAL, knot] + readiness[1, nodes] * rows[MOBILITY, knot]
            if rate:
                effort += rate * volumes[nodes] * rows[CONTENT, knot]
        return effort

    def wetness_after(self, wetness: Array, change: Array, rate: float) -> Array:
        """The wetness after a change of effort."""
        knot, part = self.tables.locate(wetness, self.driest)
        # Most nodes stay between their knots, and adding to their wetness keeps its last digits.
        updated = wetness + change / self._effort("rises", knot, rate, slice(None))
        crossed = np.flatnonzero(self.tables.locate(updated, self.driest)[0] != knot)
        target = self._effort("values", knot[crossed], rate, crossed) + change[crossed]
        target += part[crossed] * self._effort("rises", knot[crossed], rate, crossed)
        low = self.driest[crossed]
        high = np.full(len(crossed), self.tables.saturated)
        while (low < high).any():
            middle = (low + high + 1) // 2
            reached = self._effort("values", middle, rate, crossed) <= target
            high = np.where(reached, high, np.maximum(middle - 1, low))
            low = np.where(reached, middle, low)
        beyond = (target - self._effort("values", low, rate, crossed)) / self._effort("rises", low, rate, crossed)
        floor = np.where(low > self.driest[crossed], 0, -np.inf)
        ceiling = np.where(low < self.tables.saturated, 1, np.inf)
        updated[crossed] = low - self.tables.saturated + np.clip(beyond, floor, ceiling)
        return updated

    def correction(self, wetness: Array, held: Mask, rate: float, excess: Array, leak: float) -> Array:
        """Newton's change of effort for the owned nodes' `excess` demand. `held` nodes keep their wetness."""
        knot, _ = self.tables.locate(wetness, self.driest)
        per_effort = np.where(held, 0.0, 1 / self._effort("rises", knot, rate, slice(None)))
        slopes = [table.rises[:, knot] * per_effort for table in self.tables.tables]
        diagonal = rate * self.water(slopes) + held[: len(excess)] + leak
        self._solver = self._solver or JacobianSolver(self.empty_matrix())
        change = self._solver.solve(self.matrix_entries(slopes, diagonal), -excess)
        return self.partition.with_ghosts(change).copy()
