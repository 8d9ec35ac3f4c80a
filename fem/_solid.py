"""An elastoplastic body that is settled under some loads and pushed to collapse by another."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray
from threadpoolctl import threadpool_limits

from fem._backend import dolfinx, ufl
from fem._contact import Contact
from fem._continuum import Continuum
from fem._control import Control
from fem._domain import Array, Domain
from fem._equilibrium import FROM_REST, Equilibrium, Iterate
from fem._fields import Fields, gathered
from fem._materials import CoulombInterface, MohrCoulomb
from fem._parallel import largest, total, world
from fem._paths import connects
from meshes import Mesh

Vector = tuple[float, float, float]
# By a surface, or by a pair of them.
Interfaces = Mapping[Any, CoulombInterface]


@dataclass(frozen=True, kw_only=True)
class Step:
    """One solved step.

    `travel`, in m, is the controlled displacement since the push began, and `elastic_travel` what it
    would be under the same load if nothing yielded or slipped.
    """

    load_factor: float
    travel: float
    elastic_travel: float
    force_ratio: float
    converged: bool
    iterations: int


class Solid:
    """A small-strain Mohr-Coulomb body on B-bar hexahedra. Units are m, kN and kPa.

    All ranks call every method together. Loads and gauges are arrays of three components for each of
    this rank's nodes, so they add and scale. Use it in a `with` block, which frees the solver.

    Args:
        mesh: needed on rank 0 only.
        materials: by region.
        supports: by surface, the directions held fixed: "y", "xyz" and so on.
        interfaces: by surface, its contact with rigid rock; by a pair of surfaces, the contact between two
            bodies. Their meshes need not match. The first surface must lie on the second, and should be the finer.
        initial_stress: the same in every cell, positive in compression: xx, yy, zz, xy, yz, xz. The first
            `settle` releases whatever part of it the loads and supports do not hold.
        tolerance: the average force ratio up to which a step counts as converged.
        comm: the ranks that share the work; all of them by default.
    """

    def __init__(
        self,
        mesh: Mesh | None,
        *,
        materials: Mapping[str, MohrCoulomb],
        supports: Mapping[str, str] | None = None,
        interfaces: Interfaces | None = None,
        initial_stress: tuple[float, float, float, float, float, float] | None = None,
        tolerance: float = 1e-4,
        comm: Any = None,
    ) -> None:
        self._comm = world() if comm is None else comm
        self._domain = domain = Domain(mesh, self._comm)
        self._continuum = Continuum(domain, materials)
        if initial_stress is not None:
            self._continuum.prestress(np.array(initial_stress, dtype=float))
        self._contacts: dict[str, Contact] = {}
        free = np.ones((domain.owned_nodes, 3))
        for name, axes in (supports or {}).items():
            nodes = dolfinx.fem.locate_dofs_topological(domain.space, 2, domain.facets(name))
            free[np.ix_(nodes[nodes < domain.owned_nodes], ["xyz".index(axis) for axis in axes])] = 0.0
        self._equilibrium = self._joined(interfaces or {}, free, tolerance)
        self._held, self._displacement = np.zeros_like(free), np.zeros_like(free)

    def _joined(self, interfaces: Interfaces, free: Array, tolerance: float) -> Equilibrium:
        domain, continuum = self._domain, self._continuum
        moduli = continuum.by_cell(lambda m: m.bulk_modulus + 4 * m.shear_modulus / 3).x.array
        for sides, law in interfaces.items():
            surface, other = (sides, None) if isinstance(sides, str) else sides
            if surface in self._contacts:
                raise ValueError(f"surface '{surface}' comes first in two interfaces")
            behind = domain.cells_on(surface)
            bodies = np.concatenate(self._comm.allgather(np.unique(domain.bodies[behind])))
            volume = float(total(self._comm, continuum.volumes[np.isin(domain.bodies, bodies)].sum()))
            self._contacts[surface] = Contact(domain, surface, other, law, largest(self._comm, moduli[behind]), volume)
        with threadpool_limits(limits=1):
            return Equilibrium(domain, continuum, list(self._contacts.values()), free, tolerance)

    def attach(self, interfaces: Interfaces) -> None:
        """Add interfaces that are just touching in the present state, as for a body placed on a settled one."""
        before = self._equilibrium
        self._equilibrium = self._joined(interfaces, before.free, before.tolerance)
        before.elastic.destroy()

    def __enter__(self) -> Self:
        # The dense work is too small for threads, which would only fight the other ranks for cores.
        self._threads = threadpool_limits(limits=1)
        return self

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> None:
        self._threads.restore_original_limits()
        # Freeing is collective, and an error may have struck this rank alone.
        if kind is None or self._comm.size == 1:
            self._equilibrium.elastic.destroy()
            for contact in self._contacts.values():
                contact.destroy()

    def weight(
        self, direction: Callable[[Array], Array] | Vector = (0.0, 0.0, -1.0), *, region: str | None = None
    ) -> Array:
        """The load of gravity on a region, or on all. `direction` may be a function of points (one row each)."""
        points = self._domain.points[: self._domain.owned_nodes]
        along = direction(points) if callable(direction) else np.array(direction)
        return np.asarray(self._continuum.nodal_weights(region)[:, None] * along)

    def pressure(self, surface: str, value: Callable[[Array], Array] | float) -> Array:
        """The load of a pressure on a surface: a number, or a function of points (one row each)."""
        domain = self._domain
        field = dolfinx.fem.Function(dolfinx.fem.functionspace(domain.mesh, ("Lagrange", 1)))
        field.x.array[:] = value(field.function_space.tabulate_dof_coordinates()) if callable(value) else value
        inward = -ufl.dot(ufl.FacetNormal(domain.mesh), ufl.TestFunction(domain.space))
        return domain.assemble(field * inward * domain.ds(surface))

    def gauge(self, surface: str, direction: Vector, at: Vector | None = None) -> Array:
        """A gauge of displacement along `direction`: at a point of a surface, or its mean over the surface."""
        weights = self._domain.probe(surface, at) if at else np.linalg.norm(self.pressure(surface, 1.0), axis=1)
        return np.outer(weights / total(self._comm, weights.sum()), direction)

    def read(self, gauge: Array) -> float:
        """A gauge's displacement since the last `settle`."""
        return float(total(self._comm, np.vdot(gauge, self._displacement)))

    def settle(self, load: Array, *, reset: bool = True) -> Step:
        """Add a load at once and hold it. Displacements count from the settled state, unless `reset` is False."""
        held = self._held = self._held + load
        guess = self._equilibrium.elastic.solve(load * self._equilibrium.free)
        found = self._equilibrium.balance(guess, lambda *_: (0.0, held), FROM_REST)
        self._equilibrium.commit()
        self._displacement[:] = 0.0 if reset else self._displacement + found.moved
        return self._step(found, 0.0, 0.0)

    def push(self, load: Array, gauge: Array) -> Iterator[Step]:
        """Move a gauge on and on, and yield the factor on `load` that each step takes.

        The steps never end; the caller stops when it has seen enough. A step that did not converge
        is kept and marked, because later ones often regain equilibrium.
        """
        held = self._held
        control = Control(self._equilibrium, held, load, gauge)
        while True:
            found = control.advance()
            self._equilibrium.commit()
            self._displacement += found.moved
            self._held = held + found.load_factor * load
            yield self._step(found, control.travel, control.unit_travel)

    def _step(self, found: Iterate, travel: float, unit_travel: float) -> Step:
        return Step(
            load_factor=found.load_factor,
            travel=travel,
            elastic_travel=found.load_factor * unit_travel,
            force_ratio=found.force_ratio,
            converged=found.force_ratio <= self._equilibrium.tolerance,
            iterations=found.iterations,
        )

    def contact_force(self, surface: str) -> Array:
        """The force, in kN along x, y and z, that a surface puts on the other side of its interface."""
        return self._contacts[surface].resultant()

    def last_shear(self) -> tuple[Array, Array]:
        """The plastic and the elastic shear strain that the last step added to each of this rank's cells.

        The elastic one is the gain in shear stress over the shear modulus, negative where a cell lost stress.
        """
        return self._continuum.plastic_shear_step, self._continuum.elastic_shear_step

    def connects(self, cells: NDArray[np.bool_], start: str, end: str) -> bool:
        """Whether the marked cells, this rank's as in `last_shear`, join two surfaces face to face."""
        return connects(self._domain, cells, start, end)

    def fields(self, extra: Mapping[str, NDArray[Any]] | None = None) -> Fields:
        """The present state, on rank 0; other ranks get empty arrays. Compression is positive.

        Where two interfaces meet, a node shows the larger of their values. `extra` adds arrays over this
        rank's cells.
        """
        domain, continuum = self._domain, self._continuum
        contact_values = np.full((3, domain.owned_nodes), np.nan)
        for contact in self._contacts.values():
            own = [contact.pressure, contact.slip, contact.opening]
            contact_values[:, contact.nodes] = np.fmax(contact_values[:, contact.nodes], own)
        names = ("contact_pressure", "contact_slip", "contact_opening")
        at_points = {"displacement": self._displacement, **dict(zip(names, np.nan_to_num(contact_values), strict=True))}
        in_cells: dict[str, NDArray[Any]] = {
            "stress": continuum.stress(),
            "plastic_shear": continuum.plastic_shear,
            "yield_state": continuum.flags,
            **(extra or {}),
        }
        return gathered(domain, at_points, in_cells)
