"""A model's stages as a list of solves, over parts that each have one history."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

import meshes
from meshes.mesh.checks import place
from meshes.mesh.measures import centres
from meshes.mesh.topology import Array, Numbers
from verification.case.inputs import InputError
from verification.problems.model.case import ModelCase
from verification.problems.model.description import Increment
from verification.problems.model.tables import Stage


def initial_regions(case: ModelCase) -> dict[str, tuple[str, ...]]:
    """Each material's regions. One that only stages bring needs none."""
    later = {stage.material for stage in case.stages.values()}
    usual = {name: (name,) for name in case.materials if name not in later}
    return {name: material.regions or usual.get(name, ()) for name, material in case.materials.items()}


def cells_of(mesh: meshes.Mesh, names: tuple[str, ...]) -> Numbers:
    """The cells of some regions."""
    return np.unique(np.concatenate([np.empty(0, np.int64), *(mesh.regions[name] for name in names)]))


def lift_levels(mesh: meshes.Mesh, stage: Stage) -> Array:
    """The heights between a stage's lifts."""
    heights = mesh.points[mesh.cells[cells_of(mesh, stage.place)], 2]
    return np.linspace(heights.min(), heights.max(), stage.lifts + 1)[1:-1]


class CellHistory:
    """Each cell's material, and whether it is in place, after each solve."""

    def __init__(self, case: ModelCase, mesh: meshes.Mesh, origin: Array) -> None:
        self._case = case
        self._mesh = mesh
        self._origin = origin
        self._names = list(case.materials)
        self._centres = centres(mesh)
        self._material = np.full(len(mesh.cells), -1, np.int16)
        self._placed = np.ones(len(mesh.cells), bool)
        # A cell starts in place unless the first stage that touches it places it.
        for stage in reversed(case.stages.values()):
            self._placed[cells_of(mesh, stage.place)] = False
            self._placed[cells_of(mesh, stage.remove)] = True
        self._assign_initial_materials()
        self._solves = [(increment, self._material.copy(), self._placed.copy()) for increment in self._increments()]

    def _describe(self, cell: int) -> str:
        return f"the cell at {place(self._centres[cell] + self._origin)}"

    def _assign_initial_materials(self) -> None:
        for name, regions in initial_regions(self._case).items():
            cells = cells_of(self._mesh, regions)
            taken = cells[self._material[cells] >= 0]
            if len(taken):
                other = self._names[self._material[taken[0]]]
                raise InputError(
                    f"materials.{name}: {self._describe(taken[0])} is in materials.{other} too. Give each cell one "
                    "material; a [regions.NAME] table can leave one group out of another"
                )
            self._material[cells] = self._names.index(name)

    def _require_materials(self) -> None:
        bare = np.flatnonzero(self._placed & (self._material < 0))
        if len(bare):
            raise BareCellsError(bare, self._describe(bare[0]))

    def _increments(self) -> Iterator[Increment]:
        """Change the cells for each solve, and yield it. Its parts are left for `parts` to fill in."""
        case = self._case
        has_water = case.water is not None and not any(stage.water for stage in case.stages.values())
        increment = Increment(
            label="under its weight",
            materials={},
            placed=frozenset(),
            loads=tuple(case.first_loads),
            water=has_water,
            attach=tuple(case.first_interfaces),
            zero_displacements=bool(case.stages or case.raised_load),
        )
        # With nothing in place at the start, the first interfaces wait for the first stage.
        waiting = increment.attach
        if self._placed.any():
            self._require_materials()
            yield increment
            waiting = ()
        elif case.initial_stress:
            raise InputError("initial_stress: every cell is placed later, free of stress; leave the table out")
        for name, stage in case.stages.items():
            staying = [load for load in increment.loads if load not in stage.unload]
            increment = replace(
                increment,
                loads=tuple(dict.fromkeys([*staying, *stage.load])),
                water=increment.water or stage.water,
                attach=(*(interface for interface in waiting if interface not in stage.release), *stage.attach),
                release=stage.release,
            )
            waiting = ()
            yield from self._place_lifts(name, stage, increment)

    def _place_lifts(self, name: str, stage: Stage, increment: Increment) -> Iterator[Increment]:
        """One solve for each lift of a stage. The first attaches and releases, and the last zeroes."""
        lifts = self._start_stage(name, stage)
        for number, cells in enumerate(lifts, start=1):
            self._placed[cells] = True
            if not self._placed.any():
                raise InputError(f"stages.{name}: leaves no cell in place; place something first, or remove less")
            self._require_materials()
            label = f"in stage {name}, lift {number} of {len(lifts)}" if len(lifts) > 1 else f"in stage {name}"
            yield replace(increment, label=label, zero_displacements=stage.zero_displacements and number == len(lifts))
            increment = replace(increment, attach=(), release=())

    def _start_stage(self, name: str, stage: Stage) -> list[Numbers]:
        """Remove and change what a stage does, and return the cells of each lift that has any."""
        removed = cells_of(self._mesh, stage.remove)
        added = cells_of(self._mesh, stage.place)
        changed = cells_of(self._mesh, stage.change)
        self._refuse(f"stages.{name}.remove", removed[~self._placed[removed]], "is not in place then; place it")
        self._refuse(f"stages.{name}.place", added[self._placed[added]], "is in place already; remove it")
        self._placed[removed] = False
        if stage.material:
            self._material[np.concatenate([added, changed])] = self._names.index(stage.material)
        if stage.lifts == 1:
            return [added]
        slack = 1e-6 * np.ptp(self._centres[:, 2])
        lift = np.searchsorted(lift_levels(self._mesh, stage) + slack, self._centres[added, 2])
        return [added[lift == number] for number in np.unique(lift)]

    def _refuse(self, key: str, cells: Numbers, fault: str) -> None:
        if len(cells):
            raise InputError(f"{key}: {self._describe(cells[0])} {fault} in an earlier stage, or leave it out")

    def parts(self) -> tuple[Numbers, list[Increment]]:
        """Each cell's part, and the solves."""
        parts = np.zeros(len(self._placed), np.int64)
        for _, material, placed in self._solves:
            # One number for each combination of the history so far, being in place, and the material.
            state = (2 * parts + placed) * (len(self._names) + 1) + material + 1
            _, first_cells, parts = np.unique(state, return_index=True, return_inverse=True)
        increments = []
        _, last_material, _ = self._solves[-1]
        coming = last_material[first_cells]
        # A part that is not in place takes the material that it will have, which sets its interfaces' stiffness.
        for increment, material, placed in reversed(self._solves):
            coming = np.where(placed[first_cells], material[first_cells], coming)
            named = {str(part): self._names[number] for part, number in enumerate(coming)}
            in_place = frozenset(map(str, np.flatnonzero(placed[first_cells])))
            increments.append(replace(increment, materials=named, placed=in_place))
        return parts, increments[::-1]


class BareCellsError(Exception):
    """Cells in place with no material. Whoever knows all the mesh's names words the message."""

    def __init__(self, cells: Numbers, where: str) -> None:
        self.cells = cells
        self.where = where


def by_parts(mesh: meshes.Mesh, parts: Numbers) -> meshes.Mesh:
    """The mesh with its parts as its only regions."""
    members = np.split(np.argsort(parts, kind="stable"), np.cumsum(np.bincount(parts))[:-1])
    return replace(mesh, regions={str(number): cells for number, cells in enumerate(members)})
