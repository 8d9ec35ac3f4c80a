import math

import numpy as np
import pytest
from pytest import approx

import fem
import meshes
from verification import Curve, displacement_jump, follow_to_collapse
from verification.failure import criteria
from verification.failure.coalescence import ShearPaths

UCS = 2 * 1000 * math.tan(math.radians(45 + 40 / 2))
DOWN = (0, 0, -1)


def steps(*points, lost=()):
    """Steps from (travel, load factor) pairs, on a body whose elastic travel under the full load is 1."""
    return tuple(
        fem.Step(
            load_factor=load, travel=travel, elastic_travel=load, force_ratio=0, converged=i not in lost, iterations=1
        )
        for i, (travel, load) in enumerate(points)
    )


@pytest.mark.parametrize(
    ("curve", "expected"),
    [
        pytest.param(steps((1, 1), (2, 2), (4, 4)), None, id="elastic"),
        pytest.param(steps((0.5, 0.5), (1, 0.9), (1.9, 0.9)), None, id="plateau too short"),
        pytest.param(steps((0.5, 0.5), (1, 0.9), (2, 0.905)), 0.905, id="plateau"),
        pytest.param(steps((0.5, 0.5), (1, 0.9), (2, 0.95)), None, id="still hardening"),
        pytest.param(steps((1, 0.9), (1.5, 0.7), (2, 0.8)), 0.9, id="softening"),
        pytest.param(steps((1, 0.9), (60, 1.1), (120, 1.15)), 1.15, id="hardening while running away"),
        pytest.param(steps((1, 0.9), (2, 0.9), (4, 0.9), lost=(1, 2)), None, id="plateau that did not converge"),
        pytest.param(steps((1, 0.9), (1.5, 1.4), (2, 0.9), lost=(1,)), 0.9, id="peak that did not converge"),
    ],
)
def test_displacement_jump_on_drawn_curves(curve, expected):
    assert displacement_jump(curve) == expected


@pytest.mark.parametrize(
    ("lost", "jump", "coalescence", "verdict", "criterion"),
    [
        ((), 1.2, 0.9, "failed", "yield_coalescence"),
        ((), 1.2, 1.2, "stable", "displacement_jump"),
        ((), None, None, "stable", None),
        ((1,), None, None, "undecided", None),
    ],
)
def test_the_first_criterion_governs_and_lost_steps_decide_nothing(lost, jump, coalescence, verdict, criterion):
    curve = Curve(steps=steps((1, 0.9), (2, 1.2), lost=lost), displacement_jump=jump, yield_coalescence=coalescence)
    assert (curve.verdict, curve.criterion) == (verdict, criterion)


class Band:
    """Stands in for a solid of one cell, which is a path whenever it shears actively."""

    def last_shear(self):
        return self.gains

    def connects(self, cells, *_):
        return bool(cells.all())


def paths_along(points, marks, lost=()):
    """A step marked + slips at a steady stress, and one marked - sticks and takes up stress."""
    band = Band()
    paths = ShearPaths(band, ("left", "right"), size=1)
    for step, mark in zip(steps(*points, lost=lost), marks, strict=True):
        band.gains = np.array([[10.0], [0.0]] if mark == "+" else [[0.0], [100.0]])
        paths.note(step)
    return paths


@pytest.mark.parametrize(
    ("marks", "lost", "first_band", "coalescence"),
    [
        pytest.param("-+++", (), 0.7, approx(0.76, abs=0.005), id="stays while the travel doubles"),
        pytest.param("-+--", (), 0.7, None, id="closes again"),
        pytest.param("--++", (), 0.72, None, id="has not stayed for long enough"),
        pytest.param("-+++", (1, 2, 3), None, None, id="in steps that did not converge"),
    ],
)
def test_a_path_counts_only_if_it_stays(marks, lost, first_band, coalescence):
    paths = paths_along([(1, 0.7), (1.3, 0.72), (1.6, 0.74), (2, 0.76)], marks, lost)
    assert (paths.first_band, paths.coalescence) == (first_band, coalescence)


def test_the_first_band_decides_nothing():
    curve = Curve(steps=steps((1, 0.7), (2, 1.2)), displacement_jump=1.2, yield_coalescence=None, first_band=0.7)
    assert (curve.verdict, curve.load_factor, curve.verdict_at(1.5)) == ("stable", 1.2, "failed")


def test_an_edge_that_creeps_on_has_jumped_once_a_doubling_gains_a_tenth():
    creeping = steps((1, 1), (2, 1.2), (4, 1.26), (8, 1.3))
    assert displacement_jump(creeping) is None
    assert criteria.edge_jump(creeping[:2]) is None
    assert 1.2 < criteria.edge_jump(creeping[:3]) == criteria.edge_jump(creeping) < 1.26


def test_no_load_is_credited_to_an_edges_creep():
    elastic = [(travel, travel) for travel in (0.58, 0.69, 0.83, 1.0)]
    for gain in (0.0, 0.04, 0.08):
        creep = [(1.2**number, (1 + gain) ** (number * math.log2(1.2))) for number in range(1, 6)]
        assert criteria.edge_jump(steps(*elastic, *creep)) == approx(1.0, abs=0.011)


def test_flow_by_a_set_length_is_a_jump_at_the_load_that_it_was_reached_under():
    curve = steps((1, 1), (4, 1.5), (9, 2))
    assert [criteria.flowed_too_far(curve, farthest) for farthest in (3, 6)] == [approx(1.75), None]


def compress(solid, pressure, height, *, gauged=False):
    solid.settle(solid.weight())
    load = solid.pressure("top", pressure)
    push = solid.push(load, solid.gauge("top", DOWN)) if gauged else solid.raise_load(load)
    return follow_to_collapse(solid, push, band=("left", "right"), size=height)


def appendix_c_column(cells, pressure, *, gauged=False):
    """The material of Zhai 2021, Appendix C, between rough platens.

    Returns the jump, coalescence and the first band, over the known strength.
    """
    rock = fem.MohrCoulomb(
        youngs_modulus=1e5, poisson_ratio=0.3, friction_angle=40, cohesion=1000, tensile_strength=1000, unit_weight=20
    )
    mesh = meshes.box(lengths=(1, 1, 3), divisions=(cells, cells, 3 * cells))
    with fem.Solid(mesh, materials={"body": rock}, supports={"bottom": "xyz", "top": "xy"}) as solid:
        curve = compress(solid, pressure, height=3, gauged=gauged)
    return [factor * pressure / UCS for factor in (curve.displacement_jump, curve.yield_coalescence, curve.first_band)]


# The pressures only shift where the steps fall.
COLUMNS = [(cells, pressure) for cells in (3, 4, 6) for pressure in (3000, 4000, 5500)]


@pytest.mark.parametrize(("cells", "pressure"), COLUMNS)
def test_both_criteria_find_the_strength_of_the_appendix_c_column(cells, pressure):
    jump, coalescence, first_band = appendix_c_column(cells, pressure)
    assert (jump, coalescence) == approx((1, 1), abs=0.02)
    assert 0.95 <= first_band <= coalescence <= jump


def test_the_next_lower_threshold_would_find_a_band_in_the_column_too_early(monkeypatch):
    assert criteria.ACTIVE_SHEAR_RATIO == 50
    monkeypatch.setattr(criteria, "ACTIVE_SHEAR_RATIO", 20)
    assert any(appendix_c_column(*column, gauged=True)[2] < 0.95 for column in COLUMNS)


@pytest.mark.parametrize("friction", [10, 38])
def test_confined_rock_yields_everywhere_and_never_fails(friction):
    rock = fem.MohrCoulomb(youngs_modulus=1e5, poisson_ratio=0, friction_angle=friction)
    walls = {"bottom": "z", "left": "x", "right": "x", "front": "y", "back": "y"}
    with fem.Solid(
        meshes.box(lengths=(1, 1, 1), divisions=(2, 2, 2)), materials={"body": rock}, supports=walls
    ) as solid:
        curve = compress(solid, 100, height=1)
        assert (solid.fields().in_cells["yield_state"] & fem.Yield.SHEAR_NOW).all()
    assert (curve.verdict, curve.criterion) == ("stable", None)


def test_a_sliding_block_jumps_at_its_friction_and_never_coalesces():
    rock = fem.MohrCoulomb(youngs_modulus=1e5, poisson_ratio=0.3, friction_angle=40, cohesion=50, unit_weight=20)
    floor = {"bottom": fem.CoulombInterface(friction_angle=20)}
    mesh = meshes.box(lengths=(4, 1, 1), divisions=(8, 2, 2))
    with fem.Solid(mesh, materials={"body": rock}, interfaces=floor) as solid:
        solid.settle(solid.weight())
        push = solid.push(solid.pressure("left", 40), solid.gauge("top", (1, 0, 0), at=(2, 0.5, 1)))
        curve = follow_to_collapse(solid, push, band=("left", "right"), size=1)
    assert curve.displacement_jump == approx(80 * math.tan(math.radians(20)) / 40, rel=1e-3)
    assert (curve.verdict, curve.yield_coalescence) == ("failed", None)
