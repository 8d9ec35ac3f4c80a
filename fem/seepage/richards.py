"""The water balance of every node, and its derivative.

Each node has one unknown, its *effort*: the water that it sends away or stores on its own account, in m³/s. Effort
rises with wetness whether the node is saturated, dry or between, so Newton's steps in it are of a fair size
everywhere. At a fixed head, or on a seepage face once saturated, further effort is flow out of the mesh.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from fem.linear.solvers import Refactorised
from fem.materials.porous import Porous, conductivity_tensor
from fem.parallel.partition import Array, Partition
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
        self.partition = partition
        self._cells = partition.cells_by_material(materials)
        self.materials = list(materials.values())
        self.zones = [
            Links(partition, own, conductivity_tensor(m)) for own, m in zip(self._cells, self.materials, strict=True)
        ]
        heights = np.array([zone.cell_height for zone in self.zones])
        self.tables = Tables(self.materials, list(np.where(np.isfinite(heights), heights, heights.min())))
        self._assemble()

    def take_placed(self) -> None:
        """Keep to the cells that are now placed."""
        self.solver.destroy()
        self.zones = [
            Links(self.partition, own[self.partition.placed[own]], conductivity_tensor(material), zone.cell_height)
            for own, material, zone in zip(self._cells, self.materials, self.zones, strict=True)
        ]
        self._assemble()

    def _assemble(self) -> None:
        partition = self.partition
        # Each material's volume at each node, and how readily the node sends water through it, over all ranks.
        self.volumes = np.array([self.summed(zone, zone.volumes) for zone in self.zones])
        self.readiness = np.array(
            [[self.summed(zone, zone.diagonal[row]) for row in (POTENTIAL, MOBILITY)] for zone in self.zones]
        )
        # A node of no placed cell takes no part, but its effort must still rise with its wetness.
        self.idle: NDArray[np.bool_] = ~self.volumes.any(axis=0)
        self.readiness[0, 0, self.idle] = 1.0
        driest = np.array([[table.driest] for table in self.tables.tables])
        self.driest: NDArray[np.intp] = np.where(self.volumes > 0, driest, self.tables.saturated).min(axis=0)
        self.dry: Array = (self.driest - self.tables.saturated).astype(float)

        self.starts = starts = np.concatenate([zone.nodes[zone.start] for zone in self.zones])
        self.ends = ends = np.concatenate([zone.nodes[zone.end] for zone in self.zones])
        own = np.arange(partition.owned_nodes)
        rows = np.r_[starts, ends, starts, ends, own]
        columns = np.r_[starts, starts, ends, ends, own]
        self.solver = Refactorised(partition.space.dofmap.index_map, rows, columns, partition.comm)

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
            np.abs(rows) + t.rises[:, knot] * np.abs(wetness) for rows, t in zip(state, self.tables.tables, strict=True)
        ]
        sums = np.zeros((2, len(wetness)))
        for zone, rows, size in zip(self.zones, state, sizes, strict=True):
            sums[:, zone.nodes] += zone.outflow(rows[DRIVERS, zone.nodes]), zone.turnover(size[DRIVERS, zone.nodes])
        demand, turnover = (self.partition.to_owners(row).copy() for row in sums)
        if storage:
            demand += storage.rate * (self.water(state) - storage.water)
            turnover += storage.rate * self.water(sizes)
        return demand, 2 * np.finfo(float).eps * turnover

    def _effort(self, of: str, knot: NDArray[np.intp], rate: float, nodes: NDArray[np.intp] | slice) -> Array:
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
        result = wetness + change / self._effort("rises", knot, rate, slice(None))
        moved = np.flatnonzero(self.tables.locate(result, self.driest)[0] != knot)
        target = self._effort("values", knot[moved], rate, moved) + change[moved]
        target += part[moved] * self._effort("rises", knot[moved], rate, moved)
        low = self.driest[moved]
        high = np.full(len(moved), self.tables.saturated)
        while (low < high).any():
            middle = (low + high + 1) // 2
            reached = self._effort("values", middle, rate, moved) <= target
            low, high = np.where(reached, middle, low), np.where(reached, high, np.maximum(middle - 1, low))
        beyond = (target - self._effort("values", low, rate, moved)) / self._effort("rises", low, rate, moved)
        floor = np.where(low > self.driest[moved], 0, -np.inf)
        ceiling = np.where(low < self.tables.saturated, 1, np.inf)
        result[moved] = low - self.tables.saturated + np.clip(beyond, floor, ceiling)
        return result

    def correction(self, wetness: Array, held: NDArray[np.bool_], rate: float, excess: Array, leak: float) -> Array:
        """Newton's change of effort for the owned nodes' `excess` demand. `held` nodes keep their wetness."""
        knot, _ = self.tables.locate(wetness, self.driest)
        per_effort = np.where(held, 0.0, 1 / self._effort("rises", knot, rate, slice(None)))
        slopes = [table.rises[:, knot] * per_effort for table in self.tables.tables]
        parts = [zone.terms(rows[DRIVERS, zone.nodes]) for zone, rows in zip(self.zones, slopes, strict=True)]
        leaving, returning = (np.concatenate(each) for each in zip(*parts, strict=True))
        own = rate * self.water(slopes) + held[: len(excess)] + leak
        change = self.solver.solve(np.concatenate([leaving, -leaving, -returning, returning, own]), -excess)
        return self.partition.with_ghosts(change).copy()
