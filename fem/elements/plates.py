"""Hexahedra that bend without locking, for regions that are thin beside their cells' length.

A brick that is bent also shears, which a plate does not, and that stiffens it as the square of its slenderness. Here a
cell keeps only the strain that does work on the 18 stress fields of Pian and Tong (1986), in which that shear has no
part. What is left is linear in the nodes' displacements, so each cell has one table and no unknowns of its own.
"""

from dataclasses import dataclass

import numpy as np

from fem.elements.bbar import NODES, POINTS
from fem.elements.element import Cells
from fem.elements.tabulated import FIRST_AXIS, SECOND_AXIS, TabulatedElement, work_factors
from fem.parallel.arrays import Array

_IDENTITY = np.array([1.0, 1.0, 1.0, 0.0, 0.0, 0.0])
_SPHERICAL = np.outer(_IDENTITY, _IDENTITY) / 3
_FIELDS = 18


@dataclass(frozen=True)
class Plate(TabulatedElement):
    """The assumed-stress hexahedron of a material with some Poisson's ratio."""

    poisson_ratio: float

    def strain_table(self, cells: Cells) -> Array:
        """As for every `TabulatedElement`."""
        count = len(cells.nodes)
        compatible = self.compatible_strains(cells)
        stresses = _stress_fields(cells.coordinates[cells.nodes], cells.shapes)
        compliance = (1 + self.poisson_ratio) * np.eye(6) - 3 * self.poisson_ratio * _SPHERICAL
        strains = compliance @ stresses
        work = np.einsum("cp,i,cpif->cfpi", cells.volumes, work_factors(6), stresses)
        work = work.reshape(count, _FIELDS, POINTS * 6)
        flexibility = work @ strains.reshape(count, POINTS * 6, _FIELDS)
        amounts = np.linalg.solve(flexibility, work @ compatible.reshape(count, POINTS * 6, 3 * NODES))
        return np.asarray(strains @ amounts[:, None]).reshape(compatible.shape)


def _stress_fields(corners: Array, shapes: Array) -> Array:
    """The stress (cell, point, component) of each field. A component varies only along the cell's other axes."""
    # DOLFINx numbers a hexahedron's nodes by the bits of their place.
    places = 2.0 * (np.arange(NODES)[:, None] >> np.arange(3) & 1) - 1
    natural = shapes @ places
    axes = np.einsum("na,cnx->cax", places, corners)
    axes /= np.linalg.norm(axes, axis=2, keepdims=True)
    fields = []
    for first, second in zip(FIRST_AXIS, SECOND_AXIS, strict=True):
        forward = axes[:, first, FIRST_AXIS] * axes[:, second, SECOND_AXIS]
        backward = axes[:, second, FIRST_AXIS] * axes[:, first, SECOND_AXIS]
        others = [natural[:, axis] for axis in range(3) if axis not in (first, second)]
        variations = [np.ones(POINTS), *others]
        if first == second:
            variations.append(others[0] * others[1])
        fields += [(forward + backward)[:, None, :] * variation[:, None] for variation in variations]
    return np.stack(fields, axis=-1)
