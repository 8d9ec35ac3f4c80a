"""Classical collapse loads: two footings, a vertical cut and a slope."""

import math
from dataclasses import replace

import numpy as np

import fem
import meshes
from fem.parallel.arrays import Array
from meshes.shapes.prism import gridded
from verification.failure.criteria import Curve
from verification.failure.push import follow_to_collapse
from verification.reporting.outcome import Progress
from verification.studies.strength_reduction import strength_reduction
from verification.suite.check import Check, Line, Source
from verification.suite.pushing import DOWN, limit_load

_COHESION = 100.0
_PLANE_STRAIN = {"front": "y", "back": "y"}


def _soil(friction_angle: float, unit_weight: float = 0.0) -> fem.MohrCoulomb:
    """K is 200 MPa and G 100 MPa. Flow is associated, and there is no tension cut-off."""
    return fem.MohrCoulomb(
        youngs_modulus=1.8e6 / 7,
        poisson_ratio=2 / 7,
        unit_weight=unit_weight,
        friction_angle=friction_angle,
        dilation_angle=friction_angle,
        cohesion=_COHESION,
        tensile_strength=math.inf,
    )


def _graded(length: float, count: int, ratio: float) -> Array:
    """Distances from 0 to `length` in `count` steps, of which the last is `ratio` times the first."""
    ends = np.concatenate([[0.0], np.cumsum(np.geomspace(1, ratio, count))])
    return np.asarray(length * ends / ends[-1])


def _foundation(inner: float) -> meshes.Mesh:
    """The soil under half of a footing 2 m wide, from x = `inner`, with its finest cells at the footing's edge."""
    cells = 16
    under = 1 - _graded(1 - inner, cells, 40)[::-1]
    beside = 1 + _graded(4, 2 * cells, 80)[1:]
    mesh = gridded(np.concatenate([under, beside]), [0.0, 1.0], -_graded(3, 2 * cells, 60)[::-1])
    top = mesh.surfaces["top"]
    return replace(mesh, surfaces={**mesh.surfaces, "footing": top[mesh.points[top, 0].mean(axis=1) < 1]})


def _prandtl(_: Progress) -> list[Line]:
    """The cells fan out from the footing's edge, where the stress jumps. The ground beyond the fan is held still."""
    flat = gridded(np.linspace(1e-6, 1, 33), [0.0, 1.0], np.linspace(0, np.pi, 65))
    radius, y, angle = flat.points.T
    fan = replace(flat, points=np.column_stack([-radius * np.cos(angle), y, -radius * np.sin(angle)]))
    mesh = meshes.renamed(fan, {"body": "soil", "bottom": "footing", "right": "far", "front": "front", "back": "back"})
    with fem.Solid(
        mesh, materials={"soil": _soil(0)}, supports={"far": "xz", **_PLANE_STRAIN}, tolerance=1e-5
    ) as solid:
        limit = limit_load(solid, solid.pressure("footing", 1.0), solid.gauge("footing", DOWN), scale=4 * _COHESION)
    exact = (2 + math.pi) * _COHESION
    note = "FLAC3D's manual reports an error of 1.7%."
    return [Source("Prandtl 1921").within("Bearing pressure", limit, exact, 0.002, "kPa", note)]


def _cox(_: Progress) -> list[Line]:
    """A thin sector about the axis stands in for axial symmetry. A stiff body on a smooth interface is the punch."""
    inner = 1e-3
    angle = math.radians(2)
    punch = meshes.renamed(
        gridded([inner, 1.0], [0.0, 1.0], [0.0, 1.0]), {"body": "punch", "bottom": "sole", "top": "cap"}
    )
    flat = meshes.together(_foundation(inner), punch)
    radius, azimuth, z = (flat.points * [1, angle, 1]).T
    soil = _soil(20)
    smooth = fem.CoulombInterface(friction_angle=0, normal_stiffness=1e5 * soil.youngs_modulus, shear_stiffness=1e-6)
    with fem.Solid(
        replace(flat, points=np.column_stack([radius * np.cos(azimuth), radius * np.sin(azimuth), z])),
        materials={
            "body": soil,
            "punch": fem.MohrCoulomb.elastic(youngs_modulus=1e5 * soil.youngs_modulus, poisson_ratio=0),
        },
        supports={"left": "xy", "right": "xyz", "bottom": "xyz", "front": "y", "sole": "xy", "cap": "xy"},
        interfaces={("footing", "sole"): smooth, "back": replace(smooth, tensile_strength=math.inf)},
        tolerance=1e-5,
    ) as solid:
        limit = limit_load(solid, solid.pressure("cap", 1.0), solid.gauge("cap", DOWN), scale=10 * _COHESION)
    note = "FLAC3D's manual reports an error of 0.4 to 0.9%."
    source = Source("Cox et al. 1961", "published")
    return [source.within("Bearing pressure over cohesion", limit and limit / _COHESION, 20.1, 0.02, note=note)]


def _cut(_: Progress) -> list[Line]:
    """The cells fan out from the toe, where the slip surface starts. The ground beyond the fan is held still."""
    flat = gridded(np.linspace(0, 1, 33), [0.0, 1.0], _graded(1, 32, 10))
    share, y, z = flat.points.T
    mesh = replace(flat, points=np.column_stack([share * (0.02 + 1.2 * z), y, z]))
    soil = _soil(30, unit_weight=_COHESION)
    supports = {"right": "xz", "bottom": "xz", **_PLANE_STRAIN}
    with fem.Solid(mesh, materials={"body": soil}, supports=supports, tolerance=1e-5) as solid:
        limit = limit_load(solid, solid.weight(), solid.gauge("left", DOWN), scale=5)
    return [Source("Chen 1975", "published").within("Stability number γH/c", limit, 6.69, 0.02)]


def _slope(progress: Progress) -> list[Line]:
    height = 10.0
    weight = 20.0
    soil = replace(_soil(20, unit_weight=weight), dilation_angle=0, cohesion=0.05 * weight * height)
    mesh = meshes.barricade(
        height=height,
        width=2,
        top_length=1.2 * height,
        upstream_angle=90,
        downstream_angle=math.degrees(math.atan(0.5)),
        size=(0.3, 1, 0.5),
    )
    supports = {"upstream": "x", "floor": "xz", "symmetry": "y", "wall": "y"}

    def collapse(weakening: float) -> Curve:
        progress(f"strength divided by {weakening:.3f}")
        with fem.Solid(mesh, materials={"waste_rock": soil.weakened(weakening)}, supports=supports) as solid:
            steps = solid.push(solid.weight(), solid.gauge("downstream", (1, 0, 0)))
            return follow_to_collapse(solid, steps, band=None, size=height)

    source = Source(
        "Griffiths and Lane 1999, example 1",
        "published",
        "no equilibrium once weakened; its displacement jumps here",
        "a slope of 2 to 1 on a firm base, with no dilation",
    )
    factor = strength_reduction(collapse).value
    return [source.between("Safety factor by strength reduction", factor, 1.375, (1.35, 1.4), "1.35 to 1.40")]


CHECKS = [
    Check("prandtl", "Strip footing", _prandtl),
    Check("cox", "Smooth circular footing", _cox),
    Check("vertical-cut", "Vertical cut", _cut),
    Check("slope", "Homogeneous slope", _slope, "comparison"),
]
