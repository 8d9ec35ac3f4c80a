"""Biot's balance of water over one backward-Euler step, solved together with the skeleton's equilibrium.

The seepage solver gives the flow, the storage and the boundary conditions, on the solid's own cells. Saturated, its
equations are linear, so the pressure follows exactly from any displacement. The skeleton then iterates as a dry one
does, on the elastic stiffness of skeleton and water together.
"""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from fem.coupled import stabilisation
from fem.linear.options import NotConvergedError
from fem.linear.products import Multiplier
from fem.linear.solvers import Factorisation, Inverse
from fem.materials.law import Interval
from fem.materials.porous import Porous
from fem.parallel.arrays import Array, Mask, Numbers
from fem.parallel.backend import PETSc, dolfinx, ufl
from fem.parallel.forms import assembled, compiled
from fem.seepage import saturated
from fem.seepage.boundaries import Boundaries, Condition
from fem.seepage.richards import Richards
from fem.solid.body import Body
from fem.solid.force_ratio import sum_of_norms
from fem.solid.pore_water import pressure_work
from meshes import Mesh

# The water's least compressibility, as a share of the skeleton's. With none, a sealed body has no single pressure.
_LEAST_STORAGE = 1e-7
_DIFFERENT = PETSc.Mat.Structure.DIFFERENT_NONZERO_PATTERN


class _Terms(NamedTuple):
    """The equations' terms on the placed cells, for pressures in kPa.

    Attributes:
        coupling: a pressure's forces on the skeleton. Its transpose gives the room that a displacement makes, in m³.
        storage: the water that a change of pressure stores, in m³.
        conductance: the outflow that a pressure drives, in m³/s.
        gravity_outflow: the outflow that gravity drives.
        bordering: which owned nodes belong to a cell that is not placed.
    """

    coupling: Multiplier
    storage: Multiplier
    conductance: PETSc.Mat
    gravity_outflow: Array
    bordering: Mask


class _Balance(NamedTuple):
    """The water's matrix for steps of one duration, and its factor over the nodes whose pressure is `unknown`."""

    duration: float
    unknown: Mask
    system: Multiplier
    factor: Factorisation


class BiotWater:
    """The `PoreWater` of a body that stays saturated. Its pressure is linear in each cell, and starts at zero."""

    def __init__(
        self,
        body: Body,
        mesh: Mesh | None,
        pores: Mapping[str, Porous],
        boundaries: Mapping[str, Condition],
        unit_weight: float,
    ) -> None:
        self._body = body
        self._unit_weight = unit_weight
        self._corners = body.domain.corners()
        self._boundaries = Boundaries(self._corners, mesh, boundaries)
        self._flow = Richards(self._corners, pores)
        self._terms: _Terms | None = None
        self._balance: _Balance | None = None
        self.pressure = np.zeros(self._corners.owned_nodes)
        self._trial = self.pressure
        # For the step in hand: the pressure where that is known, and the water that comes whatever the rest is.
        self._prescribed = self.pressure
        self._source = self.pressure

    @property
    def numbers(self) -> Numbers:
        """As for every `PoreWater`."""
        return self._corners.owned_source_nodes

    def at_nodes(self) -> Array:
        """As for every `PoreWater`."""
        corners = self._corners
        return self._body.domain.from_corners(corners.with_ghosts(self.pressure)[corners.cell_nodes])

    def begin_step(self, time: Interval, poured: Array | None) -> bool:
        """As for every `PoreWater`. The conditions are those at the step's end."""
        self._terms = self._terms or self._assemble()
        terms = self._terms
        owned = slice(self._corners.owned_nodes)
        conditions = self._boundaries.at(time.end)
        unknown = ~((conditions.fixed | conditions.open_to_air)[owned] | terms.bordering)
        fresh = self._balance is None or not math.isclose(time.duration, self._balance.duration, rel_tol=1e-9)
        if fresh:
            self._drop_balance()
            matrix = terms.storage.matrix.copy()
            matrix.axpy(time.duration, terms.conductance, _DIFFERENT)
            try:
                factor = Factorisation(matrix.copy(), unknown)
            except NotConvergedError:
                matrix.destroy()
                raise
            self._balance = _Balance(time.duration, unknown, Multiplier(matrix), factor)
        assert self._balance

        self._prescribed = self._unit_weight * np.where(conditions.fixed, conditions.pressure_head, 0.0)[owned]
        inflow = conditions.supplies[:, owned].sum(axis=0) - terms.gravity_outflow
        self._source = self._balance.duration * inflow - self._balance.system.times(self._prescribed)
        if poured is not None:
            self._source += self._fluid_diffusion(poured)
        return fresh

    def _assemble(self) -> _Terms:
        domain = self._body.domain
        self._flow.take_placed()
        self._boundaries.take_placed()
        pressure = ufl.TrialFunction(self._corners.space)
        test = ufl.TestFunction(self._corners.space)
        diffusion = stabilisation.diffusion(domain, ufl.grad(pressure), test)
        stored = self._compressibility() * (diffusion + _LEAST_STORAGE * pressure * test)
        storage = assembled(stored * stabilisation.measure(domain))
        capacity = storage.createVecLeft()
        capacity.array[:] = saturated.capacity(self._flow) / self._unit_weight
        storage.setDiagonal(capacity, PETSc.InsertMode.ADD_VALUES)
        capacity.destroy()
        conductance = saturated.conductance(self._flow)
        conductance.scale(1 / self._unit_weight)
        return _Terms(
            coupling=Multiplier(assembled(pressure_work(domain, pressure, self._body.walls()))),
            storage=Multiplier(storage),
            conductance=conductance,
            gravity_outflow=saturated.gravity_outflow(self._flow),
            bordering=self._corners.nodes_of(~domain.placed)[: self._corners.owned_nodes],
        )

    def _compressibility(self) -> dolfinx.fem.Function:
        domain = self._body.domain
        return domain.per_cell(domain.placed / self._body.continuum.by_cell(lambda law: law.constrained_modulus))

    def _fluid_diffusion(self, unit_weights: Array) -> Array:
        """What the stabilisation would move for the pressure that new fill has as a fluid, and so must not."""
        domain = self._body.domain
        gradient = ufl.as_vector([0, 0, -domain.per_cell(unit_weights)])
        diffusion = stabilisation.diffusion(domain, gradient, ufl.TestFunction(self._corners.space))
        form = compiled(self._compressibility() * diffusion * stabilisation.measure(domain))
        return self._corners.to_owners(dolfinx.fem.assemble_vector(form).array).copy()

    def add_force(self, increment: Array, nodal: Array) -> float:
        """As for every `PoreWater`."""
        assert self._terms and self._balance
        room = self._terms.coupling.transpose_times(increment)
        surplus = self._source + self._terms.storage.times(self.pressure) - room
        self._trial = self._prescribed + self._balance.factor.solve(surplus)
        forces = self._terms.coupling.times(self._trial).reshape(nodal.shape)
        nodal -= forces
        return sum_of_norms(forces)

    def commit(self) -> None:
        """As for every `PoreWater`."""
        self.pressure = self._trial

    def solver(self, stiffness: PETSc.Mat, free: Array, active: Mask) -> Inverse:
        """As for every `PoreWater`."""
        assert self._terms and self._balance
        pushing = self._terms.coupling.matrix.copy()
        signs = pushing.createVecLeft()
        signs.array[:] = -free.ravel()
        pushing.diagonalScale(L=signs)
        squeezing = pushing.transpose(PETSc.Mat())
        storing = self._balance.system.matrix.copy()
        storing.scale(-1.0)
        blocks = PETSc.Mat().createNest([[stiffness, pushing], [squeezing, storing]], comm=stiffness.comm)
        matrix = blocks.convert(PETSc.Mat.Type.AIJ, PETSc.Mat())
        for owned in (blocks, stiffness, pushing, squeezing, storing, signs):
            owned.destroy()
        return _Monolithic(matrix, np.append(active, self._balance.unknown), definite=False)

    def destroy(self) -> None:
        """As for every `PoreWater`."""
        self._drop_balance()
        if self._terms:
            for matrix in (self._terms.coupling, self._terms.storage, self._terms.conductance):
                matrix.destroy()
        self._terms = None

    def _drop_balance(self) -> None:
        if self._balance:
            self._balance.system.destroy()
            self._balance.factor.destroy()
        self._balance = None


class _Monolithic(Factorisation):
    """Skeleton and water in one matrix. It answers for the skeleton's unknowns, with the water kept in balance."""

    def solve(self, forces: Array, *, roughly: bool = False) -> Array:
        no_water = np.zeros(self._active.size - forces.size)
        return super().solve(np.append(forces, no_water))[: forces.size].reshape(forces.shape)
