"""A PETSc matrix that multiplies NumPy arrays."""

import numpy as np

from fem.parallel.arrays import Array
from fem.parallel.backend import PETSc


class Multiplier:
    """Owns a matrix. Its arguments and results are this rank's parts of vectors, and the results are flat copies."""

    def __init__(self, matrix: PETSc.Mat) -> None:
        self.matrix = matrix
        self._right, self._left = matrix.createVecs()

    def times(self, vector: Array) -> Array:
        """The matrix times a vector."""
        self._right.array[:] = vector.ravel()
        self.matrix.mult(self._right, self._left)
        return np.array(self._left.array_r)

    def transpose_times(self, vector: Array) -> Array:
        """Its transpose times a vector."""
        self._left.array[:] = vector.ravel()
        self.matrix.multTranspose(self._left, self._right)
        return np.array(self._right.array_r)

    def destroy(self) -> None:
        """Free PETSc's objects, on all ranks together."""
        for owned in (self.matrix, self._right, self._left):
            owned.destroy()
