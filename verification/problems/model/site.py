"""A model on the ranks, taken from one stage to the next."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

import fem
from fem.coupled.groundwater import Groundwater
from fem.linear.solvers import is_iterative
from fem.solid.ground import Ground, Piece
from meshes.mesh.topology import Array, unit
from verification.case.inputs import InputError
from verification.failure.push import Outline
from verification.problems.model import prepare, tables
from verification.problems.model.case import ModelCase
from verification.problems.model.plan import Increment, Plan

_NEVER = 1e30
# A factor's work goes as the cube of the nodes across the body. Beyond this many, multigrid is quicker.
_WIDE = 800


@contextmanager
def opened(case: ModelCase, weakening: float) -> Iterator["Site"]:
    """Mesh on rank 0 and share the cells out. The whole mesh is dropped before anything is solved."""
    comm = fem.world()
    budget = partial(require_room, case, fem.memory_available(comm))
    prepared = fem.on_root(comm, lambda: prepare.prepare(case, *prepare.named_mesh(case, budget)))
    plan: Plan = comm.bcast(prepared and prepared.plan)
    budget(plan.nodes)
    with ExitStack() as stack:
        site = Site(case, plan, prepared, weakening, stack)
        del prepared
        yield site


def require_room(case: ModelCase, memory: float, nodes: float) -> None:
    """Refuse a mesh that the memory would not hold."""
    direct = case.solver.linear == "direct"
    if (needed := fem.memory_needed(nodes, iterative=not direct)) > memory:
        key = "mesh.size" if case.mesh.meshed_here else "mesh.file"
        raise InputError(
            f"{key}: too large a mesh for this machine. Its {nodes:.3g} nodes need about {needed / 1e9:.3g} GB of "
            f"memory, and there are {memory / 1e9:.3g} GB; make the cells larger, or use more hosts"
            + ', or solver.linear = "auto"'
            * direct
        )


class Site:
    """The solid, its water, and the loads now on it. Every strength is divided by `weakening`."""

    def __init__(
        self, case: ModelCase, plan: Plan, prepared: prepare.Prepared | None, weakening: float, stack: ExitStack
    ) -> None:
        self.case = case
        self.plan = plan
        self._weakening = weakening
        self._comm = fem.world()
        self.now = plan.increments[0]
        self._begun = False
        solid = Ground(
            prepared.solid if prepared else None,
            materials=self._materials(),
            supports=case.supports,
            unplaced=self._unplaced(),
            tolerance=case.solver.tolerance,
            linear_solver=self._linear_solver(),
        )
        self.solid = stack.enter_context(solid)
        self._flow = None
        if case.water and case.water.surfaces:
            conditions = {name: _condition(each, plan.origin[2]) for name, each in case.water.surfaces.items()}
            anything = dict.fromkeys(self.now.materials, fem.Porous(conductivity=1.0))
            try:
                flow = Groundwater(prepared.water if prepared else None, materials=anything, boundaries=conditions)
            except ValueError as error:
                raise InputError(f"water.surfaces: {error}, which seepage cannot take; mend the mesh") from None
            self._flow = stack.enter_context(flow)
        self._held = set(case.supports)
        self._contacts = set[str]()
        self._applied: Array | float = 0.0
        self._resultants: list[Array] = []
        self._pore_pressure = np.zeros(len(solid.partition.points)) if case.water else None
        self.discharge: dict[str, float] | None = None

    def _materials(self) -> dict[str, fem.MohrCoulomb]:
        given = self.case.materials
        return {part: _solid(given[name]).weakened(self._weakening) for part, name in self.now.materials.items()}

    def _unplaced(self) -> list[str]:
        return [part for part in self.now.materials if part not in self.now.placed]

    def _linear_solver(self) -> Any:
        plan = self.plan
        wanted = self.case.solver.linear
        across = plan.nodes * (plan.volume / plan.nodes) ** (1 / 3) / plan.lengths.max()
        return "iterative" if wanted == "auto" and across > _WIDE else wanted

    @property
    def is_iterative(self) -> bool:
        """Whether the whole model goes to multigrid."""
        return is_iterative(self._comm, self.plan.nodes, self._linear_solver())

    def enter(self, increment: Increment) -> Array:
        """Make a stage's changes, and return the load that they put out of balance."""
        before = self.now
        self.now = increment
        solid = self.solid
        unbalanced: list[Array] = []
        if not self._begun:
            self._attach({name: _shut(stiffness) for name, stiffness in self.plan.glue.items()})
        rebuilt = (before.materials, before.placed) != (increment.materials, increment.placed)
        if rebuilt:
            unbalanced.append(solid.become(self._materials(), increment.placed))
        for name in (*increment.release, *increment.attach):
            if name in self._contacts or (name in self._held and name in increment.release):
                unbalanced.append(solid.release(name))
                self._contacts = self._contacts - {name}
                self._held = self._held - {name}
        self._attach(
            {name: _contact(self.case.interfaces[name]).weakened(self._weakening) for name in increment.attach}
        )
        if not self._begun and self.case.initial_stress:
            unbalanced.append(solid.prestress(partial(_stress, self.case.initial_stress, self.plan.origin[2])))
        if increment.water and (rebuilt or not before.water or not self._begun):
            self._find_water()
        loads = [solid.weight(), *map(self.load, increment.loads), *([self._water_load()] if increment.water else [])]
        self._resultants = [self._comm.allreduce(each.sum(axis=0)) for each in loads]
        applied = self._applied
        self._applied = sum(loads)
        self._begun = True
        return np.asarray(sum(unbalanced, self._applied - applied))

    def _attach(self, laws: dict[str, fem.CoulombInterface]) -> None:
        for name, law in laws.items():
            other = self.plan.facing[name]
            try:
                self.solid.attach({(name, other) if other else name: law})
            except ValueError as error:
                raise InputError(f"interfaces.{name}.against: {error}") from None
            self._contacts.add(name)

    def load(self, name: str) -> Array:
        """One of the case's loads, on what is in place."""
        given = self.case.loads[name]

        def pressure(points: Array) -> Array:
            depths = np.maximum((given.level or 0.0) - self.plan.origin[2] - points[:, 2], 0.0)
            return np.asarray(given.pressure + (given.unit_weight or 0.0) * depths)

        return self.solid.surface_load(given.surface or name, pressure, given.traction)

    def _find_water(self) -> None:
        water = self.case.water
        partition = self.solid.partition
        now = self.now
        assert water
        head = np.zeros(len(partition.points))
        if water.level is not None:
            head = np.maximum(water.level - self.plan.origin[2] - partition.points[:, 2], 0.0)
        elif self._flow:
            zones = [
                (_porous(self.case.materials[name]), [part for part, own in now.materials.items() if own == name])
                for name in dict.fromkeys(now.materials.values())
            ]
            self._flow.become(zones, self._unplaced())
            self.discharge = dict.fromkeys(water.surfaces, 0.0)
            if self._flow.has_source():
                try:
                    flow = self._flow.steady()
                except ValueError:
                    raise InputError(
                        f"water.surfaces: {now.words}, water flows in but cannot leave; add a head, a level or a "
                        "seepage_face on what is in place"
                    ) from None
                self.discharge = {name: flow.discharge[name] for name in water.surfaces}
                head = self._flow.pressure_head(partition)
        self._pore_pressure = water.unit_weight * head

    def _water_load(self) -> Array:
        assert self.case.water and self._pore_pressure is not None
        # Water that seeps presses from outside only where it is outside: in a reservoir, or in an interface.
        conditions = self.case.water.surfaces
        wetted = [name for name, each in conditions.items() if each.inflow is None]
        wetted += [side for name in sorted(self._contacts) for side in (name, self.plan.facing[name]) if side]
        return self.solid.water_load(self._pore_pressure, wetted if conditions else None)

    def gauge(self, load: Array) -> Array:
        """The failure's monitor, or else the movement on which a load does work."""
        failure = self.case.failure
        if not (failure and failure.monitor and failure.direction):
            return load / (self._comm.allreduce(float(np.abs(load).sum())) or 1.0)
        monitor = self.plan.monitors[failure.monitor]
        if (cell := monitor.choice(self.now.placed)) is None:
            raise InputError(f"failure.monitor: '{failure.monitor}' is not in place at the end; name another")
        return self.solid.gauge_of(monitor.nodes[cell], monitor.weights[cell], tuple(unit(np.array(failure.direction))))

    def piece(self, active: NDArray[np.bool_] | None = None) -> Piece:
        """This rank's fields."""
        partition = self.solid.partition
        names = list(self.case.materials)
        material = np.zeros(len(partition.placed), np.int32)
        for part, name in self.now.materials.items():
            material[partition.cells(part)] = names.index(name)
        shearing = np.zeros_like(partition.placed) if active is None else active
        extra: dict[str, NDArray[Any]] = {
            "material": material,
            "placed": partition.placed.astype(np.uint8),
            "active_shear": shearing.astype(np.uint8),
        }
        return self.solid.piece(extra, self._pore_pressure)

    def readings(self, piece: Piece) -> dict[str, dict[str, Any] | None]:
        """What each monitor shows; None where its cell is not in place."""
        found: dict[str, Any] = dict.fromkeys(self.plan.monitors)
        own = {}
        for name, monitor in self.plan.monitors.items():
            if (choice := monitor.choice(self.now.placed)) is not None:
                for cell in np.flatnonzero(piece.cell_numbers == monitor.cells[choice]):
                    nodal = (key for key in ("displacement", "pore_pressure") if key in piece.at_points)
                    own[name] = {
                        key: monitor.weights[choice] @ piece.at_points[key][piece.cells[cell]] for key in nodal
                    }
                    own[name]["stress"] = piece.in_cells["stress"][cell]
        for theirs in self._comm.allgather(own):
            found |= theirs
        return found

    def outline(self) -> Outline:
        """What a push must know of the model as it now stands."""
        named = self.case.failure.band if self.case.failure else None
        return Outline(
            size=float(self.plan.lengths[2]),
            length=float(self.plan.lengths.max()),
            band=(named[0], named[1]) if named else None,
            outlet=named[1] if named and self.case.raised_load else None,
            gaps=tuple(name for name, each in self.case.interfaces.items() if each.gap and name in self._contacts),
        )

    @property
    def is_loose(self) -> bool:
        """Whether this is the first solve, of materials with no cohesion and no stress."""
        placed = (self.case.materials[self.now.materials[part]] for part in self.now.placed)
        unstressed = self.now is self.plan.increments[0] and not self.case.initial_stress
        return unstressed and not any(material.cohesion or material.elastic for material in placed)

    def forces(self, extra: Array | None = None) -> dict[str, Any]:
        """The weight in place, the force on each support and interface, and the share of the loads that those miss.

        `extra` acts beside the stage's own loads.
        """
        on = {name: self.solid.contact_force(name) for name in self.case.interfaces if name in self._contacts}
        supports = self.solid.support_forces()
        carried = sum(
            (force for name, force in on.items() if not self.plan.facing[name]), sum(supports.values(), np.zeros(3))
        )
        resultants = self._resultants + ([] if extra is None else [self._comm.allreduce(extra.sum(axis=0))])
        applied = sum(float(np.linalg.norm(each)) for each in resultants)
        lost = float(np.linalg.norm(carried - np.sum(resultants, axis=0)))
        scale = self._comm.allreduce(float(np.abs(self._applied).sum()))
        return {
            "weight": -float(self._resultants[0][2]) + 0.0,
            "support_forces": supports,
            "interface_forces": on,
            "force_balance": lost / applied if applied > 1e-6 * scale else None,
        }


def _solid(given: tables.Material) -> fem.MohrCoulomb:
    elastic = given.model_dump(include={"youngs_modulus", "poisson_ratio", "unit_weight"})
    strength = given.model_dump(include={"friction_angle", "cohesion", "dilation_angle", "tensile_strength"})
    material = fem.MohrCoulomb.elastic(**elastic) if given.elastic else fem.MohrCoulomb(**elastic, **strength)
    return replace(material, thin=given.thin)


def _porous(given: tables.Material) -> fem.Porous:
    assert given.conductivity
    retention = fem.VanGenuchten(alpha=given.alpha, n=given.n) if given.alpha and given.n else fem.SharpFront()
    return fem.Porous(conductivity=given.conductivity, retention=retention)


def _contact(given: tables.Interface) -> fem.CoulombInterface:
    return fem.CoulombInterface(**given.model_dump(exclude={"against"}))


def _shut(stiffness: float) -> fem.CoulombInterface:
    return fem.CoulombInterface(
        friction_angle=0.0,
        adhesion=_NEVER,
        tensile_strength=_NEVER,
        normal_stiffness=stiffness,
        shear_stiffness=stiffness,
    )


def _condition(given: tables.WaterCondition, datum: float) -> fem.Head | fem.Reservoir | fem.Flux | fem.SeepageFace:
    if given.head is not None:
        return fem.Head(given.head - datum)
    if given.level is not None:
        return fem.Reservoir(given.level - datum)
    return fem.SeepageFace() if given.inflow is None else fem.Flux(given.inflow)


def _stress(given: tables.InitialStress, datum: float, points: Array) -> Array:
    overburden = (given.unit_weight or 0.0) * np.maximum((given.ground_level or 0.0) - datum - points[:, 2], 0.0)
    ratios = [given.ratio_x, given.ratio_x if given.ratio_y is None else given.ratio_y, 1.0, 0.0, 0.0, 0.0]
    uniform = [given.xx, given.yy, given.zz, given.xy, given.yz, given.xz]
    return np.asarray(np.outer(overburden, ratios) + uniform)
