"""The mesh as plain arrays, which every builder returns and the solver takes."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

MOST_CELLS = 20_000_000


class MeshError(ValueError):
    """A mesh, or its file, that cannot be used. The message names the fault and the remedy."""


@dataclass(frozen=True, kw_only=True, eq=False)
class Mesh:
    """Cells with named regions and surfaces.

    Attributes:
        points: coordinates in m, one row a node.
        cells: node numbers from zero, one row a cell, in meshio's order (for hexahedra, VTK's).
        regions: the cell numbers of each named region.
        surfaces: the node numbers of each named surface, one row a face, by its corners.
        cell_type: the cells' shape, by meshio's name for it.
    """

    points: NDArray[np.float64]
    cells: NDArray[np.int64]
    regions: Mapping[str, NDArray[np.int64]]
    surfaces: Mapping[str, NDArray[np.int64]]
    cell_type: str = "hexahedron"
