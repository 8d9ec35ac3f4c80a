"""The Gauss points of a solid's cells."""

import numpy as np

from fem.elements.element import Cells
from fem.parallel.backend import basix, dolfinx, ufl
from fem.parallel.collectives import on_any_rank
from fem.parallel.forms import at_points
from fem.parallel.partition import Partition

# Eight points in a hexahedron, and four in a tetrahedron.
_DEGREES = {"hexahedron": 3, "tetra10": 2}


def measure(partition: Partition) -> ufl.Measure:
    """The integral over the cells, at those points."""
    return ufl.dx(metadata={"quadrature_degree": _DEGREES[partition.cell_type]})


def tabulate(partition: Partition, scalars: dolfinx.fem.FunctionSpace) -> Cells:
    """All of this rank's cells, with the shape functions of a scalar space on the partition's nodes."""
    mesh = partition.mesh
    count, nodes = partition.cell_nodes.shape
    numbers = np.arange(count, dtype=np.int32)
    points, weights = basix.make_quadrature(mesh.basix_cell(), _DEGREES[partition.cell_type])
    gradients = at_points(ufl.grad(ufl.TestFunction(scalars)), points).eval(mesh, numbers)
    determinants = at_points(ufl.JacobianDeterminant(mesh), points).eval(mesh, numbers)
    volumes = weights * determinants.reshape(count, len(points))
    if on_any_rank(mesh.comm, volumes <= 0):
        raise ValueError("the mesh has inverted cells")
    return Cells(
        numbers=numbers.astype(np.int64),
        nodes=partition.cell_nodes,
        coordinates=partition.points,
        shapes=scalars.element.basix_element.tabulate(0, points)[0, :, :, 0],
        gradients=gradients.reshape(count, len(points), 3, nodes),
        volumes=volumes,
    )
