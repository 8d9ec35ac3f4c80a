"""What keeps a pore pressure smooth when there is no time to drain.

The pressure would then oscillate: all through hexahedra, whose displacement is only linear too, and beside a drain in
ten-node tetrahedra. So a step also diffuses the pressure's change over part of a cell, with the skeleton's
compressibility. In one dimension that is exactly lumped storage; the error is of second order.
"""

from itertools import combinations

from fem.parallel.backend import ufl
from fem.solid.domain import Domain


def measure(domain: Domain) -> ufl.Measure:
    """The integral over the cells for `diffusion`: at a hexahedron's corners, as the flow is."""
    if domain.cell_type == "hexahedron":
        return ufl.dx(metadata={"quadrature_rule": "GLL", "quadrature_degree": 1})
    return ufl.dx(metadata={"quadrature_degree": 1})


def diffusion(domain: Domain, gradient: ufl.core.expr.Expr, test: ufl.Argument) -> ufl.core.expr.Expr:
    """The integrand for a gradient of pressure, per unit of compressibility."""
    jacobian = ufl.Jacobian(domain.mesh)
    edges = [jacobian[:, axis] for axis in range(3)]
    share = 1 / 4
    if domain.cell_type != "hexahedron":
        # The lumped mass matrix less the consistent one, over all six edges.
        edges += [first - second for first, second in combinations(edges, 2)]
        share = 1 / 20
    return share * sum(ufl.dot(edge, gradient) * ufl.dot(edge, ufl.grad(test)) for edge in edges)
