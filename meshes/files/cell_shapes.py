"""The shapes that VTK, XDMF and Gmsh have in common: their corners, and what is lost with only those."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from meshes.mesh.shape_functions import reference_nodes
from meshes.mesh.topology import Array, Numbers
from meshes.mesh.vtk_order import WEDGE_AS_HEXAHEDRON

DIMENSIONS = {"vertex": 0, "line": 1, "triangle": 2, "quad": 2, "tetra": 3, "pyramid": 3, "wedge": 3, "hexahedron": 3}
# Each shape as a segment, a square or a cube, of which some corners may be one.
_COLLAPSED = {
    "vertex": [0],
    "line": [0, 1],
    "triangle": [0, 1, 2, 2],
    "quad": [0, 1, 2, 3],
    "tetra": [0, 1, 2, 2, 3, 3, 3, 3],
    "pyramid": [0, 1, 2, 3, 4, 4, 4, 4],
    "wedge": WEDGE_AS_HEXAHEDRON,
    "hexahedron": [0, 1, 2, 3, 4, 5, 6, 7],
}
CORNER_COUNTS = {shape: max(corners) + 1 for shape, corners in _COLLAPSED.items()}
_GAUSS_POINTS = 4
_STEP = 1e-4
# A smaller share of the volume is the rounding of the file's coordinates.
_STRAIGHT = 1e-5

# The weights of all a cell's nodes (place, node), at places given by the weights of its corners (place, corner).
type ShapeFunctions = Callable[[Array], Array]


@dataclass
class Straightening:
    """Takes cells by their corners where only their format knows their shape functions, and adds up what is lost."""

    dimension: int = 2
    count: int = 0
    curved_size: float = 0.0
    straight_size: float = 0.0

    def corners(self, points: Array, cells: Numbers, shape: str, shape_functions: ShapeFunctions) -> Numbers:
        """The cells' corners, which every format lists first."""
        corners = cells[:, : CORNER_COUNTS[shape]]
        if DIMENSIONS[shape] > self.dimension:
            # What came before were the faces of solids.
            self.dimension = DIMENSIONS[shape]
            self.count = 0
            self.curved_size = self.straight_size = 0.0
        if DIMENSIONS[shape] == self.dimension:
            self.count += len(cells)
            self.curved_size += _size(points, cells, shape, shape_functions)
            self.straight_size += _size(points, corners, shape, lambda weights: weights)
        return corners

    def notes(self, dimension: int) -> list[str]:
        """The warning, if any cells of the mesh's own dimension were taken so."""
        if not self.count or dimension != self.dimension:
            return []
        note = f"The file's cells of high order ({self.count:,}) were read by their corners alone"
        loss = 1 - self.straight_size / self.curved_size if self.curved_size else 0.0
        if not abs(loss) > _STRAIGHT:
            return [f"{note}."]
        change = f"{'loses' if loss > 0 else 'adds'} {100 * abs(loss):.2g}%"
        size = "volume" if self.dimension == 3 else "area"
        return [f"{note}, which {change} of their {size}. Mesh with order 2 to keep the curves."]


def _size(points: Array, cells: Numbers, shape: str, shape_functions: ShapeFunctions) -> float:
    """The cells' volume or area, by Gauss's rule on the cube or square that collapses to their shape."""
    dimension = DIMENSIONS[shape]
    abscissae, weights = np.polynomial.legendre.leggauss(_GAUSS_POINTS)
    arms = points[cells] - points[cells[:, :1]]
    steps = _STEP * np.eye(dimension)
    size = 0.0
    for index in map(list, np.ndindex((_GAUSS_POINTS,) * dimension)):
        place = (abscissae[index] + 1) / 2
        ahead = shape_functions(_corner_weights(shape, place + steps))
        behind = shape_functions(_corner_weights(shape, place - steps))
        tangents = (ahead - behind) / (2 * _STEP) @ arms
        jacobians = np.sqrt(np.abs(np.linalg.det(tangents @ tangents.transpose(0, 2, 1))))
        size += float(jacobians.sum() * (weights[index] / 2).prod())
    return size


def _corner_weights(shape: str, places: Array) -> Array:
    """The weights of a shape's corners, at places in the unit square or cube."""
    collapsed = _COLLAPSED[shape]
    cube = reference_nodes("hexahedron")[: len(collapsed), : DIMENSIONS[shape]]
    of_cube = np.where(cube, places[:, None], 1 - places[:, None]).prod(axis=2)
    return np.asarray(of_cube @ np.eye(CORNER_COUNTS[shape])[collapsed])
