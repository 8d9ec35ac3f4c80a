"""What water does at named surfaces, and which nodes that binds."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fem.parallel.collectives import routed
from fem.parallel.partition import Array, Partition, require
from meshes import Mesh

type Varying = float | Callable[[Array, float], ArrayLike]


@dataclass(frozen=True)
class Head:
    """A fixed total head, in m above z = 0: a number, or a function of points (one row each) and the time."""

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
class NoFlow:
    """A sealed surface, as any is that has no other condition."""


type Condition = Head | Reservoir | SeepageFace | Flux | NoFlow


@dataclass(frozen=True)
class Bounds:
    """The conditions at one time, over this rank's nodes.

    `shares` has a row for each surface, with its share of each node's reaction, and `supplies` its given inflow.
    """

    fixed: NDArray[np.bool_]
    pressure_head: Array
    open_to_air: NDArray[np.bool_]
    shares: Array
    supplies: Array


class Boundaries:
    """The conditions by surface. Where surfaces meet, a fixed head wins over a seepage face, and heads are averaged."""

    def __init__(self, partition: Partition, source: Mesh | None, conditions: Mapping[str, Condition]) -> None:
        for name, condition in conditions.items():
            require(name, partition.surface_names, "surface")
            if not isinstance(condition, Head | Reservoir | SeepageFace | Flux | NoFlow):
                raise TypeError(f"'{name}' needs a Head, Reservoir, SeepageFace, Flux or NoFlow, not {condition!r}")
        self.names: list[str] = partition.surface_names
        self._partition = partition
        self._conditions = conditions
        # Rank 0 keeps the surfaces' nodes and their corners, but not the mesh.
        given = source.surfaces if source and partition.comm.rank == 0 else {}
        self._faces = {name: (faces, source.points[faces]) for name, faces in given.items() if source}
        self.take_placed()

    def take_placed(self) -> None:
        """Keep to the faces whose nodes all belong to placed cells."""
        partition = self._partition
        owned = slice(self._partition.owned_nodes)
        own = partition.source_nodes[owned]
        placed = partition.nodes_of(partition.placed)[owned]
        self._areas = np.zeros((len(self.names), len(partition.points)))
        for row, name in zip(self._areas, self.names, strict=True):
            faces, corners = self._faces.get(name, (np.empty((0, 3), np.int64), np.empty((0, 3, 3))))
            kept = routed(partition.comm, own, placed, faces.ravel()).reshape(faces.shape).all(axis=1)
            nodes, areas = partition.comm.bcast(_nodal_areas(faces[kept], corners[kept]))
            ours = np.isin(partition.source_nodes, nodes)
            row[ours] = areas[np.searchsorted(nodes, partition.source_nodes[ours])]

    def at(self, time: float) -> Bounds:
        """The conditions at a time."""
        points = self._partition.points
        held, aired, supplies = (np.zeros_like(self._areas) for _ in range(3))
        weighted_head = np.zeros(len(points))
        for name, condition in self._conditions.items():
            row = self.names.index(name)
            what = f"the condition on '{name}'"
            nodes = np.flatnonzero(self._areas[row])
            areas = self._areas[row, nodes]
            heights = points[nodes, 2]
            if isinstance(condition, Flux):
                supplies[row, nodes] = areas * self.evaluate(what, condition.inflow, points[nodes], time)
            elif isinstance(condition, Head):
                held[row, nodes] = areas
                weighted_head[nodes] += areas * (self.evaluate(what, condition.value, points[nodes], time) - heights)
            elif isinstance(condition, SeepageFace):
                aired[row, nodes] = areas
            elif isinstance(condition, Reservoir):
                given = condition.level(time) if callable(condition.level) else condition.level
                depths = self.evaluate(what, given, points[nodes], time) - heights
                # A node meshed at the waterline is under it, whichever way its height was rounded.
                under = depths >= -1e-9 * np.sqrt(areas) - 1e-14 * abs(given)
                held[row, nodes] = areas * under
                aired[row, nodes] = areas * ~under
                weighted_head[nodes] += areas * np.maximum(depths, 0.0)
        fixed = held.any(axis=0)
        bound = np.where(fixed, held, aired)
        whole = np.where(bound.any(axis=0), bound.sum(axis=0), 1.0)
        return Bounds(fixed, weighted_head / whole, aired.any(axis=0) & ~fixed, bound / whole, supplies)

    def evaluate(self, what: str, given: Varying, points: Array, time: float) -> Array:
        """A number or a function's values at points. All ranks refuse it if any must."""
        values = np.asarray(given(points, time) if callable(given) else given, dtype=float)
        usable = values.shape in ((), (len(points),)) and np.isfinite(values).all()
        if self._partition.comm.allreduce(int(not usable)):
            raise ValueError(f"{what} must give one finite number, or one for each point")
        return values


def _nodal_areas(faces: NDArray[np.int64], corners: Array) -> tuple[NDArray[np.int64], Array]:
    """A surface's nodes in rising order, and each one's share of its area."""
    spans = np.cross(np.roll(corners, -1, axis=1) - corners, np.roll(corners, 1, axis=1) - corners)
    nodes, numbers = np.unique(faces, return_inverse=True)
    return nodes, np.bincount(numbers.ravel(), np.linalg.norm(spans, axis=2).ravel()) / (
        4 if faces.shape[1] == 4 else 6
    )
