"""A model's regions and surfaces: the mesh's own, those that every mesh has, and those that the case chooses."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import replace

import numpy as np

import meshes
from meshes.mesh.measures import centres
from meshes.mesh.topology import Array, Numbers, Sides, area_vectors, unit
from verification.case.inputs import InputError
from verification.problems.model.case import ModelCase, require_names
from verification.problems.model.key_types import plain_name
from verification.problems.model.tables import RegionChoice, SurfaceChoice

_NONE = np.empty(0, np.int64)


class Groups:
    """Regions as cells, and surfaces as sides of cells, by their plain names. It notes which of them are used."""

    def __init__(self, mesh: meshes.Mesh, origin: Array, case: ModelCase) -> None:
        self._mesh = mesh
        self._origin = origin
        self.sides = Sides(mesh)
        self._tolerance = 1e-6 * np.ptp(mesh.points, axis=0).max()
        self._ambiguous: dict[tuple[str, str], str] = {}
        self._used: set[tuple[str, str]] = set()
        self.regions = self._by_plain_name("region", mesh.regions)
        both_sides = {name: self.sides.both(self.sides.find(faces)) for name, faces in mesh.surfaces.items()}
        self.surfaces = self._by_plain_name("surface", both_sides)
        self.regions.setdefault("all", np.arange(len(mesh.cells)))
        for name, sides in self._outer_surfaces().items():
            self.surfaces.setdefault(name, sides)
        for name, region in case.regions.items():
            self.regions[name] = self._chosen_cells(f"regions.{name}", region)
        for name, surface in case.surfaces.items():
            self.surfaces[name] = self._chosen_sides(f"surfaces.{name}", surface)
        self._used.clear()

    def _by_plain_name(self, noun: str, groups: Mapping[str, Numbers]) -> dict[str, Numbers]:
        written: dict[str, str] = {}
        for name in groups:
            first = written.setdefault(plain_name(name), name)
            if first != name:
                self._ambiguous[noun, plain_name(name)] = f"'{first}' and '{name}'"
        return {plain: np.unique(groups[name]) for plain, name in written.items()}

    def _outer_surfaces(self) -> dict[str, Numbers]:
        outer = self.sides.outside
        surfaces = {"outside": outer}
        corners = self._mesh.points[self.sides.nodes[outer]]
        for number, axis in enumerate("xyz"):
            along = corners[:, :, number]
            for end, level in (("min", along.min()), ("max", along.max())):
                surfaces[f"{axis}_{end}"] = outer[(np.abs(along - level) <= self._tolerance).all(axis=1)]
        return {name: sides for name, sides in surfaces.items() if len(sides)}

    def _union(self, noun: str, known: Mapping[str, Numbers], key: str, names: Iterable[str]) -> Numbers:
        names = list(names)
        require_names(key, names, known, noun)
        for name in names:
            if pair := self._ambiguous.get((noun, name)):
                raise InputError(f"{key}: '{name}' could be either of the mesh's {noun}s {pair}; rename one there")
            self._used.add((noun, name))
        return np.unique(np.concatenate([_NONE, *(known[name] for name in names)]))

    def cells(self, key: str, names: Iterable[str]) -> Numbers:
        """The cells of some regions, which the input `key` names."""
        return self._union("region", self.regions, key, names)

    def faces(self, key: str, names: Iterable[str]) -> Numbers:
        """The sides of some surfaces, which the input `key` names."""
        return self._union("surface", self.surfaces, key, names)

    def _skin(self, key: str, names: Iterable[str]) -> Numbers:
        """The sides of surfaces, or those around a region."""
        chosen = [_NONE]
        sides = self.sides
        require_names(key, names, [*self.surfaces, *self.regions], "surface or region")
        for name in names:
            if name in self.surfaces:
                chosen.append(self.faces(key, [name]))
            else:
                inside = np.repeat(np.isin(np.arange(len(self._mesh.cells)), self.cells(key, [name])), sides.per_cell)
                chosen.append(np.flatnonzero(inside & ((sides.twin < 0) | ~inside[sides.twin])))
        return np.unique(np.concatenate(chosen))

    def _within(self, key: str, chosen: Numbers, positions: Array, choice: RegionChoice, noun: str) -> Numbers:
        """Those of some cells or sides whose `positions` lie in the choice's ranges."""
        for number, ends in enumerate((choice.x, choice.y, choice.z)):
            if ends:
                low, high = np.array(ends) - self._origin[number]
                in_range = (low - self._tolerance <= positions[:, number]) & (
                    positions[:, number] <= high + self._tolerance
                )
                chosen = chosen[in_range]
                positions = positions[in_range]
        if not len(chosen):
            raise InputError(f"{key}: chooses no {noun}; widen it. {extent(self._mesh.points, self._origin)}")
        return chosen

    def _chosen_cells(self, key: str, choice: RegionChoice) -> Numbers:
        cells = self.cells(f"{key}.of", choice.of) if choice.of else np.arange(len(self._mesh.cells))
        cells = np.setdiff1d(cells, self.cells(f"{key}.without", choice.without))
        return self._within(key, cells, centres(self._mesh)[cells], choice, "cell")

    def _chosen_sides(self, key: str, choice: SurfaceChoice) -> Numbers:
        sides = self._skin(f"{key}.of", choice.of) if choice.of else self.sides.outside
        sides = np.setdiff1d(sides, self.sides.both(self._skin(f"{key}.without", choice.without)))
        if choice.facing:
            normals = unit(area_vectors(self._mesh.points, self.sides.nodes[sides]))
            sides = sides[normals @ unit(np.array(choice.facing)) >= math.cos(math.radians(choice.spread)) - 1e-9]
        return self._within(key, sides, self._mesh.points[self.sides.nodes[sides]].mean(axis=1), choice, "face")

    def named(self, *, only_used: bool) -> meshes.Mesh:
        """The mesh under these names, with each face once."""

        def wanted(noun: str, groups: Mapping[str, Numbers]) -> dict[str, Numbers]:
            return {name: group for name, group in groups.items() if not only_used or (noun, name) in self._used}

        surfaces = {name: self._faces_once(sides) for name, sides in wanted("surface", self.surfaces).items()}
        return replace(self._mesh, regions=wanted("region", self.regions), surfaces=surfaces)

    def _faces_once(self, sides: Numbers) -> Numbers:
        """The nodes of the faces that some sides lie on. An inner face has two sides."""
        _, first = np.unique(self.sides.numbers[sides], return_index=True)
        return np.asarray(self.sides.nodes[sides[first]])


def extent(points: Array, origin: Array) -> str:
    """Where the mesh is, as a sentence."""
    lowest = np.round(origin + points.min(axis=0), 3)
    highest = np.round(origin + points.max(axis=0), 3)
    spans = [f"{axis} = {low:.12g} to {high:.12g}" for axis, low, high in zip("xyz", lowest, highest, strict=True)]
    return f"The mesh spans {', '.join(spans)} m."
