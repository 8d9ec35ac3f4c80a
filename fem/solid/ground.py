"""A solid of any shape that is dug, filled and flooded, and whose state is never brought to one rank."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fem.materials.mohr_coulomb import MohrCoulomb
from fem.parallel.backend import dolfinx, ufl
from fem.parallel.collectives import total
from fem.parallel.fields import Fields
from fem.parallel.partition import Partition
from fem.solid.domain import Array
from fem.solid.equilibrium import LARGE, Effort, Equilibrium
from fem.solid.pore_forces import Coupling
from fem.solid.solid import Solid, Vector

_MANY_NODES = 10_000


@dataclass(frozen=True, kw_only=True, eq=False)
class Piece(Fields):
    """One rank's cells, in meshio's order, with their fields. The numbers are those in the whole mesh."""

    points: Array
    cells: NDArray[np.int32]
    cell_type: str
    node_numbers: NDArray[np.int64]
    cell_numbers: NDArray[np.int64]


class Ground(Solid):
    """A change returns the load that completes it: as after `release`, nothing moves until that is settled."""

    _linear_iterations = 0
    # Told the iterations of a step so far, and its force ratio.
    watch: Callable[[int, float], None] | None = None

    def _factorise(self) -> Equilibrium:
        equilibrium = super()._factorise()
        equilibrium.watch = self.watch or equilibrium.watch
        return equilibrium

    def _changed(self) -> None:
        self._linear_iterations = self.linear_iterations
        super()._changed()

    @property
    def linear_iterations(self) -> int:
        """Of conjugate gradients, in all solves so far."""
        return self._linear_iterations + (self._factorised.linear_iterations if self._factorised else 0)

    @property
    def partition(self) -> Partition:
        """This rank's share of the mesh."""
        return self._domain

    def become(self, materials: Mapping[str, MohrCoulomb], placed: Collection[str]) -> Array:
        """Give every region a material, and keep only some in place. Weight is left to the caller."""
        domain = self._domain
        before = self._at_rest()
        domain.placed[:] = True
        domain.leave_out(region for region in materials if region not in placed)
        self._continuum.assign(materials)
        for contact in self._contacts.values():
            contact.cover()
        self._displacement[~domain.nodes_of(domain.placed)[: domain.owned_nodes]] = 0.0
        self._staged = True
        self._changed()
        return self._holding(self._at_rest() - before)

    def prestress(self, stress: Callable[[Array], Array]) -> Array:
        """Set the stress of the placed cells, by a function of points (one row each), positive in compression."""
        before = self._at_rest()
        points = self._continuum.stress_points()
        self._continuum.prestress(stress(points.reshape(-1, 3)).reshape(*points.shape[:2], 6))
        return self._holding(self._at_rest() - before)

    def _holding(self, forces: Array) -> Array:
        self._held = self._held + forces
        return -forces

    def _effort(self) -> Effort:
        large = self._domain.space.dofmap.index_map.size_global > _MANY_NODES
        return LARGE if large else super()._effort()

    def surface_load(self, surface: str, pressure: Callable[[Array], Array], traction: Vector) -> Array:
        """The load of a pressure, a function of points, and a traction, on the placed cells behind a surface."""
        domain = self._domain
        stress = dolfinx.fem.Constant(domain.mesh, np.array(traction, dtype=float))
        stress = stress - self._nodal(pressure(domain.points)[domain.cell_nodes]) * ufl.FacetNormal(domain.mesh)
        work = domain.per_cell(domain.placed) * ufl.dot(stress, ufl.TestFunction(domain.space))
        return domain.assemble(work * domain.ds(surface))

    def water_load(self, pressure: Array, wetted: Sequence[str] | None) -> Array:
        """The load of a pore pressure at this rank's nodes. It acts from outside too where `wetted`, or all over."""
        domain = self._domain
        field = self._nodal(pressure[domain.cell_nodes])
        if wetted is not None:
            return domain.assemble(Coupling(domain, wetted).form(field))
        work = -domain.per_cell(domain.placed) * ufl.dot(ufl.grad(field), ufl.TestFunction(domain.space))
        return domain.assemble(work * ufl.dx(metadata={"quadrature_degree": 3}))

    def _nodal(self, by_cell: Array) -> Any:
        field = dolfinx.fem.Function(self._domain.scalars)
        field.x.array[field.function_space.dofmap.list] = by_cell
        return field

    def gauge_of(self, nodes: NDArray[np.int64], weights: Array, direction: Vector) -> Array:
        """A gauge that weighs some of the mesh's nodes."""
        own = self._domain.source_nodes[: self._domain.owned_nodes]
        return np.outer((own[:, None] == nodes) @ weights, direction)

    def support_forces(self) -> dict[str, Array]:
        """The force on each support, in kN. A node that two supports hold the same way is shared between them."""
        forces = self._held - self._at_rest()
        holds = {name: 1 - self._left_free({name: axes}) for name, axes in self._supports.items()}
        sharing = np.maximum(sum(holds.values(), np.zeros(())), 1.0)
        return {name: total(self._comm, (forces * held / sharing).sum(axis=0)) for name, held in holds.items()}

    def piece(self, extra: Mapping[str, NDArray[Any]], pore_pressure: Array | None = None) -> Piece:
        """What `fields` gives, but for this rank's cells alone."""
        domain = self._domain
        at_points, in_cells = self._arrays(extra)
        ghosted = {name: self._ghosted(values) for name, values in at_points.items()}
        return Piece(
            at_points=ghosted | ({} if pore_pressure is None else {"pore_pressure": pore_pressure}),
            in_cells={name: values.copy() for name, values in in_cells.items()},
            points=domain.points,
            cells=domain.cells_as_given,
            cell_type=domain.cell_type,
            node_numbers=domain.source_nodes,
            cell_numbers=domain.source_cells,
        )

    def _ghosted(self, values: Array) -> Array:
        if values.ndim == 2:
            return self._domain.with_ghosts(values).copy()
        return self._domain.with_ghosts(np.repeat(values[:, None], 3, axis=1))[:, 0].copy()
