"""A column that is crushed between rough platens: Zhai 2021, appendix C."""

import math
from typing import TypedDict

import numpy as np
from numpy.typing import NDArray

import fem
import meshes
from verification.failure.push import follow_to_collapse
from verification.reporting import drawing
from verification.reporting.outcome import Progress
from verification.solves.answers import ColumnCurve, Failure, no_equilibrium


class ColumnMaterial(TypedDict):
    """The arguments of a column's `fem.MohrCoulomb`, in kPa, kN/m³ and degrees."""

    youngs_modulus: float
    poisson_ratio: float
    unit_weight: float
    friction_angle: float
    cohesion: float
    tensile_strength: float


def column(_: None, __: Progress, cells: int, material: ColumnMaterial, preload: float) -> ColumnCurve | Failure | None:
    """A column 1 m square and 3 m high, with `cells` a metre, crushed from `preload`, in kPa."""
    mesh = fem.on_root(fem.world(), lambda: meshes.box(lengths=(1, 1, 3), divisions=(cells, cells, 3 * cells)))
    supports = {"bottom": "xyz", "top": "xy"}
    converged = []
    with fem.Solid(mesh, materials={"body": fem.MohrCoulomb(**material)}, supports=supports) as solid:
        if not solid.settle(solid.weight() + solid.pressure("top", preload)).converged:
            return no_equilibrium("the column took its first load")

        def watch(step: fem.Step, active: NDArray[np.bool_], banded: bool) -> None:
            fields = solid.fields({"active_shear": active.astype(np.uint8)})
            if step.converged:
                converged.append((step, fields, banded))

        # A curve's step is a share of the load that is raised, and these are short enough to show yield spreading.
        unit_load = preload / 10
        steps = solid.raise_load(solid.pressure("top", unit_load))
        curve = follow_to_collapse(solid, steps, band=("left", "right"), size=3.0, watch=watch)
    if mesh is None:
        return None
    skin = drawing.skin_of(mesh)
    return ColumnCurve(
        travel=np.array([step.travel for step, _, _ in converged]),
        stress=preload + unit_load * np.array([step.load_factor for step, _, _ in converged]),
        banded=np.array([banded for _, _, banded in converged]),
        coalescence=preload + unit_load * (curve.yield_coalescence or math.nan),
        corners=skin.corners,
        yield_state=np.array([fields.in_cells["yield_state"][skin.owners] for _, fields, _ in converged]),
        active_shear=np.array([fields.in_cells["active_shear"][skin.owners] for _, fields, _ in converged]),
    )
