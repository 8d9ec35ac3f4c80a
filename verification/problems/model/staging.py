"""A model's stages as a list of solves, over parts that each have one history."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

import meshes
from meshes.mesh.checks import place
from meshes.mesh.measures import centres
from meshes.mesh.topology import Array, Numbers
from verification.case.inputs import InputError
from verification.problems.model.case import ModelCase
from verification.problems.model.plan import Increment
from verification.problems.model.tables import Stage


def regions_of(case: ModelCase) -> dict[str, tuple[str, ...]]:
    """Each material's regions. One that only stages bring needs none."""
    later = {stage.material for stage in case.stages.values()}
    return {name: m.regions or (() if name in later else (name,)) for name, m in case.materials.items()}


def cells_of(mesh: meshes.Mesh, names: tuple[str, ...]) -> Numbers:
    """The cells of some regions."""
    return np.unique(np.concatenate([np.empty(0, np.int64), *(mesh.regions[name] for name in names)]))


def levels(mesh: meshes.Mesh, stage: Stage) -> Array:
    """The heights between a stage's lifts."""
    heights = mesh.points[mesh.cells[cells_of(mesh, stage.place)], 2]
    return np.linspace(heights.min(), heights.max(), stage.lifts + 1)[1:-1]


class History:
    """Each cell's material, and whether it is in place, after each solve."""

    def __init__(self, case: ModelCase, mesh: meshes.Mesh, origin: Array) -> None:
        self._case = case
        self._mesh = mesh
        self._origin = origin
        self._names = list(case.materials)
        self._centres = centres(mesh)
        self._material = np.full(len(mesh.cells), -1, np.int16)
        self._placed = np.ones(len(mesh.cells), bool)
        for stage in reversed(case.stages.values()):
            self._placed[cells_of(mesh, stage.place)] = False
            self._placed[cells_of(mesh, stage.remove)] = True
        self._first_materials()
        self._solves = [(what, self._material.copy(), self._placed.copy()) for what in self._solving()]

    def _where(self, cell: int) -> str:
        return f"the cell at {place(self._centres[cell] + self._origin)}"

    def _first_materials(self) -> None:
        for name, regions in regions_of(self._case).items():
            for cell in (cells := cells_of(self._mesh, regions))[self._material[cells] >= 0][:1]:
                other = self._names[self._material[cell]]
                raise InputError(
                    f"materials.{name}: {self._where(cell)} is in materials.{other} too. Give each cell one material; "
                    "a [regions.NAME] table can leave one group out of another"
                )
            self._material[cells] = self._names.index(name)

    def _require_materials(self) -> None:
        if len(bare := np.flatnonzero(self._placed & (self._material < 0))):
            raise BareCellsError(bare, self._where(bare[0]))

    def _solving(self) -> Iterator[dict[str, Any]]:
        case = self._case
        loads = case.first_loads
        wet = case.water is not None and not any(s.water for s in case.stages.values())
        attach = tuple(case.first_interfaces)
        if self._placed.any():
            self._require_materials()
            acting = {"loads": tuple(loads), "water": wet, "attach": attach}
            yield {"words": "under its weight", "zero_displacements": bool(case.stages or case.raised_load), **acting}
            attach = ()
        elif case.initial_stress:
            raise InputError("initial_stress: every cell is placed later, free of stress; leave the table out")
        for name, stage in case.stages.items():
            loads = [*dict.fromkeys((*(n for n in loads if n not in stage.unload), *stage.load))]
            wet = wet or stage.water
            lifts = self._lifts(name, stage)
            attach = (*(n for n in attach if n not in stage.release), *stage.attach)
            release = stage.release
            for number, cells in enumerate(lifts, start=1):
                self._placed[cells] = True
                if not self._placed.any():
                    raise InputError(f"stages.{name}: leaves no cell in place; place something first, or remove less")
                self._require_materials()
                yield {
                    "words": f"in stage {name}" + f", lift {number} of {len(lifts)}" * (len(lifts) > 1),
                    "loads": tuple(loads),
                    "water": wet,
                    "attach": attach,
                    "release": release,
                    "zero_displacements": stage.zero_displacements and number == len(lifts),
                }
                attach = release = ()

    def _lifts(self, name: str, stage: Stage) -> list[Numbers]:
        """Remove and change what a stage does, and return the cells of each lift that has any."""
        gone, new, changed = (cells_of(self._mesh, names) for names in (stage.remove, stage.place, stage.change))
        for key, cells, wanted in (("remove", gone, True), ("place", new, False)):
            for cell in cells[self._placed[cells] != wanted][:1]:
                state = "is not in place then; place it" if wanted else "is in place already; remove it"
                raise InputError(
                    f"stages.{name}.{key}: {self._where(cell)} {state} in an earlier stage, or leave it out"
                )
        self._placed[gone] = False
        if stage.material:
            self._material[np.concatenate([new, changed])] = self._names.index(stage.material)
        if stage.lifts == 1:
            return [new]
        slack = 1e-6 * np.ptp(self._centres[:, 2])
        lift = np.searchsorted(levels(self._mesh, stage) + slack, self._centres[new, 2])
        return [new[lift == number] for number in np.unique(lift)]

    def parts(self) -> tuple[Numbers, list[Increment]]:
        """Each cell's part, and the solves."""
        parts = np.zeros(len(self._placed), np.int64)
        for _, material, placed in self._solves:
            state = (2 * parts + placed) * (len(self._names) + 1) + material + 1
            _, first, parts = np.unique(state, return_index=True, return_inverse=True)
        increments = []
        coming = self._solves[-1][1][first]
        # A part that is not in place takes the material that it will have, which sets its interfaces' stiffness.
        for what, material, placed in reversed(self._solves):
            coming = np.where(placed[first], material[first], coming)
            named = {str(part): self._names[number] for part, number in enumerate(coming)}
            in_place = frozenset(map(str, np.flatnonzero(placed[first])))
            increments.append(Increment(materials=named, placed=in_place, **what))
        return parts, increments[::-1]


class BareCellsError(Exception):
    """Cells in place with no material. Whoever knows all the mesh's names words the message."""

    def __init__(self, cells: NDArray[Any], where: str) -> None:
        self.cells = cells
        self.where = where


def by_parts(mesh: meshes.Mesh, parts: Numbers) -> meshes.Mesh:
    """The mesh with its parts as its only regions."""
    members = np.split(np.argsort(parts, kind="stable"), np.cumsum(np.bincount(parts))[:-1])
    return replace(mesh, regions={str(number): cells for number, cells in enumerate(members)})
