"""The finite-element model of one dike."""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

import fem
import meshes
from verification._dike.case import CURVES, SMALLEST_SHARE, DikeCase, Material
from verification._inputs import InputError
from verification._units import METRES

# Cells over the water's depth: by default, by default between sloping abutments, and at the least.
_ROWS, _ROWS_IN_VALLEY, FEWEST_ROWS = 36, 20, 8
# Past this, the flow through the tighter material is lost in the rounding of the other's heads.
_GREATEST_CONTRAST = 1e10
_RETENTION: dict[str, Any] = {
    "sharp_front": fem.SharpFront,
    "van_genuchten": fem.VanGenuchten,
    "gardner": fem.Gardner,
    "haverkamp": fem.Haverkamp,
}


class Cells(NamedTuple):
    """The cells' height under water, their length over that, and their number across the half width."""

    size: float
    stretch: float
    across: int

    def coarser(self) -> "Cells":
        """Cells twice as large."""
        return Cells(2 * self.size, self.stretch, math.ceil(self.across / 2))


@dataclass(frozen=True, kw_only=True)
class Solution:
    """The flow through the whole dike. The mesh and the fields are of one half, on rank 0."""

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
    shape, material, deep = case.geometry, case.material, depth(case)
    in_valley = shape.abutment_angle < 90
    size = min(case.mesh.size or deep / (_ROWS_IN_VALLEY if in_valley else _ROWS), deep / FEWEST_ROWS)
    # Cells are round where the flow is isotropic, unless that would give a long dike too many or a thin one too few.
    slenderness = shape.length_at(deep / 2) / deep
    isotropic = math.sqrt(material.conductivity / (material.vertical_conductivity or material.conductivity))
    stretch = min(max(isotropic, slenderness / 10), 2 * slenderness)
    # Between vertical abutments nothing varies across the flow.
    return Cells(size, stretch, case.mesh.cells_across or (max(4, round(deep / size / 4)) if in_valley else 1))


def check(case: DikeCase, memory: float) -> None:
    """Refuse a case that cannot be meshed or solved in `memory` bytes, without trying."""
    shape, level, core = case.geometry, case.water.upstream_level, case.core
    lengths = {"water.upstream_level": (level, shape.height)}
    if core:
        lengths["core.height"] = core.height or 0.0, shape.height
        key = "core.base_length" if core.base_length else "core.top_length"
        lengths[key] = core.base_length or core.top_length, shape.length_at(0) / 10
    for key, (length, beside) in lengths.items():
        if 0 < length < (least := SMALLEST_SHARE * beside):
            raise InputError(f"{key} = {length:g}: too small to mesh in this dike; give at least {METRES.show(least)}")
    if case.core and max(abs(x) for x, _ in case.core_outline()) > shape.length_at(0) / SMALLEST_SHARE:
        raise InputError("core.top_length, core.base_length: the core is far longer than the dike; check their units")

    conductivities = {
        f"{table}.{key}": value
        for table, material in case.materials.items()
        for key in ("conductivity", "vertical_conductivity")
        if (value := getattr(material, key))
    }
    low, high = (pick(conductivities, key=conductivities.__getitem__) for pick in (min, max))
    if conductivities[high] > _GREATEST_CONTRAST * conductivities[low] * (1 + 1e-9):
        raise InputError(
            f"{high} = {conductivities[high]:g}: is over {_GREATEST_CONTRAST:g} times {low}, which rounding would "
            "swamp; lower it, since so free a flow loses no head either way"
        )

    size, stretch, across = cells(case)
    rows = depth(case) / size * (1.5 + math.log(4 * shape.height / depth(case)) / 4)
    nodes = rows * (shape.length_at(depth(case) / 2) / stretch + depth(case)) / size * (across + 1)
    if (needed := 0.5e9 + nodes * (8e3 + 400 * min(across, nodes ** (1 / 3)))) > memory:
        raise InputError(
            f"mesh.size = {size:g}: too large a mesh for this machine. Its {nodes:.2g} nodes need about "
            f"{needed / 1e9:.3g} GB of memory, and there are {memory / 1e9:.3g} GB; make the cells larger, "
            "or mesh.cells_across smaller"
        )


def _porous(material: Material) -> fem.Porous:
    constants = material.model_dump(include=set(CURVES[material.retention]))
    level = material.conductivity
    return fem.Porous(
        conductivity=(level, level, material.vertical_conductivity or level),
        retention=_RETENTION[material.retention](**constants),
    )


def solve(case: DikeCase, chosen: Cells) -> Solution:
    """Mesh and solve on all ranks together. Raises `fem.NotConvergedError` if the flow does not settle."""
    comm, shape, water = fem.world(), case.geometry, case.water
    mesh = fem.on_root(
        comm,
        lambda: meshes.dike(
            **shape.model_dump(),
            size=chosen.size,
            stretch=chosen.stretch,
            cells_across=chosen.across,
            waterline=water.upstream_level,
            zones={"core": case.core_outline()} if case.core else None,
        ),
    )
    regions = comm.bcast(mesh and list(mesh.regions))
    materials = {"shell": case.material, "core": case.core}
    levels = {"upstream": water.upstream_level, "downstream": min(water.downstream_level, water.upstream_level)}
    with fem.Seepage(
        mesh,
        materials={name: _porous(each) for name, each in materials.items() if each and name in regions},
        boundaries={name: fem.Reservoir(level) for name, level in levels.items()},
    ) as seepage:
        flow = seepage.steady(max_iterations=case.solver.max_iterations)
        return Solution(
            mesh=mesh,
            fields=seepage.fields(),
            free_surface=seepage.free_surface(),
            discharges={name: 2 * half for name, half in flow.discharge.items() if name != "symmetry"},
            exit_height=min(max(flow.exit_height.get("downstream", 0.0), levels["downstream"]), shape.height),
            mass_balance=flow.mass_balance,
            iterations=flow.iterations,
        )
