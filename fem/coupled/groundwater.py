"""Steady seepage through the placed part of a `Ground`, handed to it rank by rank."""

from collections.abc import Collection, Sequence

import numpy as np

from fem.materials.porous import Porous
from fem.parallel.backend import basix
from fem.parallel.collectives import routed
from fem.parallel.partition import Array, Partition
from fem.seepage.richards import Richards
from fem.seepage.seepage import Seepage


class Groundwater(Seepage):
    """Its mesh has the solid's cells in the same order, but by their corners, and not opened along interfaces."""

    def become(self, zones: Sequence[tuple[Porous, Sequence[str]]], unplaced: Collection[str]) -> None:
        """Give each material its regions, and leave some out."""
        partition = self._partition
        materials = {}
        for number, (material, regions) in enumerate(zones):
            materials[partition.joined(f"zone {number}", regions)] = material
        partition.placed[:] = True
        partition.leave_out(unplaced)
        self._equations.solver.destroy()
        self._equations = Richards(partition, materials)
        self._regions = list(materials)
        self._stepper = None
        self._equations.take_placed()
        self._boundaries.take_placed()

    def has_source(self) -> bool:
        """Whether any condition on the placed cells brings water in. If none does, they are dry."""
        bounds = self._boundaries.at(0.0)
        return bool(self._comm.allreduce(int(bounds.fixed.sum() + np.count_nonzero(bounds.supplies))))

    def pressure_head(self, solid: Partition) -> Array:
        """The pressure head at a solid's nodes on this rank, with no suction."""
        own = self._partition
        wetness = np.where(self._equations.idle, 0.0, self._started().wetness)
        head = np.maximum(self._equations.tables.pressure_head(wetness, self._equations.driest), 0.0)
        corners = routed(self._comm, own.source_cells, head[own.cell_nodes], solid.source_cells)
        edges = basix.topology(solid.mesh.basix_cell())[1][: solid.cell_nodes.shape[1] - corners.shape[1]]
        at_nodes = np.zeros(len(solid.points))
        at_nodes[solid.cell_nodes] = np.column_stack([corners, *(corners[:, ends].mean(axis=1) for ends in edges)])
        return at_nodes
