"""The forces that pore pressure puts on a solid's skeleton."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from fem.parallel.arrays import Array
from fem.parallel.backend import dolfinx, ufl
from fem.parallel.collectives import rows_from_root
from fem.solid.domain import Domain


class Coupling:
    """Pressure on linear nodal functions, acting on the placed cells. At `walls` the rock takes it directly.

    It is integrated exactly, not by each cell's mean. Fill with no effective stress has no strength, so a fluid's
    pressure must balance its weight with nothing left over.
    """

    def __init__(self, domain: Domain, walls: Sequence[str]) -> None:
        self._domain = domain
        self._walls = walls
        self.space = domain.scalars
        self.placed = domain.per_cell(domain.placed)
        # The displacement node at each of this rank's pressure nodes.
        self.nodes = np.empty(len(domain.points), np.intp)
        self.nodes[self.space.dofmap.list] = domain.cell_nodes

    def form(self, pressure: Any) -> Any:
        """The work of a pressure on the skeleton's test functions."""
        domain = self._domain
        v = ufl.TestFunction(self._domain.space)
        within = self.placed * pressure * ufl.div(v) * ufl.dx(metadata={"quadrature_degree": 3})
        return within - self.placed * pressure * ufl.dot(v, ufl.FacetNormal(domain.mesh)) * domain.ds(*self._walls)

    def load(self, at_mesh_nodes: Array | None) -> Array:
        """The nodal forces of a pressure that is given on rank 0, at all the mesh's nodes."""
        pressure = dolfinx.fem.Function(self.space)
        pressure.x.array[:] = rows_from_root(self._domain.comm, at_mesh_nodes, self._domain.source_nodes[self.nodes])
        return self._domain.assemble(self.form(pressure))
