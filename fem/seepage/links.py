"""One material's cells, as flows along the links between their nodes.

Darcy's law in Kirchhoff's form is -K (grad(potential) + mobility * up). With both interpolated from the nodes, each
link's flow is linear in the nodal values, and what leaves one node enters the other exactly.
"""

import numpy as np

from fem.parallel.arrays import Array, Mask, Numbers
from fem.parallel.collectives import global_sum
from fem.parallel.partition import Partition
from fem.seepage.corner_rule import CornerRule
from fem.seepage.wetness import MOBILITY, POTENTIAL, RESOLVED

# The rows of a table that move water.
DRIVERS = slice(POTENTIAL, RESOLVED + 1)


class Links:
    """The links of some of this rank's cells. Node numbers count within `nodes`.

    The flow along a link is `leaving` times the drivers at its start, less `returning` times those at its end.
    """

    def __init__(
        self,
        partition: Partition,
        rule: CornerRule,
        cells: Numbers,
        conductivity: Array,
        cell_height: float | None = None,
    ) -> None:
        """`cell_height` is the one that the tables are fitted for; by default, the mean of these cells'."""
        self.cells = cells
        self._conductivity = conductivity
        self.nodes, numbers = np.unique(partition.cell_nodes[cells], return_inverse=True)
        self._cell_nodes = numbers.reshape(len(cells), partition.cell_nodes.shape[1])
        gradients, weights, volumes = rule.on(cells)
        self.volumes = self._at_nodes(volumes)

        heights = partition.points[partition.cell_nodes[cells], 2]
        tall = np.ptp(heights, axis=1)
        # The ratio of these two sums is the height of the cells under each node.
        under = volumes * (1e-6 + (heights - heights.min(axis=1, keepdims=True)) / tall[:, None])
        self.spacing = np.array([self._at_nodes(under * tall[:, None]), self._at_nodes(under)])
        summed, count = global_sum(partition.comm, [tall.sum(), len(cells)])
        self.cell_height = cell_height or (float(f"{summed / count:.6g}") if count else np.inf)
        # Cells taller than the mean, for which the tables are fitted, centre less of their flow.
        centred = np.minimum(1.0, self.cell_height / tall)[:, None, None]

        flux = np.einsum("de,cqen->cqdn", conductivity, gradients) * weights[:, :, None, None]
        diffusion = np.einsum("cqdi,cqdj->cij", gradients, flux, optimize=True)
        falling, sources = _upwind(flux[:, :, 2], heights - heights.min(axis=1, keepdims=True) > 1e-9 * tall[:, None])
        central = centred * (flux[:, :, 2].transpose(0, 2, 1) - falling)
        self._join(np.array([diffusion, falling, central]))

        shares = weights / weights.sum(axis=1, keepdims=True)
        self._mean_gradient = np.einsum("cq,cqdn->cdn", shares, gradients)
        self._mean_source = np.einsum("cq,cqn->cn", shares, sources)
        self._mean_central = centred[:, 0] * (shares - self._mean_source)

    def _join(self, matrices: Array) -> None:
        """Add up the cells' matrices, whose columns sum to zero, link by link."""
        first, second = np.triu_indices(matrices.shape[-1], 1)
        first_nodes = self._cell_nodes[:, first]
        second_nodes = self._cell_nodes[:, second]
        forward = -matrices[:, :, second, first]
        backward = -matrices[:, :, first, second]
        forward[POTENTIAL] = backward[POTENTIAL]
        used = ((forward != 0) | (backward != 0)).any(axis=0)
        pairs, link = np.unique(
            (np.minimum(first_nodes, second_nodes) * len(self.nodes) + np.maximum(first_nodes, second_nodes))[used],
            return_inverse=True,
        )
        self.start, self.end = np.divmod(pairs, max(len(self.nodes), 1))

        def by_link(rows: Array) -> Array:
            return np.array([np.bincount(link, row[used], len(pairs)) for row in rows], dtype=float)

        self.leaving = by_link(np.where(first_nodes < second_nodes, forward, backward))
        self.returning = by_link(np.where(first_nodes < second_nodes, backward, forward))
        self.diagonal = np.array([self._at_ends(*pair) for pair in zip(self.leaving, self.returning, strict=True)])

    def _at_nodes(self, at_corners: Array) -> Array:
        return np.bincount(self._cell_nodes.ravel(), at_corners.ravel(), len(self.nodes)).astype(float)

    def _at_ends(self, at_start: Array, at_end: Array) -> Array:
        count = len(self.nodes)
        return np.asarray(np.bincount(self.start, at_start, count) + np.bincount(self.end, at_end, count), dtype=float)

    def terms(self, drivers: Array) -> tuple[Array, Array]:
        """The two parts of each link's flow. Given the drivers' slopes, they are the parts' slopes."""
        return (
            np.einsum("dl,dl->l", self.leaving, drivers[:, self.start]),
            np.einsum("dl,dl->l", self.returning, drivers[:, self.end]),
        )

    def outflow(self, drivers: Array) -> Array:
        """What leaves each node for its neighbours, in m³/s."""
        flow = np.subtract(*self.terms(drivers))
        return self._at_ends(flow, -flow)

    def turnover(self, drivers: Array) -> Array:
        """The size of the terms that `outflow` adds up at each node."""
        sizes = np.abs(self.terms(drivers)).sum(axis=0)
        return self._at_ends(sizes, sizes)

    def velocity(self, drivers: Array) -> Array:
        """Each cell's mean Darcy velocity, in m/s."""
        corners = drivers[:, self._cell_nodes]
        gradient = np.einsum("cdn,cn->cd", self._mean_gradient, corners[POTENTIAL])
        gradient[:, 2] += (self._mean_source * corners[MOBILITY] + self._mean_central * corners[RESOLVED]).sum(axis=1)
        return np.asarray(-gradient @ self._conductivity)


def _upwind(pull: Array, raised: Mask) -> tuple[Array, Array]:
    """The cells' matrices of flow by gravity, and each node's share in feeding it at each corner.

    `pull` (cell, corner, node) is what gravity takes from a node in a full cell. A node that loses water loses it at
    its own mobility, so a dry one loses none; the others get the mixture. A cell's lowest nodes never feed it, which
    keeps still water still.
    """
    feeding = np.where((pull > 0) & raised[:, None, :], pull, 0.0)
    shares = feeding / np.maximum(feeding.sum(axis=2, keepdims=True), np.finfo(float).tiny)
    matrices = np.einsum("cqi,cqj->cij", pull - feeding, shares, optimize=True)
    corners = np.arange(pull.shape[2])
    matrices[:, corners, corners] += feeding.sum(axis=1)
    return matrices, shares
