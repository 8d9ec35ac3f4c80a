"""A multifrontal Cholesky factor that is laid out for thousands of solves with one right-hand side each.

Each rank keeps some branches of the elimination tree, and all keep its top.
"""

from functools import cached_property

import numpy as np
from numba import njit
from numpy.typing import NDArray
from scipy.linalg.blas import dsyrk, dtrsm
from scipy.linalg.lapack import dpotrf
from scipy.sparse import csr_array, eye_array

from fem.linear.elimination import owners, tree_of
from fem.linear.substitution import Factor, backward, forward, pack
from fem.parallel.arrays import Array, Numbers
from fem.parallel.backend import MPI, PETSc

# A factor with more entries comes from memory, not from the cache, so it is stored in single precision. The arithmetic
# stays in double, and the equilibrium iterations take out what the rounding leaves.
_CACHED = 1_000_000
# A larger one gets a copy in two bytes an entry, if a correction by that is off by no more than this share.
_SHORTENED = 2_000_000
_ROUGHNESS = 0.02
_PROBES = 4

# A sparse matrix: pointers, columns and entries.
type _Rows = tuple[Numbers, Numbers, Array]
# By front, what its children add to it: each one's rows, and a dense block over them.
type _Updates = dict[int, list[tuple[Numbers, Array]]]

_compiled = njit(cache=True, error_model="numpy", fastmath=True)


class Cholesky:
    """The factor of a PETSc matrix with three unknowns a node. It is of no use unless `definite`.

    The mesh's `numbers` of this rank's nodes make the order of elimination, and so the rounding, alike on any ranks.
    """

    def __init__(self, matrix: PETSc.Mat, numbers: Numbers) -> None:
        comm = matrix.comm.tompi4py()
        self._comm = comm
        pointers, columns, entries = matrix.getValuesCSR()
        lengths = self._joined(np.diff(pointers))
        entries = self._joined(entries)
        pointers = np.concatenate([[0], np.cumsum(lengths)])
        columns = self._joined(columns).astype(np.int64)
        self._matrix = matrix
        self._mine = slice(*matrix.owner_range)
        self._counts = np.diff(matrix.owner_ranges)

        graph = _node_graph(lengths, columns)
        tree = tree_of(*graph, _nested_dissection(*graph, np.argsort(self._joined(numbers))))
        self._tree = tree
        self._order = _unknowns(tree.order)
        self._rows = _unknowns(tree.rows)
        self._place = np.argsort(self._order)
        owner = owners(tree, comm.size)
        self._branches = np.flatnonzero(owner == comm.rank)
        self._top = np.flatnonzero(owner < 0)
        by_unknown = np.repeat(owner, 3 * np.diff(tree.firsts))
        self._shared = np.flatnonzero(by_unknown < 0)
        self._counted = np.maximum(by_unknown, 0) == comm.rank
        offsets = np.concatenate([[0], np.cumsum(tree.sizes() * ((owner == comm.rank) | (owner < 0)))])
        self._size = tree.sizes().sum()
        self._factor = Factor(
            firsts=3 * tree.firsts,
            starts=3 * tree.starts,
            rows=self._rows,
            offsets=offsets,
            pivots=np.empty((len(lengths), 3)),
            entries=np.empty(offsets[-1], np.float32 if self._size > _CACHED else np.float64),
            units=np.ones(len(lengths)),
        )
        # Rows of like size share a column's few digits fairly. Powers of two leave the rounding as it is.
        scales = np.ldexp(1.0, -(np.frexp(self._joined(_diagonal(matrix)))[1] // 2))
        self._scales = scales[self._mine]

        updates: _Updates = {}
        source = (pointers, columns, entries * np.repeat(scales, lengths) * scales[columns])
        self.definite = all(comm.allgather(self._eliminate(self._branches, source, updates)))
        if self.definite and len(self._top):
            handed = comm.allgather(updates)
            updates = {}
            for theirs in handed:
                for front, parts in theirs.items():
                    updates.setdefault(front, []).extend(parts)
            self.definite = all(comm.allgather(self._eliminate(self._top, source, updates)))

    def _joined[T: np.generic](self, rows: NDArray[T]) -> NDArray[T]:
        return np.concatenate(self._comm.allgather(rows)) if self._comm.size > 1 else rows

    def _eliminate(self, fronts: Numbers, source: _Rows, updates: _Updates) -> bool:
        """Factorise some fronts, and leave in `updates` what they add to their parents. False at a bad pivot."""
        firsts, starts, *_ = self._factor
        within = np.zeros_like(self._order)
        for front in fronts.tolist():
            own = firsts[front + 1] - firsts[front]
            rows = self._rows[starts[front] : starts[front + 1]]
            within[rows] = np.arange(len(rows))
            # In C's order these hold upper triangles, which are the lower ones in LAPACK's.
            panel = np.zeros((own, len(rows)))
            rest = np.zeros((len(rows) - own,) * 2)
            _assemble(*source, self._order, self._place, within, firsts[front], panel)
            for theirs, update in updates.pop(front, ()):
                _extend(within[theirs], update, panel, rest)
            pivots, failed = dpotrf(panel[:, :own].T, lower=1)
            if failed:
                return False
            panel[:, :own] = pivots.T
            if len(rest):
                below = dtrsm(1.0, pivots, panel[:, own:].T, side=1, lower=1, trans_a=1)
                panel[:, own:] = below.T
                rest = dsyrk(-1.0, below, beta=1.0, c=rest.T, lower=1, overwrite_c=1).T
                updates.setdefault(int(self._tree.parents[front]), []).append((rows[own:], rest))
            pack(panel, self._factor.pivots[firsts[front] :], self._factor.entries[self._factor.offsets[front] :])
        return True

    def solve(self, forces: Array) -> Array:
        """This rank's part of the solution, from its part of the right-hand side."""
        return self._substitute(self._factor, forces)

    def correction(self, forces: Array) -> Array:
        """As `solve`, but sooner, and only well enough to iterate with."""
        return self._substitute(self._rough_factor, forces)

    @cached_property
    def _rough_factor(self) -> Factor:
        if self._size <= _SHORTENED:
            return self._factor
        short = self._factor.shortened()
        return short if self._error_of(short) <= _ROUGHNESS else self._factor

    def _error_of(self, factor: Factor) -> float:
        """The share of its energy norm that the worst error keeps through a correction, by the power method."""
        error, forces = self._matrix.createVecs()
        error.array[:] = np.sin(self._place[self._mine] ** 2.0)
        energies = []
        for _ in range(_PROBES):
            self._matrix.mult(error, forces)
            energies.append(error.dot(forces))
            error.array[:] -= self._substitute(factor, forces.array_r)
        error.destroy()
        forces.destroy()
        return float(np.sqrt(energies[-1] / energies[-2]))

    def _substitute(self, factor: Factor, forces: Array) -> Array:
        comm = self._comm
        whole = forces * self._scales
        if comm.size > 1:
            mine = whole
            whole = np.empty(len(self._order))
            comm.Allgatherv(mine, (whole, self._counts))
        values = whole[self._order] * self._counted
        forward(self._branches, *factor, values)
        if len(self._top):
            shared = values[self._shared]
            comm.Allreduce(MPI.IN_PLACE, shared)
            values[self._shared] = shared
            forward(self._top, *factor, values)
            backward(self._top, *factor, values)
        backward(self._branches, *factor, values)
        if comm.size > 1:
            values *= self._counted
            comm.Allreduce(MPI.IN_PLACE, values)
        return np.asarray(values[self._place[self._mine]] * self._scales)


def _diagonal(matrix: PETSc.Mat) -> Array:
    vector = matrix.getDiagonal()
    diagonal = np.array(vector.array_r)
    vector.destroy()
    return diagonal


def _unknowns(nodes: Numbers) -> Numbers:
    return (3 * nodes[:, None] + np.arange(3)).ravel()


def _node_graph(lengths: Numbers, columns: Numbers) -> tuple[Numbers, Numbers]:
    """Which nodes touch which, in compressed rows. It is symmetric, and each node touches itself."""
    count = len(lengths) // 3
    pointers = np.concatenate([[0], np.cumsum(lengths)])[::3]
    graph = csr_array((np.ones(len(columns), bool), columns // 3, pointers.copy()), shape=(count, count))
    graph.sum_duplicates()
    graph = graph + graph.T + eye_array(count, dtype=bool)
    return graph.indptr.astype(np.int64), graph.indices.astype(np.int64)


def _nested_dissection(pointers: Numbers, neighbours: Numbers, nodes: Numbers) -> Numbers:
    """An order that makes little fill, found with the `nodes` listed in that order."""
    listed = csr_array((np.ones(len(neighbours)), neighbours, pointers))[nodes][:, nodes].sorted_indices()
    rows = (listed.indptr.astype(PETSc.IntType), listed.indices.astype(PETSc.IntType), listed.data)
    graph = PETSc.Mat().createAIJ((len(pointers) - 1,) * 2, csr=rows, comm=PETSc.COMM_SELF)
    orders = graph.getOrdering("metisnd" if PETSc.Sys.hasExternalPackage("metis") else "nd")
    order: Numbers = nodes[orders[0].getIndices()]
    for owned in (*orders, graph):
        owned.destroy()
    return order


@_compiled
def _assemble(
    pointers: Numbers,
    columns: Numbers,
    entries: Array,
    order: Numbers,
    place: Numbers,
    within: Numbers,
    first: int,
    panel: Array,
) -> None:
    for pivot in range(panel.shape[0]):
        for at in range(pointers[order[first + pivot]], pointers[order[first + pivot] + 1]):
            if place[columns[at]] >= first + pivot:
                panel[pivot, within[place[columns[at]]]] = entries[at]


@_compiled
def _extend(within: Numbers, update: Array, panel: Array, rest: Array) -> None:
    own = panel.shape[0]
    for i in range(len(within)):
        target, shift = (panel[within[i]], 0) if within[i] < own else (rest[within[i] - own], own)
        for j in range(i, len(within)):
            target[within[j] - shift] += update[i, j]
