"""The finite-element model of one dike."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

import fem
import meshes
from verification.problems.dike.case import CURVES, DikeCase, Material

# Cells over the water's depth: by default, by default between sloping abutments, and at the least.
_ROWS = 36
_ROWS_IN_VALLEY = 20
FEWEST_ROWS = 8
_RETENTION: dict[str, type[fem.SharpFront | fem.VanGenuchten | fem.Gardner | fem.Haverkamp]] = {
    "sharp_front": fem.SharpFront,
    "van_genuchten": fem.VanGenuchten,
    "gardner": fem.Gardner,
    "haverkamp": fem.Haverkamp,
}


class Cells(NamedTuple):
    """The cells' height under water, their stretch along the flow, and their number across the half width."""

    size: float
    stretch: float
    across: int

    def coarser(self) -> "Cells":
        """Cells twice as large."""
        return Cells(2 * self.size, self.stretch, math.ceil(self.across / 2))


@dataclass(frozen=True, kw_only=True)
class Solution:
    """The flow through the whole dike. The mesh and the fields are of one half, on rank 0.

    Attributes:
        free_surface: points on it, in m.
        discharges: out through each named surface, in m³/s.
        exit_height: of the top of the seepage face, in m above the base.
        mass_balance: inflow less outflow, over the flow.
    """

    mesh: meshes.Mesh | None
    fields: fem.Fields
    free_surface: NDArray[np.float64]
    discharges: dict[str, float]
    exit_height: float
    mass_balance: float
    iterations: int

    @property
    def discharge(self) -> float:
        """What leaves by the downstream face, in m³/s."""
        return self.discharges["downstream"]


def depth(case: DikeCase) -> float:
    """The height of the wetted section; the whole dike's when the reservoir is empty."""
    return min(case.water.upstream_level, case.geometry.height) or case.geometry.height


def cells(case: DikeCase) -> Cells:
    """The cells that a case asks for, with defaults for the rest."""
    geometry = case.geometry
    material = case.material
    water_depth = depth(case)
    in_valley = geometry.abutment_angle < 90
    size = min(case.mesh.size or water_depth / (_ROWS_IN_VALLEY if in_valley else _ROWS), water_depth / FEWEST_ROWS)
    stretch = math.sqrt(material.conductivity / (material.vertical_conductivity or material.conductivity))
    # Between vertical abutments nothing varies across the flow.
    usual_across = max(4, round(water_depth / size / 4)) if in_valley else 1
    return Cells(size, stretch, case.mesh.cells_across or usual_across)


def _porous(material: Material) -> fem.Porous:
    constants = material.model_dump(include=set(CURVES[material.retention]))
    horizontal = material.conductivity
    return fem.Porous(
        conductivity=(horizontal, horizontal, material.vertical_conductivity or horizontal),
        retention=_RETENTION[material.retention](**constants),
    )


def build_mesh(case: DikeCase, grid: Cells) -> meshes.Mesh | None:
    """Half of the dike, on rank 0."""
    return fem.on_root(
        fem.world(),
        lambda: meshes.dike(
            **case.geometry.model_dump(),
            size=grid.size,
            stretch=grid.stretch,
            cells_across=grid.across,
            waterline=case.water.upstream_level,
            zones={"core": case.core_outline()} if case.core else None,
        ),
    )


def solve(case: DikeCase, grid: Cells) -> Solution:
    """Mesh and solve on all ranks together. Raises `fem.NotConvergedError` if the flow does not settle."""
    comm = fem.world()
    geometry = case.geometry
    water = case.water
    mesh = build_mesh(case, grid)
    regions = comm.bcast(mesh and list(mesh.regions))
    materials = {"shell": case.material, "core": case.core}
    levels = {"upstream": water.upstream_level, "downstream": min(water.downstream_level, water.upstream_level)}
    with fem.Seepage(
        mesh,
        materials={name: _porous(material) for name, material in materials.items() if material and name in regions},
        boundaries={name: fem.Reservoir(level) for name, level in levels.items()},
    ) as seepage:
        flow = seepage.steady(max_iterations=case.solver.max_iterations)
        # Net flows, which are stricter than the solver's sum over nodes where the tailwater eddies behind a core.
        entering = -flow.discharge["upstream"]
        leaving = flow.discharge["downstream"]
        throughflow = max(abs(entering), abs(leaving))
        exit_height = max(flow.exit_height.get("downstream", 0.0), levels["downstream"])
        return Solution(
            mesh=mesh,
            fields=seepage.fields(),
            free_surface=seepage.free_surface(),
            discharges={name: 2 * half for name, half in flow.discharge.items() if name != "symmetry"},
            exit_height=min(exit_height, geometry.height),
            mass_balance=abs(entering - leaving) / throughflow if throughflow else 0.0,
            iterations=flow.iterations,
        )
