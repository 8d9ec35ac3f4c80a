"""A circular hole in elastic and in Mohr-Coulomb rock: Zhai 2021, appendix B."""

import math
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

import meshes
from analytical import hole as forms
from verification.problems.hole import model
from verification.problems.hole.case import HoleCase
from verification.reporting.outcome import Progress
from verification.suite.check import Check, Line, Source
from verification.suite.pushing import Array
from verification.suite.thesis import flac3d

_HOLE = forms.Hole(radius=1.0, far_stress=30e3, youngs_modulus=7.076e6, poisson_ratio=0.25)
_STRENGTH = forms.Strength(cohesion=2170.0, friction_angle=30.0)
# By cell size in m: FLAC3D's radial and hoop stress in the cell at the wall, in MPa, and that cell's radius.
_TABLE_B_3 = {
    0.4: (4.849, 21.279, 1.196),
    0.2: (1.481, 11.819, 1.103),
    0.1: (0.562, 9.172, 1.051),
    0.05: (0.221, 8.171, 1.026),
    0.02: (0.084, 7.767, 1.010),
    0.01: (0.036, 7.622, 1.005),
}


class _Found(NamedTuple):
    """Each cell's centre and stresses, and each wall node's angle and inward displacement. Angles are in degrees."""

    radius: Array
    angle: Array
    radial: Array
    hoop: Array
    wall_angle: Array
    wall_displacement: Array


def _excavate(hole: forms.Hole, strength: forms.Strength | None, radii: Array, sectors: int) -> _Found | None:
    """Release the wall of a hole in stressed rock, in plane strain."""
    load = {"far_stress": hole.far_stress, "far_stress_y": hole.far_stress_y}
    rock = {
        "youngs_modulus": hole.youngs_modulus,
        "poisson_ratio": hole.poisson_ratio,
        **(vars(strength) if strength else {}),
    }
    case = HoleCase.from_mapping({"format": 1, "kind": "hole", "geometry": {"radius": 1}, "load": load, "rock": rock})
    ground = model.excavate(case, meshes.hole(radii=radii, sectors=sectors))
    if not ground.step.converged:
        return None
    cells = ground.in_cells()
    nodes = ground.at_nodes()
    wall = np.unique(ground.mesh.surfaces["wall"])
    in_cells = (cells["radius"], cells["angle"], cells["radial_stress"], cells["hoop_stress"])
    return _Found(*in_cells, nodes["angle"][wall], nodes["displacement"][wall])


def _exact(hole: forms.Hole, strength: forms.Strength | None, radius: Array | float, angle: Array) -> forms.Field:
    return forms.salencon(hole, strength, radius) if strength else forms.kirsch(hole, radius, angle)


def _worst(ours: Array, exact: Any) -> tuple[float, float]:
    """Our value and the exact one, where they differ by the largest share."""
    at = np.argmax(np.abs(ours / exact - 1))
    return float(ours[at]), float(np.broadcast_to(exact, ours.shape)[at])


def _worst_places(hole: forms.Hole, strength: forms.Strength | None, sectors: int) -> list[tuple[float | None, float]]:
    """The wall's displacement in mm, and the hoop stress at the wall and anywhere, on one mesh."""
    # Square cells at the wall, and longer ones far away, where little happens.
    spread = np.linspace(0, 1, 2 * sectors + 1)
    radii = np.exp(math.pi * spread + (math.log(model.FAR) - math.pi) * spread**4)
    found = _excavate(hole, strength, radii, sectors)
    if found is None:
        return [(None, 0.0)] * 3
    ring = np.searchsorted(radii, found.radius)
    # A cell's mean is not the value at its centre where the edge of the yielded zone cuts it.
    smooth = ring != (np.searchsorted(radii, forms.plastic_radius(hole, strength)) if strength else 0)
    hoop = np.asarray(_exact(hole, strength, found.radius, found.angle).hoop_stress)
    return [
        _worst(1e3 * found.wall_displacement, 1e3 * _exact(hole, strength, 1.0, found.wall_angle).displacement),
        *(_worst(found.hoop[cells], hoop[cells]) for cells in (ring == 1, smooth)),
    ]


def _refined(hole: forms.Hole, strength: forms.Strength | None, share: float, _: Progress) -> list[Line]:
    """The worst places on the finest of three meshes, and the order at which the errors at the wall fall."""
    source = Source("Salençon 1969, with axial yield" if strength else "Kirsch 1898")
    moved, at_wall, anywhere = zip(*(_worst_places(hole, strength, sectors) for sectors in (16, 32, 64)), strict=True)
    lines = []
    for name, unit, pairs in (("wall displacement", "mm", moved), ("hoop stress at the wall", "kPa", at_wall)):
        ours, exact = pairs[-1]
        lines.append(source.within(name.capitalize(), ours, exact, share, unit, "At the worst place around the wall."))
        lines.append(source.order(name, [None if ours is None else ours / exact - 1 for ours, exact in pairs]))
    ours, exact = anywhere[-1]
    note = "But for the ring of cells that the edge of the yielded zone cuts." if strength else ""
    return [*lines, source.within("Hoop stress in the worst cell", ours, exact, share, "kPa", note)]


def _table_b_3(progress: Progress) -> list[Line]:
    """The thesis's meshes grow by 1.1 a cell. Theirs end at 10 m; ours go on, since our boundary is held still."""
    lines = []
    for size, (*published, their_radius) in _TABLE_B_3.items():
        progress(f"cells of {size} m")
        count = math.ceil(math.log1p(0.1 * model.FAR / size) / math.log(1.1))
        radii = 1 + size * (1.1 ** np.arange(count + 1) - 1) / 0.1
        found = _excavate(_HOLE, _STRENGTH, radii, round(math.pi / 2 / size))
        first = int(np.argmin(found.radius)) if found else 0
        exact, theirs = (
            forms.salencon(_HOLE, _STRENGTH, at) for at in (found.radius[first] if found else 1, their_radius)
        )
        for name, value in zip(("radial", "hoop"), published, strict=True):
            centre = getattr(exact, f"{name}_stress") / 1e3
            allowed = abs(value - getattr(theirs, f"{name}_stress") / 1e3)
            lines.append(
                flac3d("Table B.3").between(
                    f"{name.capitalize()} stress, cells of {size:g} m",
                    found and getattr(found, name)[first] / 1e3,
                    value,
                    (centre - allowed, centre + allowed),
                    f"as near as FLAC3D to the exact {centre:.4g}",
                    "MPa",
                )
            )
    return lines


CHECKS = [
    Check("kirsch/equal", "Elastic hole", partial(_refined, _HOLE, None, 0.002)),
    Check(
        "kirsch/unequal",
        "Elastic hole, far stresses of 30 and 20 MPa",
        partial(_refined, replace(_HOLE, far_stress_y=20e3), None, 0.002),
    ),
    *(
        Check(
            f"salencon/{angle}",
            f"Mohr-Coulomb hole, dilation {angle}°",
            partial(_refined, _HOLE, replace(_STRENGTH, dilation_angle=angle), 0.005),
        )
        for angle in (0, 30)
    ),
    Check("table-b.3", "Mohr-Coulomb hole on the thesis's meshes", _table_b_3, "comparison"),
]
