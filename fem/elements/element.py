"""The seam for an element: strains from unknowns, and forces from stresses.

A node's unknowns are its displacement, and then three more for each of an element's `extra_unknowns`. The first six
strains and stresses are xx, yy, zz, xy, yz, xz, and shear strains are not doubled. Any others are the element's own.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import ClassVar, NamedTuple, Protocol

from fem.parallel.arrays import Array, Indices, Numbers
from fem.parallel.backend import PETSc, dolfinx
from fem.parallel.partition import Partition


class Cells(NamedTuple):
    """Some of this rank's cells, at their Gauss points.

    Attributes:
        numbers: of the cells on this rank.
        nodes: of each cell, in DOLFINx's order.
        coordinates: in m, of all of this rank's nodes.
        shapes: the shape functions' values, by point and node.
        gradients: theirs, in 1/m, by cell, point, direction and node.
        volumes: that each point of each cell stands for, in m³.
    """

    numbers: Numbers
    nodes: Indices
    coordinates: Array
    shapes: Array
    gradients: Array
    volumes: Array

    def subset(self, rows: Numbers) -> "Cells":
        """Those at some places in this list."""
        return self._replace(
            numbers=self.numbers[rows],
            nodes=self.nodes[rows],
            gradients=self.gradients[rows],
            volumes=self.volumes[rows],
        )


class Operator(Protocol):
    """An element's two maps, on some cells. Nodal arrays have a row for each of this rank's nodes, ghosts included."""

    def strains(self, unknowns: Array, out: Array) -> None:
        """Fill `out` (cell, point, component) with the strain of some nodal unknowns."""

    def add_forces(self, stress: Array, nodal: Array) -> float:
        """Add the internal forces of a stress (cell, point, component), and return the sum of each cell's norms."""


class Elastic(Protocol):
    """What an element may know of a material. Moduli are in kPa."""

    @property
    def bulk_modulus(self) -> float:
        """K."""

    @property
    def shear_modulus(self) -> float:
        """G."""

    def elasticity(self) -> Array:
        """The stress of a unit of each strain."""


class Block(Protocol):
    """The placed cells of one material."""

    @property
    def cells(self) -> Cells:
        """Their geometry."""

    @property
    def operator(self) -> Operator:
        """What the element made of them."""

    @property
    def law(self) -> Elastic:
        """Their material."""


class Element(ABC):
    """How cells deform. Most new elements are a `TabulatedElement`. Two that are equal are assembled together.

    Attributes:
        extra_unknowns: the names of the vectors that each node has beside its displacement. Scale each to a length,
            so that its forces add up with the others in the force ratio.
        averages_volume_change: whether every point has its cell's mean volumetric strain.
    """

    extra_unknowns: ClassVar[tuple[str, ...]] = ()
    averages_volume_change: ClassVar[bool] = False

    @abstractmethod
    def operator(self, cells: Cells, components: int) -> Operator:
        """Its maps on some cells, for a law whose stress has that many `components`."""

    @abstractmethod
    def stiffness(self, partition: Partition, blocks: Sequence[Block]) -> PETSc.Mat:
        """The elastic stiffness of some blocks, which may be none on this rank. All ranks call it together."""

    def supported(self, axes: str) -> list[int]:
        """The unknowns that a support holds at a node, given its directions: "y", "xyz" and so on."""
        return ["xyz".index(axis) for axis in axes]


def moduli(partition: Partition, blocks: Sequence[Block]) -> tuple[dolfinx.fem.Function, dolfinx.fem.Function]:
    """The bulk and the shear modulus in each cell, for a form; zero outside the blocks."""
    bulk = partition.per_cell(0.0)
    shear = partition.per_cell(0.0)
    for block in blocks:
        bulk.x.array[block.cells.numbers] = block.law.bulk_modulus
        shear.x.array[block.cells.numbers] = block.law.shear_modulus
    return bulk, shear


def require_components(element: Element, strains: int, stresses: int) -> None:
    """Refuse a law that does not fit an element."""
    if strains != stresses:
        raise ValueError(f"{type(element).__name__} has {strains} strains, but its law's elasticity has {stresses}")
