"""How far the parts of a body have moved between two states, across ranks."""

import numpy as np

from fem.parallel.arrays import Array
from fem.parallel.backend import MPI
from fem.parallel.collectives import global_max, global_sum
from fem.solid.connectivity import connects
from fem.solid.domain import Domain


class Motion:
    """The size of each placed node's displacement, from `Solid.motion`. All ranks call every method together."""

    def __init__(self, domain: Domain, moved: Array) -> None:
        self._domain = domain
        self._placed = domain.placed_nodes()
        self._sizes = np.linalg.norm(moved, axis=1) * self._placed
        self._points = domain.points[: domain.owned_nodes]

    def _on(self, surface: str | None) -> Array:
        if surface is None:
            return np.asarray(self._sizes[self._placed])
        return np.asarray(self._sizes[self._placed & self._domain.nodes_on(surface)])

    def largest(self, surface: str | None = None) -> float:
        """The largest displacement on a surface, or anywhere, in m."""
        return global_max(self._domain.comm, self._on(surface))

    def mean(self, surface: str | None = None) -> float:
        """The mean displacement over the nodes of a surface, or over all, in m."""
        sizes = self._on(surface)
        summed, count = global_sum(self._domain.comm, [sizes.sum(), len(sizes)])
        return float(summed / max(count, 1))

    def reaches(self, surface: str, least: float) -> bool:
        """Whether cells with a node that has moved `least` m or more join the fastest node to a surface."""
        domain = self._domain
        at_nodes = domain.with_ghosts(self._sizes)
        by_cell = at_nodes[domain.cell_nodes].max(axis=1)
        fastest = domain.cell_facets[by_cell >= self.largest()]
        return connects(domain, by_cell >= least, fastest.ravel(), surface)

    def extent(self, least: float) -> tuple[Array, Array]:
        """The lowest and the highest corner of the box around the nodes that have moved `least` m or more."""
        points = self._points[self._placed & (self._sizes >= least)]
        ends = np.array([(-points).max(axis=0, initial=-np.inf), points.max(axis=0, initial=-np.inf)])
        self._domain.comm.Allreduce(MPI.IN_PLACE, ends, op=MPI.MAX)
        return -ends[0], ends[1]
