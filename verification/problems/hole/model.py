"""The finite-element model of a hole: its wall is released in stressed rock, in plane strain."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

import fem
import meshes
from fem.parallel.arrays import Array
from verification.case.inputs import InputError
from verification.problems.hole.case import HoleCase, Rock

# In radii. The far boundary is held still, which errs by the square of the yielded radius over its own.
FAR = 1000.0
# The far field's forces are huge, so the force ratio must be tiny to say anything of the wall.
TOLERANCE = 1e-10
_RINGS_A_SECTOR = 6


class CellStresses(NamedTuple):
    """Each cell's centre, in m and degrees, and its stresses, in kPa."""

    radius: Array
    angle: Array
    radial_stress: Array
    hoop_stress: Array
    axial_stress: Array


class NodeDisplacements(NamedTuple):
    """Each node's place, in m and degrees, and its inward displacement, in m."""

    radius: Array
    angle: Array
    displacement: Array


class RadialProfile(NamedTuple):
    """The stresses, in kPa, and the inward displacement, in m, at some radii."""

    radial_stress: Array
    hoop_stress: Array
    axial_stress: Array
    displacement: Array


class Excavated(NamedTuple):
    """A quarter of the rock around the hole, on every rank."""

    mesh: meshes.Mesh
    fields: fem.Fields
    step: fem.Step

    def in_cells(self) -> CellStresses:
        """The stresses, in polar axes."""
        x, y, _ = self.mesh.points[self.mesh.cells].mean(axis=1).T
        xx, yy, zz, xy, *_ = self.fields.in_cells["stress"].T
        angle = np.arctan2(y, x)
        mean = (xx + yy) / 2
        deviator = (xx - yy) / 2 * np.cos(2 * angle) + xy * np.sin(2 * angle)
        return CellStresses(np.hypot(x, y), np.degrees(angle), mean + deviator, mean - deviator, zz)

    def at_nodes(self) -> NodeDisplacements:
        """The displacement, in polar axes."""
        x, y, _ = self.mesh.points.T
        displacement = self.fields.at_points["displacement"]
        radius = np.hypot(x, y)
        inward = -(x * displacement[:, 0] + y * displacement[:, 1]) / radius
        return NodeDisplacements(radius, np.degrees(np.arctan2(y, x)), inward)

    def along(self, angle: float, radii: Array) -> RadialProfile:
        """The fields at some radii, in m, on a ray at any angle from the x axis, in degrees."""
        in_quarter = 90 - abs(90 - angle % 180)
        cells = self.in_cells()
        nodes = self.at_nodes()
        stress_on_ray = _interpolator(cells, in_quarter, radii, layers=1)
        displacement_on_ray = _interpolator(nodes, in_quarter, radii, layers=2)
        return RadialProfile(
            radial_stress=stress_on_ray(cells.radial_stress),
            hoop_stress=stress_on_ray(cells.hoop_stress),
            axial_stress=stress_on_ray(cells.axial_stress),
            displacement=displacement_on_ray(nodes.displacement),
        )


def _interpolator(
    grid: CellStresses | NodeDisplacements, angle: float, radii: Array, *, layers: int
) -> Callable[[Array], Array]:
    """From values on a polar grid to those on a ray: linear between the rings, and straight on beyond them.

    The grid repeats in `layers` along the hole, of which one is read.
    """
    grid_angles, sector = np.unique(grid.angle.round(6), return_inverse=True)
    # Each row is one sector, from the wall outward.
    order = np.lexsort((grid.radius, sector)).reshape(len(grid_angles), -1)[:, ::layers]
    sector_weights = np.array([np.interp(angle, grid_angles, unit) for unit in np.eye(len(grid_angles))])
    rings = grid.radius[order[0]]
    outer = np.searchsorted(rings, radii).clip(1, len(rings) - 1)
    past_outer = (radii - rings[outer]) / (rings[outer] - rings[outer - 1])

    def interpolate(values: Array) -> Array:
        by_ring = sector_weights @ values[order]
        return np.asarray(by_ring[outer] + past_outer * (by_ring[outer] - by_ring[outer - 1]))

    return interpolate


def ring_radii(sectors: int) -> Array:
    """The rings of nodes, in radii of the hole: close at the wall, and far apart where little happens."""
    outwards = np.linspace(0, 1, _RINGS_A_SECTOR * sectors + 1)
    return np.exp(outwards + (math.log(FAR) - 1) * outwards**6)


def mesh(case: HoleCase) -> meshes.Mesh:
    """A quarter of the rock, one cell long. Refuses a mesh too large, or an output point too far out."""
    sectors = case.mesh.sectors
    radius = case.geometry.radius
    nodes = 2 * _RINGS_A_SECTOR * sectors**2
    if fem.memory_needed(nodes, iterative=True) > fem.memory_available(fem.world()):
        raise InputError(f"mesh.sectors = {sectors}: too large a mesh for this machine; give fewer")
    if (case.output.radius or 0) > radius * FAR / 20:
        raise InputError(f"output.radius: too near the model's boundary; give at most {FAR / 20:g} times the hole's")
    return meshes.hole(radii=radius * ring_radii(sectors), sectors=sectors, length=radius)


def _material(rock: Rock) -> fem.MohrCoulomb:
    elastic = fem.MohrCoulomb.elastic(youngs_modulus=rock.youngs_modulus, poisson_ratio=rock.poisson_ratio)
    if rock.cohesion is None:
        return elastic
    return replace(elastic, **rock.model_dump(include={"cohesion", "friction_angle", "dilation_angle"}))


def excavate(case: HoleCase, quarter: meshes.Mesh) -> Excavated:
    """Swap the rock in the hole for the pressure on its wall, on all ranks together."""
    load = case.load
    along_y = load.far_stress if load.far_stress_y is None else load.far_stress_y
    with fem.Solid(
        quarter,
        materials={"rock": _material(case.rock)},
        supports={"x_axis": "y", "y_axis": "x", "near_end": "z", "far_end": "z", "far": "xy"},
        initial_stress=(load.far_stress, along_y, load.far_stress, 0.0, 0.0, 0.0),
        tolerance=TOLERANCE,
    ) as solid:
        step = solid.settle(solid.pressure("wall", load.internal_pressure), reset=False)
        return Excavated(quarter, fem.world().bcast(solid.fields()), step)
