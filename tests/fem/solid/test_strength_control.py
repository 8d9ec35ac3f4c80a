"""Weakening a body as it stands, against limits that statics give."""

import itertools
import math

import pytest
from pytest import approx

import fem
import meshes
from fem.parallel import checkpoints

SOIL = fem.MohrCoulomb(youngs_modulus=1e5, poisson_ratio=0.3, friction_angle=30, cohesion=50, unit_weight=20)
ROLLERS = {"bottom": "z", "left": "x", "front": "y"}


def cube(material=SOIL, **options):
    mesh = meshes.box(lengths=(1, 1, 1), divisions=(2, 2, 2))
    return fem.Solid(mesh, materials={"body": material}, **({"supports": ROLLERS} | options))


def weakened(solid, count, **options):
    with solid.weakening(**options) as steps:
        return list(itertools.islice(steps, count))


def unconfined_strength(material):
    return 2 * material.cohesion * math.tan(math.radians(45 + material.friction_angle / 2))


@pytest.mark.parametrize("pressure", [20, 80, 170])
def test_a_column_is_weakened_until_its_strength_is_its_load(pressure):
    with cube() as solid:
        solid.settle(solid.pressure("top", pressure))
        steps = weakened(solid, 12)
    assert all(step.converged for step in steps)
    assert unconfined_strength(SOIL.weakened(steps[-1].load_factor)) == approx(pressure, rel=1e-3)
    assert steps[-1].load_factor == approx(max(step.load_factor for step in steps), rel=1e-3)
    assert steps[-1].travel > 2 * steps[0].travel


def test_a_contact_loses_its_friction_and_its_adhesion_together():
    rock = fem.MohrCoulomb.elastic(youngs_modulus=1e5, poisson_ratio=0.0, unit_weight=20)
    floor = {"bottom": fem.CoulombInterface(friction_angle=20, adhesion=1)}
    with cube(rock, supports={"front": "y"}, interfaces=floor) as solid:
        solid.settle(solid.weight((0.2, 0, -1)))
        assert weakened(solid, 14)[-1].load_factor == approx((20 * math.tan(math.radians(20)) + 1) / 4, rel=2e-3)


def test_the_steps_end_at_their_bound_and_there_are_none_without_a_load():
    with cube() as solid:
        assert weakened(solid, 5) == []
        solid.settle(solid.pressure("top", 5))
        assert weakened(solid, 50, up_to=3)[-1].load_factor == approx(3, rel=1e-3)


def test_the_body_is_left_as_it_was_found():
    def pushed(excursion):
        with cube(interfaces={"right": fem.CoulombInterface(friction_angle=20, adhesion=5)}) as solid:
            solid.settle(solid.pressure("top", 100), reset=False)
            weakened(solid, excursion)
            found = {name: array.tolist() for name, array in solid.fields().in_cells.items()}
            steps = list(itertools.islice(solid.raise_load(solid.pressure("top", 100)), 6))
            return found, steps, solid.displacement().tolist(), solid.contact_force("right").tolist()

    assert pushed(8) == pushed(0)


def test_it_resumes_from_a_checkpoint_to_the_last_digit(tmp_path_factory):
    def run(folder, count, *, resume):
        checkpoint = checkpoints.Checkpoint(folder, fem.world(), resume=resume, prepare=lambda: None)
        with checkpoints.saving_to(checkpoint), cube() as solid:
            solid.settle(solid.weight() + solid.pressure("top", 60))
            return weakened(solid, count), checkpoint.reused

    whole, _ = run(tmp_path_factory.mktemp("whole"), 7, resume=False)
    killed = tmp_path_factory.mktemp("killed")
    run(killed, 4, resume=False)
    assert run(killed, 7, resume=True) == (whole, 5)
