"""What water does at named surfaces, and which nodes that binds."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from fem.parallel.arrays import Array, Mask, Numbers
from fem.parallel.collectives import on_any_rank, rows_by_number
from fem.parallel.partition import Partition, require
from meshes import Mesh

type Varying = float | Callable[[Array, float], ArrayLike]


@dataclass(frozen=True)
class Head:
    """A fixed total head. Its `value`, in m above z = 0, is a number, or a function of points (rows) and the time."""

    value: Varying


@dataclass(frozen=True)
class Reservoir:
    """Still water up to a level in m, which may be a function of the time, with a seepage face above it."""

    level: float | Callable[[float], float]


@dataclass(frozen=True)
class SeepageFace:
    """A surface open to the air. Water leaves at zero pressure wherever it is saturated, and none enters."""


@dataclass(frozen=True)
class Flux:
    """An inflow in m³/s per m² of surface, negative for outflow: a number, or a function as for `Head`."""

    inflow: Varying


@dataclass(frozen=True)
class Rain(Flux):
    """An inflow on a surface that is open to the air. What cannot soak in at zero pressure runs off.

    None falls on a face that placed cells cover.
    """


@dataclass(frozen=True)
class NoFlow:
    """A sealed surface, as any is that has no other condition."""


type Condition = Head | Reservoir | SeepageFace | Flux | Rain | NoFlow


@dataclass(frozen=True)
class NodalConditions:
    """The conditions at one time, over this rank's nodes.

    `shares` has a row for each surface, with its share of each node's reaction, and `supplies` its given inflow.
    `rain` lists the rows whose inflow can run off.
    """

    fixed: Mask
    pressure_head: Array
    open_to_air: Mask
    shares: Array
    supplies: Array
    rain: list[int]


class Boundaries:
    """The conditions by surface. Where surfaces meet, a fixed head wins over a seepage face, and heads are averaged."""

    def __init__(self, partition: Partition, source: Mesh | None, conditions: Mapping[str, Condition]) -> None:
        for name, condition in conditions.items():
            require(name, partition.surface_names, "surface")
            if not isinstance(condition, Head | Reservoir | SeepageFace | Flux | NoFlow):
                raise TypeError(
                    f"'{name}' needs a Head, Reservoir, SeepageFace, Flux, Rain or NoFlow, not {condition!r}"
                )
        self.names: list[str] = partition.surface_names
        self._partition = partition
        self._conditions = conditions
        self.rained_on = [name for name, condition in conditions.items() if isinstance(condition, Rain)]
        # Rank 0 keeps those surfaces' nodes and their corners, but not the mesh.
        self._faces: dict[str, tuple[Numbers, Array]] = {}
        self._cells_at: dict[str, Numbers] = {}
        if source and partition.comm.rank == 0:
            for name in conditions:
                faces = source.surfaces[name]
                corners = faces[:, :3] if source.cell_type == "tetra10" else faces
                self._faces[name] = (corners, source.points[corners])
            self._cells_at = {name: _cells_at(source, self._faces[name][0]) for name in self.rained_on}
        self.take_placed()

    def take_placed(self) -> None:
        """Keep to the faces whose nodes all belong to placed cells, and for rain to the bare ones."""
        partition = self._partition
        placed = partition.placed_nodes()
        self._areas = np.zeros((len(self.names), len(partition.points)))
        for name in self._conditions:
            row = self._areas[self.names.index(name)]
            faces, corners = self._faces.get(name, (np.empty((0, 3), np.int64), np.empty((0, 3, 3))))
            at_corners = rows_by_number(partition.comm, partition.owned_source_nodes, placed, faces.ravel())
            kept = at_corners.reshape(faces.shape).all(axis=1)
            if name in self.rained_on:
                face, cell = self._cells_at.get(name, np.empty((2, 0), np.int64))
                is_placed = rows_by_number(partition.comm, partition.source_cells, partition.placed, cell)
                kept &= np.bincount(face[is_placed], minlength=len(faces)) == 1
            nodes, areas = partition.comm.bcast(_nodal_areas(faces[kept], corners[kept]))
            ours = np.isin(partition.source_nodes, nodes)
            row[ours] = areas[np.searchsorted(nodes, partition.source_nodes[ours])]

    def at(self, time: float) -> NodalConditions:
        """The conditions at a time."""
        points = self._partition.points
        # By surface and node: the area under a fixed head, the area open to the air, and the inflow.
        held = np.zeros_like(self._areas)
        aired = np.zeros_like(self._areas)
        supplies = np.zeros_like(self._areas)
        weighted_head = np.zeros(len(points))
        for name, condition in self._conditions.items():
            row = self.names.index(name)
            what = f"the condition on '{name}'"
            nodes = np.flatnonzero(self._areas[row])
            areas = self._areas[row, nodes]
            heights = points[nodes, 2]
            if isinstance(condition, Flux):
                supplies[row, nodes] = areas * self.evaluate(what, condition.inflow, points[nodes], time)
                if isinstance(condition, Rain):
                    aired[row, nodes] = areas
            elif isinstance(condition, Head):
                held[row, nodes] = areas
                weighted_head[nodes] += areas * (self.evaluate(what, condition.value, points[nodes], time) - heights)
            elif isinstance(condition, SeepageFace):
                aired[row, nodes] = areas
            elif isinstance(condition, Reservoir):
                level = condition.level(time) if callable(condition.level) else condition.level
                depths = self.evaluate(what, level, points[nodes], time) - heights
                # A node meshed at the waterline is under it, whichever way its height was rounded.
                under = depths >= -1e-9 * np.sqrt(areas) - 1e-14 * abs(level)
                held[row, nodes] = areas * under
                aired[row, nodes] = areas * ~under
                weighted_head[nodes] += areas * np.maximum(depths, 0.0)
        rain = [self.names.index(name) for name in self.rained_on]
        # Run-off must not count as the discharge of a seepage face that shares its nodes.
        aired[np.ix_(np.setdiff1d(range(len(aired)), rain), supplies[rain].any(axis=0))] = 0.0
        fixed = held.any(axis=0)
        bound = np.where(fixed, held, aired)
        whole = np.where(bound.any(axis=0), bound.sum(axis=0), 1.0)
        return NodalConditions(fixed, weighted_head / whole, aired.any(axis=0) & ~fixed, bound / whole, supplies, rain)

    def evaluate(self, what: str, given: Varying, points: Array, time: float) -> Array:
        """A number or a function's values at points. All ranks refuse it if any must."""
        values = np.asarray(given(points, time) if callable(given) else given, dtype=float)
        usable = values.shape in ((), (len(points),)) and np.isfinite(values).all()
        if on_any_rank(self._partition.comm, not usable):
            raise ValueError(f"{what} must give one finite number, or one for each point")
        return values


def _cells_at(mesh: Mesh, faces: Numbers) -> Numbers:
    """A column for each face and each cell that has all of its corners."""
    from scipy.sparse import csr_array

    def incidence(rows: Numbers) -> csr_array:
        starts = rows.shape[1] * np.arange(len(rows) + 1)
        return csr_array((np.ones(rows.size), rows.ravel(), starts), shape=(len(rows), len(mesh.points)))

    return np.array((incidence(faces) @ incidence(mesh.cells).T == faces.shape[1]).nonzero(), np.int64)


def _nodal_areas(faces: Numbers, corners: Array) -> tuple[Numbers, Array]:
    """A surface's nodes in rising order, and each one's share of its area."""
    spans = np.cross(np.roll(corners, -1, axis=1) - corners, np.roll(corners, 1, axis=1) - corners)
    nodes, numbers = np.unique(faces, return_inverse=True)
    # Each corner's span is the area of a parallelogram: a whole quadrilateral, or two triangles.
    spans_a_face = 4 if faces.shape[1] == 4 else 6
    return nodes, np.bincount(numbers.ravel(), np.linalg.norm(spans, axis=2).ravel()) / spans_a_face
