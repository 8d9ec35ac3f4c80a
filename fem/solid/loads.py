"""Loads and gauges: arrays with a row for each of this rank's owned nodes, which add and scale."""

from collections.abc import Callable

import numpy as np

from fem.elements.quadrature import measure
from fem.parallel.arrays import Array, Numbers
from fem.parallel.backend import dolfinx, ufl
from fem.parallel.collectives import global_sum
from fem.solid.domain import Domain, Vector

# Takes points, one row each, to a value or a row of values for each.
type OfPoints = Callable[[Array], Array]


def weight(domain: Domain, unit_weights: Array, direction: OfPoints | Vector) -> Array:
    """The load of each cell's unit weight, acting along a direction."""
    nodal_weights = domain.assemble(domain.per_cell(unit_weights) * domain.test[0] * measure(domain))[:, :1]
    along = direction(domain.points[: domain.owned_nodes]) if callable(direction) else np.array(direction)
    return domain.on_displacements(nodal_weights * along)


def pressure(domain: Domain, surface: str, value: OfPoints | float) -> Array:
    """The load of a pressure on all of a surface, placed or not."""
    field = dolfinx.fem.Function(domain.scalars)
    field.x.array[:] = value(domain.scalars.tabulate_dof_coordinates()) if callable(value) else value
    inward = -ufl.dot(ufl.FacetNormal(domain.mesh), domain.test)
    return domain.assemble(field * inward * domain.ds(surface))


def surface_load(domain: Domain, surface: str, pressure: OfPoints, traction: Vector) -> Array:
    """The load of a pressure and a traction on the placed cells behind a surface."""
    uniform = dolfinx.fem.Constant(domain.mesh, np.array(traction, dtype=float))
    stress = uniform - domain.function(pressure(domain.points)) * ufl.FacetNormal(domain.mesh)
    work = domain.per_cell(domain.placed) * ufl.dot(stress, domain.test)
    return domain.assemble(work * domain.ds(surface))


def surface_gauge(domain: Domain, surface: str, direction: Vector, at: Vector | None) -> Array:
    """A gauge at a point of a surface, or of the mean over its area."""
    weights = domain.probe(surface, at) if at else np.linalg.norm(pressure(domain, surface, 1.0), axis=1)
    return domain.on_displacements(np.outer(weights / global_sum(domain.comm, weights.sum()), direction))


def nodal_gauge(domain: Domain, nodes: Numbers, weights: Array, direction: Vector) -> Array:
    """A gauge that weighs some of the mesh's nodes."""
    listed = domain.owned_source_nodes[:, None] == nodes
    return domain.on_displacements(np.outer(listed @ weights, direction))
