"""The solid as its callers see it. The work is done by the modules beside this one."""

import math
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager
from dataclasses import replace
from typing import Any, get_args

import numpy as np

from fem.elements.element import Element
from fem.linear.options import LinearSolver
from fem.materials.interface import CoulombInterface
from fem.materials.law import AnyLaw
from fem.parallel.arrays import Array, FieldArray, Mask, Numbers
from fem.parallel.backend import MPI
from fem.parallel.collectives import global_dot, global_max, global_sum, rows_from_root, world
from fem.parallel.fields import Fields, Piece, gathered, piece_of
from fem.parallel.partition import Partition
from fem.parallel.solver import CollectiveSolver
from fem.solid import loads, reactions, stages
from fem.solid.body import Body
from fem.solid.connectivity import connects
from fem.solid.continuum import Continuum, extra_unknowns
from fem.solid.domain import Domain, Vector
from fem.solid.equilibrium import Watch
from fem.solid.load_path import LoadPath, Step, check_times
from fem.solid.loads import OfPoints
from fem.solid.motion import Motion
from fem.solid.output import local_fields
from fem.solid.pore_water import PoreWater, pressure_load
from fem.solid.supports import Supports
from meshes import Mesh
from meshes.editing.mortar import TieSprings

# By a surface, or by a pair of them. One mapping may have both kinds of key, which a union would not let in.
type Interfaces = Mapping[Any, CoulombInterface]


class Solid(CollectiveSolver):
    """A small-strain body on hexahedra or ten-node tetrahedra. Units are m, kN, kPa and s.

    All ranks call every method together. Loads and gauges are arrays with a row for each of this rank's nodes, so
    they add and scale. Use it in a `with` block, which frees the solver.

    Args:
        mesh: needed on rank 0 only.
        materials: by region, a `MohrCoulomb` or another `Law`.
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
        elements: by region, an `Element` in place of the B-bar hexahedron or the ten-node tetrahedron.
        persistent: False has `attempt` give up soon on a mesh of over 10,000 nodes, where iterating is dear.
    """

    def __init__(
        self,
        mesh: Mesh | None,
        *,
        materials: Mapping[str, AnyLaw],
        supports: Mapping[str, str] | None = None,
        interfaces: Interfaces | None = None,
        initial_stress: tuple[float, float, float, float, float, float] | None = None,
        unplaced: Iterable[str] = (),
        tolerance: float = 1e-4,
        linear_solver: LinearSolver = "auto",
        comm: MPI.Comm | None = None,
        elements: Mapping[str, Element] | None = None,
        persistent: bool = True,
    ) -> None:
        if linear_solver not in get_args(LinearSolver):
            raise ValueError('linear_solver must be "auto", "direct" or "iterative"')
        self._comm = world() if comm is None else comm
        self._domain = Domain(mesh, self._comm, extra_unknowns(elements or {}))
        if self._domain.extra_unknowns and linear_solver == "iterative":
            raise ValueError("the iterative solver knows displacements alone, and not an element's extra_unknowns")
        self._domain.place_all_but(unplaced)
        continuum = Continuum(self._domain, materials, elements)
        if initial_stress is not None:
            continuum.prestress(lambda _: np.array(initial_stress, dtype=float))
        self._body = Body(self._domain, continuum)
        fixed = Supports(self._domain, supports or {}, continuum.elements)
        self._path = LoadPath(
            self._body, fixed, tolerance=tolerance, linear_solver=linear_solver, persistent=persistent
        )
        self.attach(interfaces or {})

    def _destroy(self) -> None:
        self._path.drop_stiffness()
        self._body.destroy()

    # Stages. None of these moves the body.

    def attach(self, interfaces: Interfaces) -> None:
        """Add interfaces, given as to the constructor, that are just touching in the present state."""
        for sides, law in interfaces.items():
            surface, other = (sides, None) if isinstance(sides, str) else sides
            stages.attach(self._path, surface, other, law)

    def tie(self, springs: TieSprings | None) -> None:
        """Join faces that touch but share no nodes, wherever both cells are in place. `springs` are rank 0's."""
        stages.tie(self._path, springs)

    def place(self, region: str) -> Array:
        """Add an `unplaced` region free of stress, just touching its interfaces. Returns its weight, to settle with."""
        stages.place(self._path, region)
        return self.weight(region=region)

    def become(self, materials: Mapping[str, AnyLaw], placed: Collection[str]) -> Array:
        """Dig, fill and change materials at once. Cells that stay keep their stress, and their law's state if it fits.

        Args:
            materials: for every region.
            placed: those of its regions that are to be in place.

        Returns:
            The load that completes the change, as for `release`. Any change of weight is left to the caller.
        """
        return stages.become(self._path, materials, placed)

    def prestress(self, stress: Callable[..., Array], *fields: Array) -> Array:
        """Set the placed cells' stress, and return the load that completes that, as for `release`.

        Args:
            stress: takes points, one row each, to rows like `initial_stress`, in kPa.
            fields: at the points of this rank's `partition`. `stress` is also given their values at its points.
        """
        return stages.prestress(self._path, stress, fields)

    def release(self, surface: str) -> Array:
        """Swap a surface's support and interface for the forces that they exert, so that nothing moves yet.

        Returns the load that takes those forces away: `settle` with parts of it, or `push` it `up_to` 1.
        """
        return stages.release(self._path, surface)

    def join(self, pore_water: Callable[[Body], PoreWater]) -> None:
        """Solve some pore water with the skeleton from now on. `fem.saturate` does this for Biot's."""
        stages.join(self._path, pore_water)

    # Loads, in kN, and gauges.

    def weight(self, direction: OfPoints | Vector = (0.0, 0.0, -1.0), *, region: str | None = None) -> Array:
        """The load of gravity on the placed cells.

        Args:
            direction: a vector, or a function of points (one row each) that gives one for each.
            region: the one that it acts on; all by default.
        """
        return loads.weight(self._domain, self._body.continuum.unit_weights(region), direction)

    def pressure(self, surface: str, value: OfPoints | float) -> Array:
        """The load of a pressure on a surface, in kPa: a number, or a function of points (one row each)."""
        return loads.pressure(self._domain, surface, value)

    def surface_load(self, surface: str, pressure: OfPoints, traction: Vector) -> Array:
        """The load on the placed cells behind a surface, of a pressure by points and a uniform traction, in kPa."""
        return loads.surface_load(self._domain, surface, pressure, traction)

    def pore_pressure(self, values: Array | None) -> Array:
        """The load of a known pore pressure, given in kPa on rank 0 at the mesh's nodes. Stresses are then effective.

        The water presses on rigid rock directly, so an interface slips on the effective stress alone.
        """
        walls = self._body.walls()
        return self.water_load(rows_from_root(self._comm, values, self._domain.source_nodes), walls)

    def water_load(self, pressure: Array, wetted: Sequence[str] | None) -> Array:
        """The load of a known pore pressure that no rank need hold whole.

        Args:
            pressure: in kPa, at the points of this rank's `partition`.
            wetted: the surfaces on which it acts from outside too; None for all.
        """
        return pressure_load(self._domain, pressure, wetted)

    def scaled(self, load: Array, factors: Array | None) -> Array:
        """A load times a factor for each of the mesh's nodes, given on rank 0."""
        return load * rows_from_root(self._comm, factors, self._domain.owned_source_nodes)[:, None]

    def gauge(self, surface: str, direction: Vector, at: Vector | None = None) -> Array:
        """A gauge of displacement along `direction`: `at` a point of a surface, in m, or its mean over the surface."""
        return loads.surface_gauge(self._domain, surface, direction, at)

    def gauge_of(self, nodes: Numbers, weights: Array, direction: Vector) -> Array:
        """A gauge of displacement along `direction`, at some of the mesh's `nodes` with a weight for each."""
        return loads.nodal_gauge(self._domain, nodes, weights, direction)

    # Solves. Only `advance` and `pour` take time, so in the others pore water does not flow.

    def settle(self, load: Array, *, reset: bool = True) -> Step:
        """Add a load at once and hold it. Displacements count from the settled state, unless `reset` is False."""
        step = self._path.settle(load)
        if reset:
            self.zero_displacements()
        return step

    def attempt(self, load: Array, *, repeatably: bool = False) -> Step:
        """Add a load at once and hold it, if that finds equilibrium. Otherwise nothing is changed.

        Solved `repeatably`, the state takes longer, and changes no more than the inputs do.
        """
        return self._path.attempt(load, repeatably=repeatably)

    def prop(self, load: Array) -> Array:
        """Add a load as if nothing yielded, and hold the body up by whatever forces it then lacks.

        Returns the load that takes those props away. A body that cannot stand collapses before that is done.
        """
        return self._path.prop(load)

    def is_free_under(self, load: Array) -> bool:
        """Whether a load, beside those held, is enough to move anything."""
        return self._path.is_free_under(load)

    def push(self, load: Array, gauge: Array, *, up_to: float = math.inf) -> Iterator[Step]:
        """Move a gauge on and on, and yield the factor on `load` that each step takes.

        The steps end only once the factor `up_to` is held in equilibrium; otherwise the caller stops when it has seen
        enough. A step that did not converge is kept and marked, because later ones often regain equilibrium.
        """
        return self._path.push(load, gauge, up_to)

    def raise_load(self, load: Array, *, up_to: float = math.inf, stride: float | None = None) -> Iterator[Step]:
        """Have a load do more and more work, and yield the factor on it that each step takes.

        This is `push` with no gauge for a mechanism to escape, and with every step settled. Steps end at each peak of
        the load and at a factor of 1. Their `travel` adds up the movements of whichever loaded node moves most.
        With a `stride`, each step adds that share to the travel in one go. That is quicker, and passes over the peaks.
        """
        return self._path.raise_load(load, up_to, stride)

    def weakening(self, *, up_to: float = math.inf) -> AbstractContextManager[Iterator[Step]]:
        """Reduce every strength step by step under the loads that are held, within a `with` block that then undoes it.

        A step's `load_factor` is the factor by which the strengths of the laws and the interfaces are divided. It is
        solved for, while the loads do more and more work. `travel` starts from the elastic displacement under them.
        The steps end near the factor `up_to`. There are none if the loads act on nothing that can move.
        """
        return self._path.weakening(up_to)

    def relax(self, load: Array, gauge: Array) -> Iterator[Step]:
        """Add a load at once, and follow the body by explicit dynamic relaxation, a step for every 100 cycles.

        This is a second opinion on `settle` and `push`. The steps never end: the caller stops when the body is at rest,
        or has run away. Their `travel` is the gauge's, and displacements count from the start.
        """
        return self._path.relax(load, gauge)

    def advance(self, duration: float, *, steps: int = 1, load: Array | None = None) -> Iterator[Step]:
        """Let time pass, for the laws and any pore water. Each step is solved when it is asked for.

        Args:
            duration: in s.
            steps: the number of equal backward-Euler steps.
            load: comes on evenly meanwhile.

        Returns:
            The steps. The `load_factor` of each is the share of the duration that has passed.
        """
        check_times(duration, steps)
        return self._path.advance(duration, steps, self._domain.zeros() if load is None else load, None)

    def pour(self, region: str, duration: float, *, steps: int = 1) -> Iterator[Step]:
        """Place a region, and `advance` by a duration in s while its weight comes on."""
        check_times(duration, steps)
        weight = self.place(region)
        return self._path.advance(duration, steps, weight, self._body.continuum.unit_weights(region))

    @property
    def watch(self) -> Watch:
        """Told the iterations of a step so far, and its force ratio. Set it before the first solve."""
        return self._path.watch

    @watch.setter
    def watch(self, watch: Watch) -> None:
        self._path.watch = watch

    @property
    def linear_iterations(self) -> int:
        """Of conjugate gradients, in all solves so far."""
        return self._path.linear_iterations

    # Results.

    def zero_displacements(self) -> None:
        """Count displacements from the present state."""
        self._path.displacement[:] = 0.0

    def read(self, gauge: Array) -> float:
        """A gauge's displacement since the last `settle`, in m."""
        return global_dot(self._comm, gauge, self._path.displacement)

    def displacement(self) -> Array:
        """A copy of the displacements of this rank's nodes, in m."""
        return self._path.displacement[:, :3].copy()

    def motion(self, moved: Array) -> Motion:
        """What moves, and where, in the difference between two `displacement`s."""
        return Motion(self._domain, moved)

    def contact_force(self, surface: str) -> Array:
        """The force, in kN along x, y and z, that a surface puts on the other side of its interface."""
        forces = reactions.contact_forces(self._body, self._path.supports, surface)
        return global_sum(self._comm, forces.sum(axis=0))

    def contact_moment(self, surface: str, about: Vector) -> Array:
        """The moment of that force about a point, in kN m."""
        arms = self._domain.points[self._body.contacts[surface].nodes] - about
        forces = reactions.contact_forces(self._body, self._path.supports, surface)
        return global_sum(self._comm, np.cross(arms, forces).sum(axis=0))

    def clearance(self, surface: str) -> float:
        """The narrowest gap, in m, between a surface and the other side of its interface."""
        return -global_max(self._comm, -self._body.contacts[surface].opening)

    def support_forces(self) -> dict[str, Array]:
        """The force on each support, in kN. Where it meets another or an interface, the cells' stress shares it out."""
        unbalanced = self._path.applied - self._body.committed_force()
        return reactions.support_forces(self._body, self._path.supports, unbalanced)

    def last_shear(self) -> tuple[Array, Array]:
        """The plastic and the elastic shear strain that the last step added to each of this rank's cells.

        The elastic one is the gain in shear stress over the shear modulus, negative where a cell lost stress.
        """
        return self._body.continuum.plastic_shear_step, self._body.continuum.elastic_shear_step

    def connects(self, cells: Mask, start: str, end: str) -> bool:
        """Whether the marked cells, this rank's as in `last_shear`, join two surfaces face to face."""
        return connects(self._domain, cells, self._domain.facets(start), end)

    def nodes_on(self, surface: str) -> Mask:
        """Which of this rank's nodes, as a load has them, lie on a surface."""
        return self._domain.nodes_on(surface)

    @property
    def partition(self) -> Partition:
        """This rank's share of the mesh."""
        return self._domain

    def fields(self, extra: Mapping[str, FieldArray] | None = None) -> Fields:
        """The present state, on rank 0; other ranks get empty arrays. Compression is positive.

        Where two interfaces meet, a node shows the larger of their values. `extra` adds arrays over this rank's cells.
        A body built in stages also has `placed`, which is 1 in the cells that are. An element's extra unknowns, and
        each cell's mean of a law's state, come under their own names.
        """
        return gathered(self._domain, local_fields(self._path, extra or {}))

    def piece(self, extra: Mapping[str, FieldArray], pore_pressure: Array | None = None) -> Piece:
        """What `fields` gives, but for this rank's cells alone; with any `pore_pressure` as for `water_load`."""
        piece = piece_of(self._domain, local_fields(self._path, extra))
        if pore_pressure is None:
            return piece
        return replace(piece, at_points={**piece.at_points, "pore_pressure": pore_pressure})
