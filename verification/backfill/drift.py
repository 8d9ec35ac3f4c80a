"""A stope with a drift, and the thrust on the drift's end."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

import fem
import meshes
from analytical.pour import straight_pressure
from meshes.mesh.topology import Array
from verification.backfill.shape import Shape, cell_size, lift_tops, require_proportion
from verification.case.inputs import Case, InputError
from verification.case.units import KILONEWTONS


class LengthKeys(NamedTuple):
    """The keys under which a kind of case holds each length. The stope's length is along the drift."""

    stope_length: str = "stope.length"
    stope_width: str = "stope.width"
    fill_height: str = "fill.height"
    drift_height: str = "drift.height"
    drift_width: str = "drift.width"
    distance: str = "drift.distance"


_USUAL_KEYS = LengthKeys()


def stope_with_drift(case: Case, levels: Sequence[float], keys: LengthKeys = _USUAL_KEYS, across: int = 8) -> Shape:
    """Each layer of cells is a lift, and some end at the `levels`, in m. By default, `across` cells span the drift."""
    stope_length, stope_width, fill_height, drift_height, drift_width, distance = map(case.get, keys)
    require_proportion(case, *keys)
    if drift_width > stope_width * (1 + 1e-9):
        raise InputError(
            f"{keys.drift_width} = {drift_width:g}: must be at most {keys.stope_width} for the model, since it opens "
            "in that wall"
        )
    # Far cells are three times as large.
    sides = (stope_length / 3 + distance + drift_height, stope_width / 3 + drift_width, fill_height / 3 + drift_height)
    usual_size = max(min(drift_height, drift_width) / across, cell_size(None, sides, across=1000, most=6000))
    shape = Shape(
        width=stope_length,
        length=stope_width,
        lifts=lift_tops(fill_height, drift_height, *levels),
        size=min(case.get("mesh.size") or usual_size, drift_height / 2, drift_width / 2),
        drift=(drift_height, drift_width, distance),
    )
    return shape.checked().layer_by_layer()


def contact_thrust(solid: fem.Solid, shape: Shape) -> Array:
    """The skeleton's force on the whole end of the drift, in kN, and its moment about the floor, in kN m."""
    assert shape.drift
    *_, distance = shape.drift
    foot = (shape.width / 2 + distance, 0.0, 0.0)
    # Half of the drift is meshed.
    return np.array([2 * solid.contact_force("drift_end")[0], 2 * solid.contact_moment("drift_end", foot)[1]])


def water_thrust(mesh: meshes.Mesh, pressure: Array) -> Array:
    """The same for a pressure at the mesh's nodes, in kPa. It is exact for one that is linear in each cell."""
    faces = mesh.surfaces["drift_end"]
    corners = mesh.points[faces]
    _, widths, heights = np.ptp(corners, axis=1).T
    middles = corners[..., 2].mean(axis=1, keepdims=True)
    forces = (2 * widths * heights / 4)[:, None] * pressure[faces]
    lever_arms = middles + (corners[..., 2] - middles) / 3
    return np.array([forces.sum(), (forces * lever_arms).sum()])


def thrust_summary(thrust: Array, height: float, width: float) -> dict[str, float]:
    """A thrust's force on a drift of this size, and the straight line of pressure that has its force and moment."""
    force, moment = thrust
    top, base = straight_pressure(force / width, moment / width, height)
    return {
        "force": float(force),
        "mean_pressure": float(force / (height * width)),
        "top_pressure": float(top),
        "base_pressure": float(base),
    }


def compare_forces(closed: float, computed: float) -> tuple[bool, str]:
    """Whether a closed form's force is over 1% short of the model's, and a sentence that says how they stand."""
    stated = f"The closed form gives {KILONEWTONS.show(closed, 4)}"
    if abs(closed - computed) <= 0.01 * computed:
        return False, f"{stated}, within 1% of the model."
    unsafe = closed < computed
    return unsafe, f"{stated}, on the {'UNSAFE' if unsafe else 'safe'} side of the model."
