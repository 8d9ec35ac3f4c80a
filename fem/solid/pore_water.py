"""Pore pressure on a solid's skeleton: the forces of a known one, and the seam for one that is solved with it."""

from collections.abc import Sequence
from typing import Protocol

from fem.linear.solvers import Inverse
from fem.materials.law import Interval
from fem.parallel.arrays import Array, Mask, Numbers
from fem.parallel.backend import PETSc, ufl
from fem.solid.domain import Domain

_EXACT = {"quadrature_degree": 3}


def pressure_work(domain: Domain, pressure: ufl.core.expr.Expr, wetted: Sequence[str]) -> ufl.Form:
    """The work of a pore pressure on the placed cells' skeleton. On `wetted` surfaces it acts from outside too.

    It is integrated exactly, not by each cell's mean. Fill with no effective stress has no strength, so a fluid's
    pressure must balance its weight with nothing left over.
    """
    placed = domain.per_cell(domain.placed)
    within = placed * pressure * ufl.div(domain.test) * ufl.dx(metadata=_EXACT)
    outside = placed * pressure * ufl.dot(domain.test, ufl.FacetNormal(domain.mesh)) * domain.ds(*wetted)
    return within - outside


def pressure_load(domain: Domain, pressure: Array, wetted: Sequence[str] | None) -> Array:
    """The nodal forces of a pore pressure at all of this rank's nodes. With None, every surface is `wetted`."""
    field = domain.function(pressure)
    if wetted is not None:
        return domain.assemble(pressure_work(domain, field, wetted))
    seepage_force = -domain.per_cell(domain.placed) * ufl.dot(ufl.grad(field), domain.test)
    return domain.assemble(seepage_force * ufl.dx(metadata=_EXACT))


class PoreWater(Protocol):
    """Water whose pressure follows from the skeleton's increment, as `fem.coupled` solves it.

    Attributes:
        pressure: what the next increment starts from, in kPa. The array is never changed, only replaced.
    """

    pressure: Array

    @property
    def numbers(self) -> Numbers:
        """A number for each row of `pressure`, the same on any count of ranks."""

    def at_nodes(self) -> Array:
        """The `pressure` at all of the solid's nodes on this rank."""

    def begin_step(self, time: Interval, poured: Array | None) -> bool:
        """Start a step, in which each cell gains the unit weight `poured`. Says whether the `solver` is out of date."""

    def add_force(self, increment: Array, nodal: Array) -> float:
        """Add the internal forces after a trial increment of the skeleton, and return the sum of their norms."""

    def commit(self) -> None:
        """Keep the pressure of the last call to `add_force`."""

    def solver(self, stiffness: PETSc.Mat, free: Array, active: Mask) -> Inverse:
        """What answers for the skeleton's unknowns with the water in balance. It owns the skeleton's stiffness."""

    def destroy(self) -> None:
        """Free its matrices, on all ranks together. A later step builds them for the body as it then is."""
