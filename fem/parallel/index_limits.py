"""Refusing a mesh whose indices would not fit in 32 bits, before they wrap round.

The refusal is a `MemoryError`, as for any other array that cannot be made so large.
"""

import math

import numpy as np
import scipy

from fem.parallel.arrays import Indices
from fem.parallel.backend import MPI, PETSc
from fem.parallel.collectives import on_any_rank

# DOLFINx counts within a rank in 32 bits. PETSc counts everything in 32 or in 64, as it was built.
_MOST_LOCAL = int(np.iinfo(np.int32).max)
_MOST_PETSC = int(np.iinfo(PETSc.IntType).max)
# Room for the fullest rank over the mean one, in the count of ranks that is advised.
_IMBALANCE = 1.1
_WIDER_PETSC = "a DOLFINx whose PETSc has 64-bit indices"


def require_cells_fit(cells: int, nodes_a_cell: int) -> None:
    """Refuse more cells than DOLFINx can take from the one rank that has the whole mesh."""
    most = _MOST_LOCAL // nodes_a_cell
    if cells > most:
        raise MemoryError(f"the mesh has {cells:,} cells, and DOLFINx can share out {most:,}; make the cells larger")


def require_unknowns_fit(unknowns: int) -> None:
    """Refuse more unknowns, on all ranks together, than PETSc can number."""
    if unknowns > _MOST_PETSC:
        raise MemoryError(
            f"the mesh has {unknowns:,} unknowns, and this PETSc counts to {_MOST_PETSC:,}; "
            f"make the cells larger, or use {_WIDER_PETSC}"
        )


def require_matrix_fits(comm: MPI.Comm, cell_nodes: Indices, components: int) -> None:
    """Refuse, on all ranks, a mesh whose matrix would have more entries on some rank than can be counted there.

    Args:
        comm: the ranks that share the mesh.
        cell_nodes: this rank's cells.
        components: the unknowns at each node.
    """
    block = components**2
    most_pairs = min(_MOST_PETSC // block, _MOST_LOCAL)
    cells, nodes_a_cell = cell_nodes.shape
    # Counting takes a while, and is needless where even cells that shared no node would fit.
    if not on_any_rank(comm, cells * nodes_a_cell**2 > most_pairs):
        return
    pairs = comm.allreduce(_node_pairs(cell_nodes), op=MPI.MAX)
    if pairs > most_pairs:
        ranks = math.ceil(_IMBALANCE * comm.size * pairs / most_pairs)
        or_wider = f", or use {_WIDER_PETSC}" if pairs <= _MOST_LOCAL else ""
        raise MemoryError(
            f"the matrix would have {block * pairs:,} entries on one rank, and its indices count to "
            f"{block * most_pairs:,}; solve on {ranks} ranks or more, or make the cells larger{or_wider}"
        )


def _node_pairs(cell_nodes: Indices) -> int:
    """The ordered pairs of nodes that share one of these cells."""
    starts = np.arange(0, cell_nodes.size + 1, cell_nodes.shape[1])
    shape = (len(cell_nodes), int(cell_nodes.max(initial=0)) + 1)
    incidence = scipy.sparse.csr_array((np.ones(cell_nodes.size, bool), cell_nodes.ravel(), starts), shape, copy=True)
    return int((incidence.T @ incidence).nnz)
