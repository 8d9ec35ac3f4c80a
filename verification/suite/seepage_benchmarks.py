"""Seepage problems with known answers, each solved at a given resolution."""

import math
from typing import NamedTuple

import numpy as np

import fem
import meshes
from fem.parallel.arrays import Array

TRACY_SIDE = 15.24
_TRACY_ALPHA = 0.328
# Changes to the example dike: vertical faces, and the dike of Zhai 2021, section 4.4, without its levels.
VERTICAL = {"geometry.upstream_angle": 90, "geometry.downstream_angle": 90, "material.conductivity": 1}
LABORATORY = {
    "geometry.height": 0.3,
    "geometry.width": 0.053,
    "geometry.top_length": 0,
    "geometry.upstream_angle": 37,
    "geometry.downstream_angle": 37,
    "material.conductivity": 4.39e-2,
}


def rectangular_dam(length: float, upstream: float, downstream: float) -> dict[str, float]:
    """The changes that make the example dike a full dam with vertical faces. The length and the levels are in m."""
    levels = {"water.upstream_level": upstream, "water.downstream_level": downstream}
    return {**VERTICAL, **levels, "geometry.top_length": length, "geometry.height": upstream}


def tracy_head(points: Array, _time: float = 0.0) -> Array:
    """The steady pressure head, in m, in a cube of Gardner soil that is wetted on its top: Tracy 2006."""
    side = TRACY_SIDE
    alpha = _TRACY_ALPHA
    x, y, z = points.T
    beta = math.sqrt(alpha**2 / 4 + 2 * (math.pi / side) ** 2)
    dry = math.exp(-alpha * side)
    across = np.sin(math.pi * x / side) * np.sin(math.pi * y / side)
    down = np.exp(alpha * (side - z) / 2) * np.sinh(beta * z) / math.sinh(beta * side)
    return np.asarray(np.log(dry + (1 - dry) * across * down) / alpha)


class Tracy(NamedTuple):
    """The pressure head at the cube's centre, and the largest error at any node, in m."""

    centre: float
    largest_error: float


def tracy(divisions: int) -> Tracy:
    """Solve Tracy's cube with an even number of cells along each side."""
    mesh = meshes.box(lengths=(TRACY_SIDE,) * 3, divisions=(divisions,) * 3)
    soil = fem.Porous(conductivity=1e-5, retention=fem.Gardner(alpha=_TRACY_ALPHA))
    dry = fem.Head(lambda points, _: points[:, 2] - TRACY_SIDE)
    faces = dict.fromkeys(mesh.surfaces, dry) | {"top": fem.Head(lambda points, _: tracy_head(points) + TRACY_SIDE)}
    with fem.Seepage(mesh, materials={"body": soil}, boundaries=faces) as seepage:
        seepage.steady()
        heads = _on_every_rank(seepage, "pressure_head")
    centre = np.argmin(np.linalg.norm(mesh.points - TRACY_SIDE / 2, axis=1))
    return Tracy(float(heads[centre]), float(np.abs(heads - tracy_head(mesh.points)).max()))


CELIA_SAND = fem.Porous(
    conductivity=9.44e-5,
    porosity=0.287,
    residual_water_content=0.075,
    retention=fem.Haverkamp(
        saturation_head=1.611e6 ** (1 / 3.96) / 100,
        saturation_exponent=3.96,
        conductivity_head=1.175e6 ** (1 / 4.74) / 100,
        conductivity_exponent=4.74,
    ),
)


class Celia(NamedTuple):
    """After 360 s: the depth at which the pressure head is -0.4 m, and the water that has entered, both in m."""

    front: float
    infiltration: float
    mass_balance: float
    steps: int


def celia(divisions: int, **stepping: float) -> Celia:
    """Wet a 0.4 m column of sand from its top: Celia et al. 1990. `stepping` goes to `Seepage.advance`."""
    height = 0.4
    side = 0.01
    dry = -0.615
    wet = -0.207
    mesh = meshes.box(lengths=(side, side, height), divisions=(1, 1, divisions))
    ends = {"top": fem.Head(height + wet), "bottom": fem.Head(dry)}
    with fem.Seepage(mesh, materials={"body": CELIA_SAND}, boundaries=ends) as seepage:
        seepage.start(lambda points, _: points[:, 2] + dry)
        flows = list(seepage.advance(360.0, **stepping))
        heads = _on_every_rank(seepage, "pressure_head")
    upwards = np.argsort(mesh.points[:, 2])
    front = height - np.interp(-0.4, heads[upwards], mesh.points[upwards, 2])
    infiltration = -flows[-1].volume["top"] / side**2
    return Celia(float(front), infiltration, max(flow.mass_balance for flow in flows), len(flows))


def _on_every_rank(seepage: fem.Seepage, field: str) -> Array:
    return np.asarray(fem.world().bcast(seepage.fields().at_points[field]))
