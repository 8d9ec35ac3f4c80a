"""The operator of an element whose two maps are compiled loops."""

from collections.abc import Callable
from typing import NamedTuple

from fem.elements.element import Cells
from fem.parallel.arrays import Array, Indices


class KernelOperator(NamedTuple):
    """Each kernel takes the cells' gradients, volumes and nodes, and then the arguments of `Operator`'s method."""

    cells: Cells
    strain_kernel: Callable[[Array, Array, Indices, Array, Array], None]
    force_kernel: Callable[[Array, Array, Indices, Array, Array], float]

    def strains(self, unknowns: Array, out: Array) -> None:
        """As for every `Operator`."""
        self.strain_kernel(self.cells.gradients, self.cells.volumes, self.cells.nodes, unknowns, out)

    def add_forces(self, stress: Array, nodal: Array) -> float:
        """As for every `Operator`."""
        return self.force_kernel(self.cells.gradients, self.cells.volumes, self.cells.nodes, stress, nodal)
