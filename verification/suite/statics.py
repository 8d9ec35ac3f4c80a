"""Blocks and laboratory samples whose strength follows from statics."""

import math
from dataclasses import replace

import numpy as np
from scipy.spatial.transform import Rotation

import fem
import meshes
from verification.failure.criteria import Curve
from verification.failure.push import follow_to_collapse
from verification.reporting.outcome import Progress
from verification.studies.strength_reduction import strength_reduction
from verification.suite.check import Check, Line, Source
from verification.suite.pushing import DOWN, limit_load

_STATICS = Source("statics")
_TOLERANCE = 1e-3
_ROLLERS = {"left": "x", "front": "y", "bottom": "z"}
_COHESION = 50.0
_FRICTION_ANGLE = 35.0
_DILATION_ANGLE = 12.0
_SLOPE_ANGLE = 15.0
_INTERFACE_ANGLE = 25.0
_ADHESION = 2.0
# The block is 1 m³, so this is both its unit weight and its weight.
_WEIGHT = 20.0
_BASE_AREA = 2.0


def _passive(angle: float) -> float:
    """Rankine's passive coefficient."""
    return math.tan(math.radians(45 + angle / 2)) ** 2


def _sample(tensile_strength: float = 0.0) -> fem.Solid:
    soil = fem.MohrCoulomb(
        youngs_modulus=1e5,
        poisson_ratio=0.3,
        friction_angle=_FRICTION_ANGLE,
        cohesion=_COHESION,
        dilation_angle=_DILATION_ANGLE,
        tensile_strength=tensile_strength,
    )
    mesh = meshes.box(lengths=(1, 1, 2), divisions=(2, 2, 3))
    return fem.Solid(mesh, materials={"body": soil}, supports=_ROLLERS, tolerance=1e-7)


def _uniaxial(_: Progress) -> list[Line]:
    with _sample() as solid:
        crushing = limit_load(solid, solid.pressure("top", 1.0), solid.gauge("top", DOWN), scale=100)
    with _sample(tensile_strength=12.0) as solid:
        pulling = limit_load(solid, solid.pressure("top", -1.0), -solid.gauge("top", DOWN), scale=10)
    unconfined = 2 * _COHESION * _passive(_FRICTION_ANGLE) ** 0.5
    return [
        _STATICS.within("Compressive strength", crushing, unconfined, _TOLERANCE, "kPa"),
        _STATICS.within("Tensile strength", pulling, 12.0, _TOLERANCE, "kPa"),
    ]


def _triaxial(_: Progress) -> list[Line]:
    confinement = 100.0
    passive = _passive(_FRICTION_ANGLE)
    with _sample() as solid:
        solid.settle(np.sum([solid.pressure(side, confinement) for side in ("right", "back", "top")], axis=0))
        down = solid.gauge("top", DOWN)
        outwards = solid.gauge("right", (1, 0, 0)) + solid.gauge("back", (0, 1, 0))
        strains: list[tuple[float, float]] = []
        curve = follow_to_collapse(
            solid,
            solid.push(solid.pressure("top", confinement), down),
            band=None,
            size=2,
            watch=lambda *_: strains.append((solid.read(down) / 2, solid.read(outwards))),
        )
    factor = curve.displacement_jump
    shortening, bulging = np.subtract(strains[-1], strains[-2])
    strength = passive * confinement + 2 * _COHESION * passive**0.5
    return [
        _STATICS.within("Axial stress at failure", factor and confinement * (1 + factor), strength, _TOLERANCE, "kPa"),
        _STATICS.within(
            "Lateral over axial plastic strain", factor and bulging / shortening, _passive(_DILATION_ANGLE), _TOLERANCE
        ),
    ]


def _on_incline(*, on_body: bool, weakening: float = 1.0) -> fem.Solid:
    """A block on rigid rock, or on an elastic slab whose mesh does not match its own."""
    stone = fem.MohrCoulomb.elastic(youngs_modulus=1e6, poisson_ratio=0, unit_weight=_WEIGHT)
    law = fem.CoulombInterface(friction_angle=_INTERFACE_ANGLE, adhesion=_ADHESION).weakened(weakening)
    mesh = meshes.box(lengths=(2, 1, 0.5), divisions=(6, 2, 2))
    if on_body:
        slab = meshes.box(lengths=(3, 2, 0.5), divisions=(5, 3, 2))
        slab = meshes.renamed(slab, {"body": "slab", "top": "bed", "bottom": "base"})
        mesh = meshes.together(mesh, replace(slab, points=slab.points - 0.5))
    return fem.Solid(
        replace(mesh, points=Rotation.from_euler("y", _SLOPE_ANGLE, degrees=True).apply(mesh.points)),
        materials=dict.fromkeys(mesh.regions, stone),
        supports={"base": "xyz"} if on_body else {},
        interfaces={("bottom", "bed") if on_body else "bottom": law},
        tolerance=1e-6,
    )


def _block(_: Progress) -> list[Line]:
    sine = math.sin(math.radians(_SLOPE_ANGLE))
    cosine = math.cos(math.radians(_SLOPE_ANGLE))
    downhill = (cosine, 0.0, -sine)
    resistance = _WEIGHT * cosine * math.tan(math.radians(_INTERFACE_ANGLE)) + _ADHESION * _BASE_AREA
    lines = []
    for on_body, base in ((False, "rigid rock"), (True, "a deformable body")):
        with _on_incline(on_body=on_body) as solid:
            rests = solid.settle(solid.weight(region="body")).converged
            shove = solid.weight(downhill, region="body") / _WEIGHT
            force = limit_load(solid, shove, solid.gauge("left", downhill), scale=_WEIGHT) if rests else None
        lines.append(_STATICS.within(f"Force to slide on {base}", force, resistance - _WEIGHT * sine, _TOLERANCE, "kN"))

    def collapse(weakening: float) -> Curve:
        with _on_incline(on_body=False, weakening=weakening) as solid:
            solid.settle(solid.weight((-sine * cosine, 0.0, -(cosine**2))))
            steps = solid.push(sine * solid.weight(downhill), solid.gauge("left", downhill))
            return follow_to_collapse(solid, steps, band=None, size=1)

    factor = strength_reduction(collapse).value
    return [
        *lines,
        _STATICS.within("Safety factor by strength reduction", factor, resistance / (_WEIGHT * sine), _TOLERANCE),
    ]


CHECKS = [
    Check("uniaxial", "Uniaxial tests", _uniaxial),
    Check("triaxial", "Triaxial test", _triaxial),
    Check("block", "Block on an incline", _block),
]
