"""A circular hole in elastic and in Mohr-Coulomb rock: Zhai 2021, appendix B."""

import math
from dataclasses import asdict, replace
from functools import partial
from typing import NamedTuple

import numpy as np

import meshes
from analytical import hole as forms
from fem.parallel.arrays import Array
from verification.problems.hole import model
from verification.problems.hole.case import HoleCase
from verification.reporting.outcome import Progress
from verification.suite.cases import case_of
from verification.suite.check import Check, Line, Source
from verification.suite.thesis import flac3d


class WallCell(NamedTuple):
    """The stresses in the cell at the wall, in MPa, and the radius of its centre, in m."""

    radial_stress: float
    hoop_stress: float
    radius: float


HOLE = forms.Hole(radius=1.0, far_stress=30e3, youngs_modulus=7.076e6, poisson_ratio=0.25)
STRENGTH = forms.Strength(cohesion=2170.0, friction_angle=30.0)
# FLAC3D's results, by cell size in m.
TABLE_B_3 = {
    0.4: WallCell(4.849, 21.279, 1.196),
    0.2: WallCell(1.481, 11.819, 1.103),
    0.1: WallCell(0.562, 9.172, 1.051),
    0.05: WallCell(0.221, 8.171, 1.026),
    0.02: WallCell(0.084, 7.767, 1.010),
    0.01: WallCell(0.036, 7.622, 1.005),
}


def hole_case(hole: forms.Hole, strength: forms.Strength | None) -> HoleCase:
    """The closed forms' inputs as a case. With no strength, the rock is elastic."""
    load = {"far_stress": hole.far_stress, "far_stress_y": hole.far_stress_y}
    load["internal_pressure"] = hole.internal_pressure
    rock = {"youngs_modulus": hole.youngs_modulus, "poisson_ratio": hole.poisson_ratio}
    if strength:
        rock |= asdict(strength)
    return case_of(HoleCase, {"geometry.radius": hole.radius, "load": load, "rock": rock})


def _excavate(hole: forms.Hole, strength: forms.Strength | None, radii: Array, sectors: int) -> model.Excavated | None:
    excavated = model.excavate(hole_case(hole, strength), meshes.hole(radii=radii, sectors=sectors))
    return excavated if excavated.step.converged else None


def _exact(hole: forms.Hole, strength: forms.Strength | None, radius: Array | float, angle: Array) -> forms.Field:
    return forms.salencon(hole, strength, radius) if strength else forms.kirsch(hole, radius, angle)


class _Pair(NamedTuple):
    """The model's value at one place, if it has one, and the exact value there."""

    computed: float | None
    exact: float

    @property
    def error(self) -> float | None:
        return None if self.computed is None else self.computed / self.exact - 1


class _WorstPlaces(NamedTuple):
    """Where one mesh errs most: in displacement, in mm, and in hoop stress, in kPa."""

    wall_displacement: _Pair
    wall_stress: _Pair
    cell_stress: _Pair


def _worst(computed: Array, exact: Array | float) -> _Pair:
    """Where two fields differ by the largest share."""
    place = np.argmax(np.abs(computed / exact - 1))
    return _Pair(float(computed[place]), float(np.broadcast_to(exact, computed.shape)[place]))


def _worst_places(hole: forms.Hole, strength: forms.Strength | None, sectors: int) -> _WorstPlaces:
    radii = model.ring_radii(sectors)
    excavated = _excavate(hole, strength, radii, sectors)
    if excavated is None:
        unanswered = _Pair(None, 0.0)
        return _WorstPlaces(unanswered, unanswered, unanswered)
    cells = excavated.in_cells()
    ring = np.searchsorted(radii, cells.radius)
    at_wall = ring == 1
    # A cell's mean is not the value at its centre where the edge of the yielded zone cuts it.
    cut_ring = np.searchsorted(radii, forms.plastic_radius(hole, strength)) if strength else 0
    uncut = ring != cut_ring
    exact_hoop = np.asarray(_exact(hole, strength, cells.radius, cells.angle).hoop_stress)

    nodes = excavated.at_nodes()
    wall = np.unique(excavated.mesh.surfaces["wall"])
    exact_displacement = _exact(hole, strength, 1.0, nodes.angle[wall]).displacement
    return _WorstPlaces(
        wall_displacement=_worst(1e3 * nodes.displacement[wall], 1e3 * exact_displacement),
        wall_stress=_worst(cells.hoop_stress[at_wall], exact_hoop[at_wall]),
        cell_stress=_worst(cells.hoop_stress[uncut], exact_hoop[uncut]),
    )


def _refined(
    hole: forms.Hole, strength: forms.Strength | None, coarsest: int, tolerance: float, _: Progress
) -> list[Line]:
    """The worst places on the finest of three meshes, from the `coarsest` count of sectors; and the errors' order."""
    source = Source("Salençon 1969, with axial yield" if strength else "Kirsch 1898")
    by_mesh = [_worst_places(hole, strength, coarsest * 2**halvings) for halvings in range(3)]

    def at_wall(name: str, unit: str, pairs: list[_Pair]) -> list[Line]:
        return [
            source.within(name.capitalize(), *pairs[-1], tolerance, unit, "At the worst place around the wall."),
            source.order(name, [pair.error for pair in pairs]),
        ]

    note = "But for the ring of cells that the edge of the yielded zone cuts." if strength else ""
    return [
        *at_wall("wall displacement", "mm", [worst.wall_displacement for worst in by_mesh]),
        *at_wall("hoop stress at the wall", "kPa", [worst.wall_stress for worst in by_mesh]),
        source.within("Hoop stress in the worst cell", *by_mesh[-1].cell_stress, tolerance, "kPa", note),
    ]


def _wall_cell(size: float) -> WallCell | None:
    """The thesis's meshes grow by 1.1 a cell. Theirs end at 10 m; ours go on, since our boundary is held still."""
    rings = math.ceil(math.log1p(0.1 * model.FAR / size) / math.log(1.1))
    radii = 1 + size * (1.1 ** np.arange(rings + 1) - 1) / 0.1
    excavated = _excavate(HOLE, STRENGTH, radii, round(math.pi / 2 / size))
    if excavated is None:
        return None
    cells = excavated.in_cells()
    first = np.argmin(cells.radius)
    return WallCell(cells.radial_stress[first] / 1e3, cells.hoop_stress[first] / 1e3, cells.radius[first])


def _table_b_3(progress: Progress) -> list[Line]:
    """Each stress must be as near to the exact one, at its own cell's centre, as FLAC3D's is."""
    lines = []
    for size, published in TABLE_B_3.items():
        progress(f"cells of {size} m")
        computed = _wall_cell(size)
        at_our_cell = forms.salencon(HOLE, STRENGTH, computed.radius if computed else 1)
        at_their_cell = forms.salencon(HOLE, STRENGTH, published.radius)
        for name, stress in {"Radial": "radial_stress", "Hoop": "hoop_stress"}.items():
            exact = getattr(at_our_cell, stress) / 1e3
            their_error = abs(getattr(published, stress) - getattr(at_their_cell, stress) / 1e3)
            lines.append(
                flac3d("Table B.3", setup="the thesis's cells, which end at 10 m there and go on here").between(
                    f"{name} stress, cells of {size:g} m",
                    getattr(computed, stress) if computed else None,
                    getattr(published, stress),
                    (exact - their_error, exact + their_error),
                    f"as near as FLAC3D to the exact {exact:.4g}",
                    "MPa",
                )
            )
    return lines


CHECKS = [
    Check("kirsch/equal", "Elastic hole", partial(_refined, HOLE, None, 10, 0.002)),
    Check(
        "kirsch/unequal",
        "Elastic hole, far stresses of 30 and 20 MPa",
        partial(_refined, replace(HOLE, far_stress_y=20e3), None, 10, 0.002),
    ),
    *(
        Check(
            f"salencon/{angle}",
            f"Mohr-Coulomb hole, dilation {angle}°",
            partial(_refined, HOLE, replace(STRENGTH, dilation_angle=angle), 14, 0.0005),
        )
        for angle in (0, 30)
    ),
    Check("table-b.3", "Mohr-Coulomb hole on the thesis's meshes", _table_b_3, "comparison"),
]
