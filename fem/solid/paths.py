"""Whether marked cells form a face-connected path to a surface, across ranks."""

import numpy as np
import scipy
from numpy.typing import NDArray

from fem.parallel.backend import dolfinx
from fem.solid.domain import Domain, Indices


def connects(domain: Domain, marked: NDArray[np.bool_], start: Indices, end: str) -> bool:
    """Flood the marked cells from the facets `start`: whole patches within a rank, then over the shared facets."""
    topology = domain.mesh.topology
    facets = domain.cell_facets[marked]
    wet = dolfinx.la.vector(topology.index_map(2))
    rows = np.repeat(np.arange(len(facets)), facets.shape[1])
    touches = scipy.sparse.csr_array(
        (np.ones(facets.size), (rows, facets.ravel())), shape=(len(facets), len(wet.array))
    )
    _, patches = scipy.sparse.csgraph.connected_components(touches @ touches.T, directed=False)

    wet.array[start] = 1.0
    reached = np.zeros(len(facets), bool)
    while True:
        flooded = np.isin(patches, patches[(wet.array[facets] > 0).any(axis=1)])
        if not domain.comm.allreduce(int((flooded & ~reached).sum())):
            return bool(domain.comm.allreduce(int(np.isin(facets[reached], domain.facets(end)).sum())))
        reached = flooded
        wet.array[:] = 0.0
        wet.array[facets[reached]] = 1.0
        wet.scatter_reverse(dolfinx.la.InsertMode.add)
        wet.scatter_forward()
