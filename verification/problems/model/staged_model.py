"""A model on the ranks, taken from one stage to the next."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import partial

import numpy as np

import fem
from fem.linear.options import LinearSolver
from fem.linear.solvers import is_iterative
from meshes.mesh.topology import Array
from verification.case.inputs import InputError
from verification.failure.push import Outline
from verification.problems.model import laws
from verification.problems.model.case import ModelCase
from verification.problems.model.description import Increment, ModelDescription
from verification.problems.model.named_mesh import named_mesh
from verification.problems.model.overburden import initial_stress
from verification.problems.model.pore_water import Groundwater
from verification.problems.model.preprocess import Preprocessed, preprocess
from verification.problems.model.tables import InitialStress

# A factor's work goes as the cube of the nodes across the body. Beyond this many, multigrid is quicker.
_MOST_NODES_ACROSS = 800


class StagedModel:
    """The solid, its water, and the loads now on it. `distributed` makes one.

    Attributes:
        increment: the one last entered; until then, the first.
        interfaces: the names of those that act, or are held shut.
        applied: the sum of the loads on this rank's nodes.
        resultants: of each of those loads over all ranks, in kN, with the weight first.
    """

    def __init__(
        self,
        case: ModelCase,
        description: ModelDescription,
        meshed: Preprocessed | None,
        weakening: float,
        stack: ExitStack,
    ) -> None:
        self.case = case
        self.description = description
        self.increment = description.increments[0]
        self._weakening = weakening
        self._started = False
        self._supports = set(case.supports)
        self.interfaces: set[str] = set()
        self.applied: Array | float = 0.0
        self.resultants: list[Array] = []
        solid = fem.Solid(
            meshed.solid_mesh if meshed else None,
            materials=self._solid_laws(),
            supports=description.supports,
            unplaced=self.increment.unplaced,
            tolerance=case.solver.tolerance,
            linear_solver=self._linear_solver(),
            persistent=False,
        )
        self.solid = stack.enter_context(solid)
        if fem.world().bcast(meshed and meshed.ties is not None):
            solid.tie(meshed.ties if meshed else None)
        self.water = None
        if case.water:
            self.water = Groundwater(case, description, solid, meshed.seepage_mesh if meshed else None, stack)

    def _solid_laws(self) -> dict[str, fem.MohrCoulomb]:
        materials = self.increment.materials
        flow_rule = self.case.solver.flow_rule
        by_name = {name: laws.solid_law(self.case.materials[name], flow_rule) for name in materials.values()}
        return {part: by_name[name].weakened(self._weakening) for part, name in materials.items()}

    def _linear_solver(self) -> LinearSolver:
        nodes = self.description.nodes
        spacing = (self.description.volume / nodes) ** (1 / 3)
        nodes_across = nodes * spacing / self.description.lengths.max()
        wanted = self.case.solver.linear
        is_bulky = nodes_across > _MOST_NODES_ACROSS and not self.description.is_section
        return "iterative" if wanted == "auto" and is_bulky else wanted

    @property
    def is_iterative(self) -> bool:
        """Whether the whole model goes to multigrid."""
        return is_iterative(fem.world(), self.description.nodes, self._linear_solver())

    @property
    def is_loose(self) -> bool:
        """Whether this is the first solve, of materials with no cohesion and no stress."""
        in_place = (self.case.materials[self.increment.materials[part]] for part in self.increment.placed)
        unstressed = self.increment is self.description.increments[0] and not self.case.initial_stress
        return unstressed and not any(material.cohesion or material.elastic for material in in_place)

    def enter(self, increment: Increment) -> Array:
        """Make a stage's changes, and return the load that they put out of balance."""
        previous = self.increment
        is_first = not self._started
        self.increment = increment
        self._started = True
        unbalanced: list[Array] = []
        if is_first:
            for name, stiffness in self.description.glue.items():
                self._attach(name, laws.shut_contact_law(stiffness))
        cells_change = (previous.materials, previous.placed) != (increment.materials, increment.placed)
        if cells_change:
            unbalanced.append(self.solid.become(self._solid_laws(), increment.placed))
        unbalanced += self._release_and_attach()
        if self.water and increment.water and (is_first or cells_change or not previous.water):
            self.water.solve(increment)
        if is_first and self.case.initial_stress:
            unbalanced.append(self._prestress(self.case.initial_stress))
        return np.asarray(sum(unbalanced, self._apply_loads()))

    def _prestress(self, table: InitialStress) -> Array:
        buoyancy = np.zeros(len(self.solid.partition.points))
        if self.water and self.increment.water and self.description.overburden_is_total:
            buoyancy = self.water.buoyancy(table.ground_level or 0.0)
        return self.solid.prestress(partial(initial_stress, table, self.description.origin[2]), buoyancy)

    def _release_and_attach(self) -> list[Array]:
        """End and start the increment's supports and interfaces. Returns the loads that take the former away."""
        increment = self.increment
        released = []
        # An interface that was held shut is released before it is attached.
        for name in (*increment.release, *increment.attach):
            if name in self.interfaces or (name in self._supports and name in increment.release):
                released.append(self.solid.release(name))
                self.interfaces.discard(name)
                self._supports.discard(name)
        for name in increment.attach:
            self._attach(name, laws.contact_law(self.case.interfaces[name]).weakened(self._weakening))
        return released

    def _attach(self, name: str, law: fem.CoulombInterface) -> None:
        facing = self.description.facing[name]
        try:
            self.solid.attach({(name, facing) if facing else name: law})
        except ValueError as error:
            raise InputError(f"interfaces.{name}.against: {error}") from None
        self.interfaces.add(name)

    def _apply_loads(self) -> Array:
        """Work out the increment's loads afresh. Returns what they add to the last one's."""
        loads = [self.solid.weight(), *map(self.load, self.increment.loads)]
        if self.water and self.increment.water:
            facing = self.description.facing
            sides = [side for name in sorted(self.interfaces) for side in (name, facing[name]) if side]
            loads.append(self.water.load(sides))
        self.resultants = [fem.world().allreduce(load.sum(axis=0)) for load in loads]
        previous = self.applied
        self.applied = sum(loads)
        return np.asarray(self.applied - previous)

    def load(self, name: str) -> Array:
        """One of the case's loads, on what is in place."""
        load = self.case.loads[name]
        pressure = partial(laws.load_pressure, load, self.description.origin[2])
        return self.solid.surface_load(load.surface or name, pressure, load.traction)

    def outline(self) -> Outline:
        """What a push must know of the model as it now stands."""
        band = self.case.failure.band if self.case.failure else None
        gapped = [name for name, interface in self.case.interfaces.items() if interface.gap]
        lengths = self.description.lengths
        return Outline(
            size=float(lengths[2]),
            length=float(lengths[::2].max() if self.description.is_section else lengths.max()),
            band=(band[0], band[1]) if band else None,
            outlet=band[1] if band and self.case.raised_load else None,
            gaps=tuple(name for name in gapped if name in self.interfaces),
        )


@contextmanager
def distributed(case: ModelCase, weakening: float) -> Iterator[StagedModel]:
    """Mesh on rank 0 and share the cells out. Every strength is divided by `weakening`."""
    comm = fem.world()
    check_size = partial(_require_memory, case, fem.memory_available(comm))
    meshed = fem.on_root(comm, lambda: preprocess(case, named_mesh(case, check_size)))
    description: ModelDescription = comm.bcast(meshed and meshed.description)
    check_size(description.nodes)
    with ExitStack() as stack:
        model = StagedModel(case, description, meshed, weakening, stack)
        # The whole mesh is dropped before anything is solved.
        del meshed
        yield model


def _require_memory(case: ModelCase, memory: float, nodes: float) -> None:
    """Refuse a mesh that so many bytes of `memory` would not hold."""
    direct = case.solver.linear == "direct"
    needed = fem.memory_needed(nodes, iterative=not direct)
    if needed > memory:
        key = "mesh.size" if case.mesh.meshed_here else "mesh.file"
        or_multigrid = ', or solver.linear = "auto"' if direct else ""
        raise InputError(
            f"{key}: too large a mesh for this machine. Its {nodes:.3g} nodes need about {needed / 1e9:.3g} GB of "
            f"memory, and there are {memory / 1e9:.3g} GB; make the cells larger, or use more hosts{or_multigrid}"
        )
