"""The finite-element model of a hole: its wall is released in stressed rock, in plane strain."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

import fem
import meshes
from verification.case.inputs import InputError
from verification.problems.hole.case import HoleCase

Array = NDArray[np.float64]
# In radii. The far boundary is held still, which errs by the square of the yielded radius over its own.
FAR = 1000.0
# The far field's forces are huge, so the force ratio must be tiny to say anything of the wall.
TOLERANCE = 1e-10
_RINGS_A_SECTOR = 6


class Excavated(NamedTuple):
    """A quarter of the ground, on every rank. Angles are in degrees, and displacements point inward."""

    mesh: meshes.Mesh
    fields: fem.Fields
    step: fem.Step

    def in_cells(self) -> dict[str, Array]:
        """Each cell's radius and angle, and its radial, hoop and axial stress."""
        x, y, _ = self.mesh.points[self.mesh.cells].mean(axis=1).T
        (xx, yy, zz, xy, *_) = self.fields.in_cells["stress"].T
        turn = 2 * np.arctan2(y, x)
        mean = (xx + yy) / 2
        uneven = (xx - yy) / 2 * np.cos(turn) + xy * np.sin(turn)
        stresses = {"radial_stress": mean + uneven, "hoop_stress": mean - uneven, "axial_stress": zz}
        return {"radius": np.hypot(x, y), "angle": np.degrees(turn / 2), **stresses}

    def at_nodes(self) -> dict[str, Array]:
        """Each node's radius, angle and displacement."""
        (x, y, _) = self.mesh.points.T
        moved = self.fields.at_points["displacement"]
        inward = -(x * moved[:, 0] + y * moved[:, 1]) / np.hypot(x, y)
        return {"radius": np.hypot(x, y), "angle": np.degrees(np.arctan2(y, x)), "displacement": inward}

    def along(self, angle: float, radii: Array) -> dict[str, Array]:
        """The stresses and the displacement at some radii: linear between the values, and straight on beyond them."""
        folded = 90 - abs(90 - angle % 180)
        found = {}
        for table in (self.in_cells(), self.at_nodes()):
            angles, sector = np.unique(table.pop("angle").round(6), return_inverse=True)
            # Each row is one sector, from the wall outward.
            order = np.lexsort((table["radius"], sector)).reshape(len(angles), -1)[:, :: 1 + ("displacement" in table)]
            shares = [np.interp(folded, angles, unit) for unit in np.eye(len(angles))]
            rings = table.pop("radius")[order[0]]
            outer = np.searchsorted(rings, radii).clip(1, len(rings) - 1)
            beyond = (radii - rings[outer]) / (rings[outer] - rings[outer - 1])
            for name, values in table.items():
                line = shares @ values[order]
                found[name] = line[outer] + beyond * (line[outer] - line[outer - 1])
        return found


def mesh(case: HoleCase) -> meshes.Mesh:
    """Thin rings at the wall, and thick ones far away, where little happens."""
    rings = _RINGS_A_SECTOR * case.mesh.sectors
    sectors = case.mesh.sectors
    if fem.memory_needed(2 * rings * sectors, iterative=True) > fem.memory_available(fem.world()):
        raise InputError(f"mesh.sectors = {sectors}: too large a mesh for this machine; give fewer")
    if (case.output.radius or 0) > case.geometry.radius * FAR / 20:
        raise InputError(f"output.radius: too near the model's boundary; give at most {FAR / 20:g} times the hole's")
    spread = np.linspace(0, 1, rings + 1)
    radii = case.geometry.radius * np.exp(spread + (math.log(FAR) - 1) * spread**6)
    return meshes.hole(radii=radii, sectors=sectors, length=case.geometry.radius)


def excavate(case: HoleCase, ground: meshes.Mesh) -> Excavated:
    """Swap the rock in the hole for the pressure on its wall, on all ranks together."""
    given = case.rock.model_dump()
    load = case.load
    rock = fem.MohrCoulomb.elastic(youngs_modulus=given.pop("youngs_modulus"), poisson_ratio=given.pop("poisson_ratio"))
    along_y = load.far_stress if load.far_stress_y is None else load.far_stress_y
    with fem.Solid(
        ground,
        materials={"rock": rock if case.rock.cohesion is None else replace(rock, **given)},
        supports={"x_axis": "y", "y_axis": "x", "near_end": "z", "far_end": "z", "far": "xy"},
        initial_stress=(load.far_stress, along_y, load.far_stress, 0.0, 0.0, 0.0),
        tolerance=TOLERANCE,
    ) as solid:
        step = solid.settle(solid.pressure("wall", load.internal_pressure), reset=False)
        return Excavated(ground, fem.world().bcast(solid.fields()), step)
