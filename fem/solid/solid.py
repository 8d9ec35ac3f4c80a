"""An elastoplastic body that is settled under some loads and pushed to collapse by another."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any, Self, get_args

import numpy as np
from numpy.typing import NDArray
from threadpoolctl import threadpool_limits

from fem.linear.solvers import LinearSolver
from fem.materials.mohr_coulomb import CoulombInterface, MohrCoulomb
from fem.parallel.backend import dolfinx, ufl
from fem.parallel.collectives import largest, rows_from_root, total, world
from fem.parallel.fields import Fields, gathered
from fem.parallel.partition import require
from fem.solid.contact import Contact
from fem.solid.continuum import Continuum
from fem.solid.domain import Array, Domain
from fem.solid.equilibrium import FROM_REST, STAGE, Effort, Equilibrium, Iterate
from fem.solid.gauge_control import LEAST_RESPONSE, Control
from fem.solid.motion import Motion
from fem.solid.paths import connects
from fem.solid.pore_forces import Coupling
from fem.solid.relaxation import Relaxation
from fem.solid.work_control import WorkControl
from meshes import Mesh

Vector = tuple[float, float, float]
# By a surface, or by a pair of them.
Interfaces = Mapping[Any, CoulombInterface]
_PARTS = 4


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
    """A small-strain Mohr-Coulomb body on B-bar hexahedra or ten-node tetrahedra. Units are m, kN and kPa.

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
        unplaced: regions that `place` adds later.
        tolerance: the average force ratio up to which a step counts as converged.
        linear_solver: "direct" factorises the stiffness, and "iterative" uses algebraic multigrid. By default, the
            factor is used if it fits in half of the memory.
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
        unplaced: Iterable[str] = (),
        tolerance: float = 1e-4,
        linear_solver: LinearSolver = "auto",
        comm: Any = None,
    ) -> None:
        if linear_solver not in get_args(LinearSolver):
            raise ValueError('linear_solver must be "auto", "direct" or "iterative"')
        self._linear_solver = linear_solver
        self._comm = world() if comm is None else comm
        self._domain = domain = Domain(mesh, self._comm)
        domain.leave_out(unplaced)
        self._staged = bool(total(self._comm, (~domain.placed).sum()))
        self._continuum = Continuum(domain, materials)
        if initial_stress is not None:
            self._continuum.prestress(np.array(initial_stress, dtype=float))
        self._contacts: dict[str, Contact] = {}
        self._supports = dict(supports or {})
        self._tolerance = tolerance
        self._free = self._left_free(self._supports)
        self._factorised: Equilibrium | None = None
        self._held = np.zeros_like(self._free)
        self._displacement = np.zeros_like(self._free)
        self.attach(interfaces or {})

    def _left_free(self, supports: Mapping[str, str]) -> Array:
        domain = self._domain
        free = np.ones((domain.owned_nodes, 3))
        for name, axes in supports.items():
            nodes = dolfinx.fem.locate_dofs_topological(domain.space, 2, domain.facets(name))
            free[np.ix_(nodes[nodes < domain.owned_nodes], ["xyz".index(axis) for axis in axes])] = 0.0
        return free

    @property
    def _equilibrium(self) -> Equilibrium:
        """Made when first needed, so that a stage of several changes pays for that once."""
        if self._factorised is None:
            self._factorised = self._factorise()
        return self._factorised

    def _factorise(self) -> Equilibrium:
        contacts = list(self._contacts.values())
        return Equilibrium(self._domain, self._continuum, contacts, self._free, self._tolerance, self._linear_solver)

    def _changed(self) -> None:
        if self._factorised:
            self._factorised.destroy()
        self._factorised = None

    def attach(self, interfaces: Interfaces) -> None:
        """Add interfaces that are just touching in the present state, as for a body placed on a settled one."""
        domain = self._domain
        continuum = self._continuum
        moduli = continuum.by_cell(lambda m: m.bulk_modulus + 4 * m.shear_modulus / 3).x.array
        for sides, law in interfaces.items():
            surface, other = (sides, None) if isinstance(sides, str) else sides
            if surface in self._contacts:
                raise ValueError(f"surface '{surface}' comes first in two interfaces")
            behind = domain.cells_on(surface)
            bodies = np.concatenate(self._comm.allgather(np.unique(domain.bodies[behind])))
            volume = float(total(self._comm, continuum.volumes[np.isin(domain.bodies, bodies)].sum()))
            self._contacts[surface] = Contact(domain, surface, other, law, largest(self._comm, moduli[behind]), volume)
        self._changed()

    def place(self, region: str) -> Array:
        """Add an `unplaced` region free of stress, just touching its interfaces. Returns its weight, to settle with."""
        self._domain.place(region)
        self._continuum.arrange()
        for contact in self._contacts.values():
            contact.cover()
        self._changed()
        return self.weight(region=region)

    def release(self, surface: str) -> Array:
        """Swap a surface's support and interface for the forces that they exert, so that nothing moves yet.

        Returns the load that takes those forces away: `settle` with parts of it, or `push` it `up_to` 1.
        """
        require(surface, self._supports | self._contacts, "support or interface")
        at_rest = np.zeros_like(self._free)
        reactions = self._equilibrium.internal_force(at_rest)[0] - self._held
        load = at_rest.copy()
        if contact := self._contacts.pop(surface, None):
            contact.add_force(at_rest, load)
            contact.destroy()
        self._supports.pop(surface, None)
        before = self._free
        self._free = self._left_free(self._supports)
        load -= (self._free - before) * reactions
        self._held = self._held - load
        self._changed()
        return load

    def __enter__(self) -> Self:
        # The dense work is too small for threads, which would only fight the other ranks for cores.
        self._threads = threadpool_limits(limits=1)
        return self

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> None:
        self._threads.restore_original_limits()
        # Freeing is collective, and an error may have struck this rank alone.
        if kind is None or self._comm.size == 1:
            self._changed()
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
        field = dolfinx.fem.Function(domain.scalars)
        field.x.array[:] = value(field.function_space.tabulate_dof_coordinates()) if callable(value) else value
        inward = -ufl.dot(ufl.FacetNormal(domain.mesh), ufl.TestFunction(domain.space))
        return domain.assemble(field * inward * domain.ds(surface))

    def pore_pressure(self, values: Array | None) -> Array:
        """The load of a known pore pressure, given on rank 0 at the mesh's nodes. Stresses are then effective ones.

        The water presses on rigid rock directly, so an interface slips on the effective stress alone.
        """
        return self._coupling().load(values)

    def _coupling(self) -> Coupling:
        if any(contact.joins_bodies and contact.law.friction_angle for contact in self._contacts.values()):
            raise ValueError(
                "an interface between two bodies carries the total stress, so with pore pressure it must be smooth"
            )
        return Coupling(self._domain, [name for name, contact in self._contacts.items() if not contact.joins_bodies])

    def scaled(self, load: Array, factors: Array | None) -> Array:
        """A load times a factor for each of the mesh's nodes, given on rank 0."""
        own = self._domain.source_nodes[: self._domain.owned_nodes]
        return np.asarray(load * rows_from_root(self._comm, factors, own)[:, None])

    def gauge(self, surface: str, direction: Vector, at: Vector | None = None) -> Array:
        """A gauge of displacement along `direction`: at a point of a surface, or its mean over the surface."""
        weights = self._domain.probe(surface, at) if at else np.linalg.norm(self.pressure(surface, 1.0), axis=1)
        return np.outer(weights / total(self._comm, weights.sum()), direction)

    def read(self, gauge: Array) -> float:
        """A gauge's displacement since the last `settle`."""
        return float(total(self._comm, np.vdot(gauge, self._displacement)))

    def settle(self, load: Array, *, reset: bool = True) -> Step:
        """Add a load at once and hold it. Displacements count from the settled state, unless `reset` is False."""
        if self._staged:
            step = self._in_parts(lambda share: self._adding(share * load, STAGE), load)
        else:
            step = self._keep(self._adding(load, FROM_REST), load)
        if reset:
            self._displacement[:] = 0.0
        return step

    def attempt(self, load: Array, *, repeatably: bool = False) -> Step:
        """Add a load at once and hold it, if that finds equilibrium. Otherwise nothing is changed.

        Solved `repeatably`, the state takes longer, and changes no more than the inputs do.
        """
        before = [contact.state() for contact in self._contacts.values()]
        found = self._adding(load, replace(self._effort(), mixing=not repeatably))
        if found.force_ratio <= self._tolerance:
            return self._keep(found, load)
        for contact, state in zip(self._contacts.values(), before, strict=True):
            contact.restore(state)
        return self._step(found, 0.0, 0.0)

    def _effort(self) -> Effort:
        return STAGE if self._staged else FROM_REST

    def prop(self, load: Array) -> Array:
        """Add a load as if nothing yielded, and hold the body up by whatever forces it then lacks.

        Returns the load that takes those props away. A body that cannot stand collapses before that is done.
        """
        equilibrium = self._equilibrium
        wanted = self._held + load
        moved = equilibrium.elastic.solve((wanted - self._at_rest()) * equilibrium.free)
        equilibrium.begin_contact_step()
        lacking = (wanted - equilibrium.internal_force(moved)[0]) * equilibrium.free
        self._keep(Iterate(moved, 0.0, 0.0), load - lacking)
        return np.asarray(lacking)

    def _at_rest(self) -> Array:
        still = np.zeros_like(self._free)
        nodal = self._continuum.force(still)[0].copy()
        for contact in self._contacts.values():
            contact.add_force(still, nodal)
        return nodal

    def is_free_under(self, load: Array) -> bool:
        """Whether a load, beside those held, is enough to move anything."""
        acting, held = total(self._comm, [np.abs(load * self._equilibrium.free).sum(), np.abs(self._held).sum()])
        return bool(acting > 1e-9 * held)

    def zero_displacements(self) -> None:
        """Count displacements from the present state."""
        self._displacement[:] = 0.0

    def _adding(self, load: Array, effort: Effort) -> Iterate:
        held = self._held + load
        return self._equilibrium.balance(lambda: self._equilibrium.response(load), lambda *_: (0.0, held), effort)

    def _keep(self, found: Iterate, load: Array) -> Step:
        self._equilibrium.commit()
        self._held = self._held + load
        self._displacement = self._displacement + found.moved
        return self._step(found, 0.0, 0.0)

    def _in_parts(self, solve: Callable[[float], Iterate], load: Array) -> Step:
        """Solve for the whole of a stage, or failing that for equal shares of it. The last one ends the stage."""
        whole = solve(1.0)
        if whole.force_ratio <= self._tolerance:
            return self._keep(whole, load)
        parts = [self._keep(solve(1 / _PARTS), load / _PARTS) for _ in range(_PARTS)]
        return replace(parts[-1], iterations=whole.iterations + sum(part.iterations for part in parts))

    def push(self, load: Array, gauge: Array, *, up_to: float = math.inf) -> Iterator[Step]:
        """Move a gauge on and on, and yield the factor on `load` that each step takes.

        The steps end only once the factor `up_to` is held in equilibrium; otherwise the caller stops when it has seen
        enough. A step that did not converge is kept and marked, because later ones often regain equilibrium.
        """
        return self._following(Control(self._equilibrium, self._held, load, gauge, up_to), load, up_to)

    def raise_load(self, load: Array, *, up_to: float = math.inf) -> Iterator[Step]:
        """Have a load do more and more work, and yield the factor on it that each step takes.

        This is `push` with no gauge for a mechanism to escape, and with every step settled. Steps end at each peak of
        the load and at a factor of 1. Their `travel` adds up the movements of whichever loaded node moves most.
        """
        return self._following(WorkControl(self._equilibrium, self._held, load, up_to), load, up_to)

    def _following(self, control: Control | WorkControl, load: Array, up_to: float) -> Iterator[Step]:
        held = self._held
        while True:
            found = control.advance()
            self._equilibrium.commit()
            self._displacement += found.moved
            self._held = held + found.load_factor * load
            yield (step := self._step(found, control.travel, control.unit_travel))
            if step.converged and step.load_factor >= up_to:
                return

    def relax(self, load: Array, gauge: Array) -> Iterator[Step]:
        """Add a load at once, and follow the body by explicit dynamic relaxation, a step for every 100 cycles.

        This is a second opinion on `settle` and `push`. The steps never end: the caller stops when the body is at rest,
        or has run away. Displacements count from the start.
        """
        equilibrium = self._equilibrium
        self._held = self._held + load
        response = equilibrium.response(load)
        elastic = float(total(self._comm, np.vdot(gauge, response)))
        elastic = max(elastic, LEAST_RESPONSE * largest(self._comm, np.abs(response)))
        relaxation = Relaxation(equilibrium, self._continuum, list(self._contacts.values()), self._held)
        self._displacement[:] = 0.0

        def advance() -> Step:
            found = relaxation.advance()
            self._displacement += found.moved
            return self._step(found, self.read(gauge), elastic)

        return iter(advance, None)

    def _step(self, found: Iterate, travel: float, unit_travel: float) -> Step:
        return Step(
            load_factor=found.load_factor,
            travel=travel,
            elastic_travel=found.load_factor * unit_travel,
            force_ratio=found.force_ratio,
            converged=found.force_ratio <= self._tolerance,
            iterations=found.iterations,
        )

    def contact_force(self, surface: str) -> Array:
        """The force, in kN along x, y and z, that a surface puts on the other side of its interface."""
        return self._contacts[surface].resultant()

    def clearance(self, surface: str) -> float:
        """The narrowest gap, in m, between a surface and the other side of its interface."""
        return -largest(self._comm, -self._contacts[surface].opening)

    def displacement(self) -> Array:
        """A copy of the displacements of this rank's nodes."""
        return self._displacement.copy()

    def motion(self, moved: Array) -> Motion:
        """What moves, and where, in the difference between two `displacement`s."""
        return Motion(self._domain, moved)

    def contact_moment(self, surface: str, about: Vector) -> Array:
        """The moment of that force about a point, in kN m."""
        return self._contacts[surface].moment(np.array(about))

    def last_shear(self) -> tuple[Array, Array]:
        """The plastic and the elastic shear strain that the last step added to each of this rank's cells.

        The elastic one is the gain in shear stress over the shear modulus, negative where a cell lost stress.
        """
        return self._continuum.plastic_shear_step, self._continuum.elastic_shear_step

    def connects(self, cells: NDArray[np.bool_], start: str, end: str) -> bool:
        """Whether the marked cells, this rank's as in `last_shear`, join two surfaces face to face."""
        return connects(self._domain, cells, self._domain.facets(start), end)

    def fields(self, extra: Mapping[str, NDArray[Any]] | None = None) -> Fields:
        """The present state, on rank 0; other ranks get empty arrays. Compression is positive.

        Where two interfaces meet, a node shows the larger of their values. `extra` adds arrays over this
        rank's cells. A body built in stages also has `placed`, which is 1 in the cells that are.
        """
        return gathered(self._domain, *self._arrays(extra or {}))

    def _arrays(self, extra: Mapping[str, NDArray[Any]]) -> tuple[dict[str, NDArray[Any]], dict[str, NDArray[Any]]]:
        domain = self._domain
        continuum = self._continuum
        contact_values = np.full((3, domain.owned_nodes), np.nan)
        for contact in self._contacts.values():
            contact_values = np.fmax(contact_values, contact.at_nodes().T)
        names = ("contact_pressure", "contact_slip", "contact_opening")
        at_points = {"displacement": self._displacement, **dict(zip(names, np.nan_to_num(contact_values), strict=True))}
        in_cells: dict[str, NDArray[Any]] = {
            "stress": continuum.stress(),
            "plastic_shear": continuum.plastic_shear,
            "yield_state": continuum.flags,
            **({"placed": domain.placed.astype(np.uint8)} if self._staged else {}),
            **extra,
        }
        return at_points, in_cells
