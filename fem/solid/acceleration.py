"""Two ways to speed up iteration with the elastic stiffness.

Each takes the present increment, its residual forces and the elastic correction for them, and proposes the next.
"""

import numpy as np

from fem.parallel.arrays import Array
from fem.parallel.backend import MPI
from fem.parallel.collectives import global_dot, global_sum


class Anderson:
    """Mixes recent iterates to minimise the residual in the elastic energy norm."""

    DEPTH = 10

    def __init__(self, comm: MPI.Comm, like: Array) -> None:
        self._comm = comm
        self._changes = np.zeros((3, self.DEPTH, like.size))
        self._gram = np.zeros((self.DEPTH, self.DEPTH))
        self._last: Array | None = None
        self._count = 0

    def __call__(self, increment: Array, residual: Array, correction: Array) -> Array:
        plain = increment + correction
        present = np.stack([plain.ravel(), residual.ravel(), correction.ravel()])
        last = self._last
        self._last = present
        if last is None:
            return plain
        slot = self._count % self.DEPTH
        self._count += 1
        used = min(self._count, self.DEPTH)
        self._changes[:, slot] = present - last
        targets, forces, corrections = self._changes[:, :used]
        column, right = global_sum(self._comm, [corrections @ forces[slot], corrections @ present[1]])
        self._gram[slot, :used] = column
        self._gram[:used, slot] = column
        scale = np.sqrt(np.abs(self._gram.diagonal()[:used]))
        if not scale.all():
            return plain
        gram = self._gram[:used, :used] / np.outer(scale, scale) + 1e-10 * np.eye(used)
        shares = np.linalg.solve(gram, right / scale) / scale
        return np.asarray(plain - (shares @ targets).reshape(plain.shape))


class Momentum:
    """Lets the body coast, and stops it whenever it runs uphill.

    Non-associated flow can snap from one state to a distant one. Anderson's method only ever lowers the
    residual, so it stalls on the brink; momentum carries the body across.
    """

    INERTIA = 0.8
    # Under 2, the limit of stability for a part that stays elastic.
    STRIDE = 1.5

    def __init__(self, comm: MPI.Comm, like: Array) -> None:
        self._comm = comm
        self._velocity = np.zeros_like(like)

    def __call__(self, increment: Array, residual: Array, correction: Array) -> Array:
        downhill = global_dot(self._comm, residual, self._velocity) > 0
        self._velocity = (self.INERTIA if downhill else 0.0) * self._velocity + self.STRIDE * correction
        return increment + self._velocity
