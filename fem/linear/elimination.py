"""The order in which a sparse Cholesky factor eliminates nodes, as a tree of dense fronts shared among ranks."""

from dataclasses import dataclass

import numpy as np
from numba import njit

from fem.parallel.arrays import Numbers

# A node joins the front before it if that stores no more than this share of zeros.
_PADDING = 0.08


@dataclass(frozen=True, eq=False)
class Tree:
    """Front f eliminates the places `firsts[f]` to `firsts[f + 1]` of `order`. Children come before their parent.

    Its rows are `rows[starts[f] : starts[f + 1]]`: those places, and then the later ones that they touch.
    """

    order: Numbers
    firsts: Numbers
    starts: Numbers
    rows: Numbers
    parents: Numbers

    def sizes(self) -> Numbers:
        """The entries of the factor in each front, at three unknowns a node."""
        own = np.diff(self.firsts)
        rows = np.diff(self.starts)
        return np.asarray(9 * (own * rows - own * (own - 1) // 2))


def tree_of(pointers: Numbers, neighbours: Numbers, order: Numbers) -> Tree:
    """The tree of a graph in compressed rows, from an order that makes little fill."""
    above, _ = _elimination_tree(pointers, neighbours, order)
    order = order[_postorder(above)]
    above, counts = _elimination_tree(pointers, neighbours, order)
    return Tree(order, *_fronts(pointers, neighbours, order, above, counts))


def owners(tree: Tree, ranks: int) -> Numbers:
    """The rank of each front, or -1 for those at the top, which every rank works through."""
    sizes = tree.sizes()
    parents = tree.parents
    if ranks == 1:
        return np.zeros(len(sizes), np.int64)
    below = sizes.copy()
    for front in np.flatnonzero(parents >= 0).tolist():
        below[parents[front]] += below[front]
    roots = np.flatnonzero(parents < 0).tolist()
    top = 0
    least = np.inf
    # Split the largest branch again and again, and keep the deal whose slowest rank has least to do.
    while roots and top < least:
        roots.sort(key=lambda front: -below[front])
        loads = np.zeros(ranks)
        dealt: dict[int, int] = {}
        for front in roots:
            dealt[front] = int(loads.argmin())
            loads[dealt[front]] += below[front]
        if top + loads.max() < least:
            least = top + loads.max()
            best = dealt
        top += sizes[roots[0]]
        roots = [*roots[1:], *np.flatnonzero(parents == roots[0]).tolist()]
        if top + (sizes.sum() - top) / ranks >= least:
            break
    owner = np.full(len(sizes) + 1, -1)
    for place in range(len(sizes) - 1, -1, -1):
        owner[place] = best.get(place, owner[parents[place]])
    return owner[:-1]


@njit(cache=True)
def _elimination_tree(pointers: Numbers, neighbours: Numbers, order: Numbers) -> tuple[Numbers, Numbers]:
    """Each place's parent, and the rows in its column of the factor."""
    count = len(order)
    place = order.copy()
    above = order.copy()
    seen = order.copy()
    counts = order.copy()
    for row in range(count):
        place[order[row]] = row
        above[row] = -1
        counts[row] = 1
    for row in range(count):
        seen[row] = row
        for at in range(pointers[order[row]], pointers[order[row] + 1]):
            column = place[neighbours[at]]
            while column < row and seen[column] != row:
                seen[column] = row
                counts[column] += 1
                if above[column] < 0:
                    above[column] = row
                column = above[column]
    return above, counts


def _postorder(above: Numbers) -> Numbers:
    """The places in an order that keeps each branch together."""
    parents = above.tolist()
    sizes = [1] * (len(above) + 1)
    for place, parent in enumerate(parents):
        sizes[parent] += sizes[place]
    ends = [*sizes[:-1], len(above)]
    lasts = [0] * len(above)
    for place in reversed(range(len(above))):
        lasts[place] = ends[place] = ends[parents[place]] - 1
        ends[parents[place]] -= sizes[place]
    return np.argsort(lasts)


@njit(cache=True)
def _fronts(
    pointers: Numbers, neighbours: Numbers, order: Numbers, above: Numbers, counts: Numbers
) -> tuple[Numbers, Numbers, Numbers, Numbers]:
    count = len(order)
    firsts = np.zeros(count + 1, np.int64)
    starts = np.zeros(count + 1, np.int64)
    place = order.copy()
    front_of = order.copy()
    fronts = 0
    needed = 0
    for column in range(count):
        place[order[column]] = column
        front_of[column] = fronts
        own = column + 1 - firsts[fronts]
        needed = needed + counts[column]
        if above[column] == column + 1:
            joined = (own + 1) * counts[column + 1] + own * (own + 1) // 2
            if joined <= (1 + _PADDING) * (needed + counts[column + 1]):
                continue
        fronts = fronts + 1
        needed = 0
        firsts[fronts] = column + 1
        starts[fronts] = starts[fronts - 1] + own + counts[column] - 1

    rows = np.zeros(starts[fronts], np.int64)
    parents = np.zeros(fronts, np.int64)
    filled = starts.copy()
    seen = parents.copy()
    for front in range(fronts):
        last = above[firsts[front + 1] - 1]
        parents[front] = front_of[last] if last >= 0 else -1
        seen[front] = -1
    for row in range(count):
        for at in range(pointers[order[row]], pointers[order[row] + 1]):
            front = front_of[min(place[neighbours[at]], row)]
            while 0 <= front <= front_of[row] and seen[front] != row:
                rows[filled[front]] = row
                seen[front] = row
                filled[front] += 1
                front = parents[front]
    return firsts[: fronts + 1], starts[: fronts + 1], rows, parents
