"""A stope with a drift, and the thrust on the drift's end."""

from collections.abc import Sequence

import numpy as np

import fem
import meshes
from analytical.pour import straight_pressure
from verification.backfill.section import Array
from verification.backfill.shape import Shape, cell_size, require_proportion, stops_at
from verification.case.inputs import Case, InputError
from verification.case.units import KILONEWTONS

# The keys of the stope's length along the drift, its width and its height, then the drift's height, width and distance.
_KEYS = ("stope.length", "stope.width", "fill.height", "drift.height", "drift.width", "drift.distance")


def shape_of(case: Case, marks: Sequence[float], keys: Sequence[str] = _KEYS, across: int = 8) -> Shape:
    """Each layer of cells is a lift, and some end at the `marks`. By default, `across` cells span the drift."""
    along, wide, height, roof, opening, distance = map(case.get, keys)
    require_proportion(case, *keys)
    if opening > wide * (1 + 1e-9):
        raise InputError(
            f"{keys[4]} = {opening:g}: must be at most {keys[1]} for the model, since it opens in that wall"
        )
    # Far cells are three times as large.
    sides = (along / 3 + distance + roof, wide / 3 + opening, height / 3 + roof)
    size = case.get("mesh.size") or max(min(roof, opening) / across, cell_size(None, sides, across=1000, most=6000))
    lifts = stops_at(height, roof, *marks)
    size = min(size, roof / 2, opening / 2)
    return (
        Shape(width=along, length=wide, lifts=lifts, size=size, drift=(roof, opening, distance))
        .checked()
        .layer_by_layer()
    )


def contact_thrust(solid: fem.Solid, stope: Shape) -> Array:
    """The skeleton's force on the whole end of the drift, in kN, and its moment about the floor."""
    assert stope.drift
    foot = (stope.width / 2 + stope.drift[2], 0.0, 0.0)
    return np.array([2 * solid.contact_force("drift_end")[0], 2 * solid.contact_moment("drift_end", foot)[1]])


def water_thrust(mesh: meshes.Mesh, pressure: Array) -> Array:
    """The same for a pressure at the mesh's nodes, which is exact for one that is linear in each cell."""
    faces = mesh.surfaces["drift_end"]
    corners = mesh.points[faces]
    _, wide, tall = np.ptp(corners, axis=1).T
    middle = corners[..., 2].mean(axis=1, keepdims=True)
    forces = (2 * wide * tall / 4)[:, None] * pressure[faces]
    return np.array([forces.sum(), (forces * (middle + (corners[..., 2] - middle) / 3)).sum()])


def load(thrust: Array, height: float, width: float) -> dict[str, float]:
    """A thrust's force, and the straight line of pressure that has its force and moment."""
    top, base = straight_pressure(thrust[0] / width, thrust[1] / width, height)
    return {
        "force": float(thrust[0]),
        "mean_pressure": float(thrust[0] / (height * width)),
        "top_pressure": float(top),
        "base_pressure": float(base),
    }


def compare(closed: float, computed: float) -> tuple[bool, str]:
    """Whether a closed form's force is over 1% short of the model's, and a sentence that says how they stand."""
    stated = f"The closed form gives {KILONEWTONS.show(closed, 4)}"
    if abs(closed - computed) <= 0.01 * computed:
        return False, f"{stated}, within 1% of the model."
    return closed < computed, f"{stated}, on the {'UNSAFE' if closed < computed else 'safe'} side of the model."
