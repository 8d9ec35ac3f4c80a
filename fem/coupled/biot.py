"""Biot's balance of water over one backward-Euler step, solved together with the skeleton's equilibrium.

The water's equation is linear, so the pressure follows exactly from any displacement. The skeleton then iterates as a
dry one does, on the elastic stiffness of skeleton and water together.
"""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fem.linear.solvers import Factorisation, Inverse
from fem.materials.porous import Porous, conductivity_tensor
from fem.parallel.backend import PETSc, dolfinx, ufl
from fem.parallel.forms import compiled
from fem.solid.contact import Contact
from fem.solid.continuum import Continuum, assembled
from fem.solid.domain import Array, Domain
from fem.solid.equilibrium import Equilibrium
from fem.solid.force_sizes import summed_sizes
from fem.solid.pore_forces import Coupling

# The water's least compressibility, as a share of the skeleton's. With none, a sealed body has no single pressure.
_LEAST_STORAGE = 1e-7
# At the corners, so that even a flat cell cannot make water run towards higher pressure.
_CORNERS = {"quadrature_rule": "GLL", "quadrature_degree": 1}


class Water:
    """The pore pressure at the owned nodes, and the terms of its equation on the placed cells.

    Linear pressure beside linear displacement would oscillate when there is no time to drain. So a step also diffuses
    the part of the pressure's change that the added weight does not explain, over half a cell. In one dimension that
    is exactly lumped storage; the error is of second order.
    """

    def __init__(self, domain: Domain, continuum: Continuum, pores: Mapping[str, Porous], unit_weight: float) -> None:
        self._domain = domain
        self._continuum = continuum
        self._unit_weight = unit_weight
        self._give = continuum.by_cell(lambda m: 1 / (m.bulk_modulus + 4 * m.shear_modulus / 3))
        self._storage = domain.per_cell(0.0)
        self._conductivity = dolfinx.fem.Function(dolfinx.fem.functionspace(domain.mesh, ("DG", 0, (3, 3))))
        for cells, material in zip(domain.cells_by_material(pores), pores.values(), strict=True):
            self._storage.x.array[cells] = material.specific_storage / unit_weight
            self._conductivity.x.array.reshape(-1, 3, 3)[cells] = conductivity_tensor(material) / unit_weight
        self._storage.x.array[:] += _LEAST_STORAGE * self._give.x.array
        self.pressure = np.zeros(domain.owned_nodes)

    def _spreading(self, gradient: Any, q: Any) -> Any:
        sides = ufl.Jacobian(self._domain.mesh).T
        return self._give / 4 * ufl.dot(sides * gradient, sides * ufl.grad(q))

    def matrices(self, coupling: Coupling) -> tuple[Any, Any, Any]:
        """The forces of a pressure, the water that its change stores, and the flow that it drives."""
        p = ufl.TrialFunction(coupling.space)
        q = ufl.TestFunction(coupling.space)
        dx = ufl.dx(metadata=_CORNERS)
        stored = coupling.placed * (self._storage * p * q + self._spreading(ufl.grad(p), q)) * dx
        flowing = coupling.placed * ufl.dot(self._conductivity * ufl.grad(p), ufl.grad(q)) * dx
        return assembled(coupling.form(p)), assembled(stored), assembled(flowing)

    def falling(self, coupling: Coupling) -> Array:
        """The flow that gravity drives out of each owned node."""
        q = ufl.TestFunction(coupling.space)
        weight = dolfinx.fem.Constant(self._domain.mesh, float(self._unit_weight))
        return _vector(coupling.placed * weight * ufl.dot(self._conductivity[:, 2], ufl.grad(q)))

    def explained(self, coupling: Coupling, region: str) -> Array:
        """What the diffusion would move for the pressure that a region has as a fluid, and so must not."""
        weight = self._continuum.unit_weight(region)
        return _vector(self._spreading(ufl.as_vector([0, 0, -weight]), ufl.TestFunction(coupling.space)))


def _vector(integrand: Any) -> Array:
    vector = dolfinx.fem.assemble_vector(compiled(integrand * ufl.dx(metadata=_CORNERS)))
    vector.scatter_reverse(dolfinx.la.InsertMode.add)
    return np.array(vector.array[: vector.index_map.size_local])


class _Undrained(Factorisation):
    """Skeleton and water in one matrix. It answers for the displacements, with the water kept in balance."""

    def __init__(self, blocks: Sequence[Sequence[Any]], kept: NDArray[np.bool_], owned: Sequence[Any]) -> None:
        nest = PETSc.Mat().createNest(blocks, comm=blocks[0][0].comm)
        super().__init__(nest.convert(PETSc.Mat.Type.AIJ, PETSc.Mat()), kept, definite=False)
        nest.destroy()
        self._owned = owned

    def solve(self, forces: Array, *, roughly: bool = False) -> Array:
        return super().solve(np.append(forces, np.zeros(len(forces))))[: forces.size].reshape(-1, 3)

    def destroy(self) -> None:
        super().destroy()
        for held in self._owned:
            held.destroy()


class SaturatedEquilibrium(Equilibrium):
    """Steps of one `duration`, with the pressure held at zero where a node is not `undrained`."""

    def __init__(
        self,
        domain: Domain,
        continuum: Continuum,
        contacts: Sequence[Contact],
        free: Array,
        tolerance: float,
        *,
        water: Water,
        coupling: Coupling,
        undrained: NDArray[np.bool_],
        duration: float,
    ) -> None:
        self._water = water
        self._undrained = undrained
        self._duration = duration
        self._forces, self._stored, self._flowing = water.matrices(coupling)
        self._at_pores, self._at_nodes = self._forces.createVecs()
        self._fallen = duration * water.falling(coupling)
        super().__init__(domain, continuum, contacts, free, tolerance)
        # The internal force needs the water's factor, so that cannot wait.
        self._elastic = self._prepared()
        self.begin_step(0.0)

    def _solver_of(self, matrix: Any, placed: NDArray[np.bool_]) -> Inverse:
        storing = self._flowing
        storing.aypx(self._duration, self._stored, PETSc.Mat.Structure.SAME_NONZERO_PATTERN)
        self._pressures = Factorisation(storing.copy(), self._undrained)
        storing.scale(-1.0)
        pushing = self._forces.copy()
        self._at_nodes.array[:] = -self.free.ravel()
        pushing.diagonalScale(L=self._at_nodes)
        squeezing = pushing.transpose(PETSc.Mat())
        owned = (self._pressures, self._forces, self._stored, self._at_pores, self._at_nodes)
        both = _Undrained([[matrix, pushing], [squeezing, storing]], np.append(placed, self._undrained), owned)
        for block in (matrix, pushing, squeezing, storing):
            block.destroy()
        return both

    def begin_step(self, explained: Array | float) -> None:
        """Start from the committed pressure. `explained` is from `Water.explained`, for the weight added."""
        self._at_pores.array[:] = self._water.pressure
        stored = self._stored * self._at_pores
        self._supply = stored.array_r + explained - self._fallen
        stored.destroy()

    def internal_force(self, moved: Array) -> tuple[Array, float]:
        nodal, sizes = super().internal_force(moved)
        self._at_nodes.array[:] = moved.ravel()
        self._forces.multTranspose(self._at_nodes, self._at_pores)
        self._at_pores.array[:] = self._trial = self._pressures.solve(self._supply - self._at_pores.array_r)
        self._forces.mult(self._at_pores, self._at_nodes)
        pushed = self._at_nodes.array_r.reshape(-1, 3)
        return nodal - pushed, sizes + summed_sizes(pushed)

    def commit(self) -> None:
        super().commit()
        self._water.pressure = self._trial
        self.begin_step(0.0)
