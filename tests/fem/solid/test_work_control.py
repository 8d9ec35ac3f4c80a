"""Raising a load by its own work, against statics."""

import math
from itertools import islice

import pytest
from pytest import approx

import fem
import meshes

CLAY = fem.MohrCoulomb(youngs_modulus=1e5, poisson_ratio=0.3, friction_angle=0, cohesion=50)
STONE = fem.MohrCoulomb.elastic(youngs_modulus=1e5, poisson_ratio=0.0)
ROLLERS = {"bottom": "z", "left": "x", "front": "y"}


def cube(material, **options):
    return fem.Solid(meshes.box(lengths=(1, 1, 1), divisions=(2, 2, 2)), materials={"body": material}, **options)


@pytest.mark.parametrize("pressure", [40, 90, 5000])
def test_a_column_settles_on_its_strength_whatever_the_load(pressure):
    with cube(CLAY, supports=ROLLERS) as solid:
        steps = list(islice(solid.raise_load(solid.pressure("top", pressure)), 14))
    assert all(step.converged for step in steps)
    assert steps[-1].load_factor * pressure == approx(100, rel=1e-3)
    assert (1.0 in [step.load_factor for step in steps]) == (pressure < 100)


def test_the_steps_end_once_the_load_asked_for_is_held():
    with cube(STONE, supports=ROLLERS) as solid:
        *_, last = solid.raise_load(solid.pressure("top", 100), up_to=1.7)
        assert last.load_factor == 1.7
        assert last.travel == approx(last.elastic_travel) == approx(170 / 1e5)


@pytest.mark.parametrize("pull", [7, 23, 31])
def test_a_step_ends_at_the_peak_of_a_brittle_bond(pull):
    bond = {"bottom": fem.CoulombInterface(friction_angle=30, adhesion=50, tensile_strength=20, brittle=True)}
    # The spring above holds the body once the bond has gone.
    spring = {"top": fem.CoulombInterface(friction_angle=0, normal_stiffness=1.0)}
    with cube(STONE, supports={"left": "x", "front": "y"}, interfaces=bond | spring) as solid:
        steps = list(islice(solid.raise_load(solid.pressure("top", -pull)), 14))
    peak = pull * max(step.load_factor for step in steps if step.converged)
    assert 0.99 * 20 < peak <= 20.001
    assert pull * steps[-1].load_factor < 1


def test_an_interface_takes_load_only_once_its_gap_has_closed():
    roof = {"top": fem.CoulombInterface(friction_angle=0, gap=1e-3)}
    with cube(STONE, supports=ROLLERS, interfaces=roof) as solid:
        solid.settle(solid.pressure("top", -60), reset=False)
        assert (solid.contact_force("top")[2], solid.clearance("top")) == (0, approx(0.4e-3, rel=1e-3))
        solid.settle(solid.pressure("top", -90), reset=False)
        assert (solid.contact_force("top")[2], solid.clearance("top")) == (approx(50, rel=5e-3), 0)


@pytest.mark.parametrize(("friction", "stands"), [(25, False), (35, True)])
def test_props_come_away_only_from_a_block_that_stands_on_its_slope(friction, stands):
    rock = fem.MohrCoulomb.elastic(youngs_modulus=1e5, poisson_ratio=0.3, unit_weight=20)
    mesh = meshes.box(lengths=(4, 1, 1), divisions=(4, 1, 1))
    floor = {"bottom": fem.CoulombInterface(friction_angle=friction)}
    with fem.Solid(mesh, materials={"body": rock}, interfaces=floor) as solid:
        props = solid.prop(solid.weight((math.sin(math.pi / 6), 0, -math.cos(math.pi / 6))))
        *_, last = islice(solid.raise_load(props, up_to=1), 25)
    assert (last.converged, last.load_factor == 1) == (True, stands)
