"""Joining a solid to the seepage solver, so that it consolidates."""

import math
from collections.abc import Iterable, Mapping

from fem.coupled.biot import BiotWater
from fem.materials.law import AnyLaw
from fem.materials.porous import Porous
from fem.parallel.backend import MPI
from fem.seepage.boundaries import Condition, SeepageFace
from fem.solid.solid import Interfaces, Solid
from meshes import Mesh


def saturate(
    solid: Solid,
    mesh: Mesh | None,
    *,
    pores: Mapping[str, Porous],
    boundaries: Mapping[str, Condition],
    water_unit_weight: float = 9.81,
) -> None:
    """Fill a solid's pores with water, which from then on flows by Biot's equations whenever time passes. z is up.

    The solid's unit weights are saturated ones, and its stresses and interfaces are in effective stress. Its fields
    gain `pore_pressure`, in kPa. That starts at zero, and stays so where the body meets cells that are not in place.

    Args:
        solid: on any element, with any stages. An interface between two bodies must be smooth.
        mesh: the solid's own, on rank 0.
        pores: by region. The body stays saturated, so only `conductivity` and `specific_storage`, here of the water
            alone, are used.
        boundaries: by surface, as for `Seepage`; the others are sealed. A seepage face is a drain at zero pressure,
            through which water may enter as well as leave.
        water_unit_weight: in kN/m³.
    """
    if not 0 < water_unit_weight < math.inf:
        raise ValueError("water_unit_weight must be positive")
    solid.join(lambda body: BiotWater(body, mesh, pores, boundaries, water_unit_weight))


class Consolidation(Solid):
    """A `Solid` that is saturated from the start; `saturate` says what that means.

    Args:
        pores: by region, as for `saturate`.
        drains: surfaces at zero pressure; the others are sealed.
        water_unit_weight: in kN/m³.

    The other arguments are those of `Solid`.
    """

    def __init__(
        self,
        mesh: Mesh | None,
        *,
        materials: Mapping[str, AnyLaw],
        pores: Mapping[str, Porous],
        drains: Iterable[str] = (),
        water_unit_weight: float = 9.81,
        supports: Mapping[str, str] | None = None,
        interfaces: Interfaces | None = None,
        unplaced: Iterable[str] = (),
        tolerance: float = 1e-4,
        comm: MPI.Comm | None = None,
    ) -> None:
        super().__init__(
            mesh,
            materials=materials,
            supports=supports,
            interfaces=interfaces,
            unplaced=unplaced,
            tolerance=tolerance,
            comm=comm,
        )
        boundaries = dict.fromkeys(drains, SeepageFace())
        saturate(self, mesh, pores=pores, boundaries=boundaries, water_unit_weight=water_unit_weight)
