"""Two unit cubes, one on the other, whose meshes do not match."""

import math
from dataclasses import replace
from itertools import islice

import numpy as np
import pytest
from pytest import approx

import fem
import meshes

UP = (0, 0, 1)
DOWN = (0, 0, -1)
STONE = fem.MohrCoulomb.elastic(youngs_modulus=1e5, poisson_ratio=0, unit_weight=20)
STIFF = {"normal_stiffness": 1e7, "shear_stiffness": 1e6}


def stack(upper=(4, 4, 2), lower=(2, 2, 2), gap=0.0):
    base = meshes.renamed(
        meshes.box(lengths=(1, 1, 1), divisions=lower), {"body": "base", "top": "bed", "bottom": "foot"}
    )
    block = meshes.box(lengths=(1, 1, 1), divisions=upper)
    return meshes.together(base, replace(block, points=block.points + np.array([0, 0, 1 + gap])))


def solid(mesh=None, **law):
    contact = {("bottom", "bed"): fem.CoulombInterface(**{"friction_angle": 30} | STIFF | law)}
    materials = {"base": STONE, "body": STONE}
    return fem.Solid(mesh or stack(), materials=materials, supports={"foot": "xyz"}, interfaces=contact, tolerance=1e-7)


def factors(steps, count):
    taken = list(islice(steps, count))
    assert all(step.converged for step in taken)
    return [step.load_factor for step in taken]


def test_a_uniform_stress_crosses_the_joint_exactly():
    with solid() as bodies:
        assert bodies.settle(bodies.pressure("top", 50), reset=False).converged
        assert bodies.read(bodies.gauge("top", DOWN)) == approx(50 * (2 / 1e5 + 1 / 1e7))
        assert bodies.fields().in_cells["stress"] == approx(np.tile([0, 0, 50, 0, 0, 0], (40, 1)), abs=1e-6)
        assert bodies.contact_force("bottom") == approx([0, 0, -50], abs=1e-6)


def test_unrelated_meshes_pass_on_the_whole_force():
    with solid(stack(upper=(7, 5, 2), lower=(3, 2, 2))) as bodies:
        bodies.settle(bodies.pressure("top", 50))
        assert bodies.fields().in_cells["stress"][:12, 2].mean() == approx(50)


def test_one_body_slides_on_the_other_at_coulombs_limit():
    with solid(adhesion=3) as bodies:
        bodies.settle(bodies.weight() + bodies.pressure("top", 100))
        along = bodies.gauge("bottom", (1, 0, 0))
        assert 50 * factors(bodies.push(50 * along, along), 30)[-1] == approx(120 * math.tan(math.pi / 6) + 3, rel=1e-3)


@pytest.mark.parametrize(("brittle", "left"), [(False, 30.001), (True, 0)])
def test_a_bond_takes_its_tensile_strength_and_then_holds_or_breaks(brittle, left):
    with solid(tensile_strength=30.001, brittle=brittle) as bodies:
        # The weight keeps a loose block down.
        bodies.settle(bodies.weight())
        pull = 40 * np.array(factors(bodies.push(bodies.pressure("top", -40), bodies.gauge("top", UP)), 12))
        assert pull.max() == approx(50, rel=1e-4)
        assert pull[-1] == approx(20 + left, rel=1e-4)
        assert bodies.fields().at_points["contact_pressure"].min() == approx(-left, abs=1e-3)


def test_a_contact_made_later_starts_where_the_bodies_have_settled():
    column = meshes.box(lengths=(1, 1, 2), divisions=(1, 1, 4))
    with fem.Solid(column, materials={"body": STONE}, supports={"bottom": "xyz"}, tolerance=1e-7) as body:
        body.settle(body.weight())
        body.attach({"top": fem.CoulombInterface(friction_angle=0, normal_stiffness=1e10)})
        assert body.contact_force("top") == approx([0, 0, 0])
        # Taking the weight off again now presses on the roof, which carries half of it.
        body.settle(-body.weight())
        assert body.contact_force("top") == approx([0, 0, 20], abs=1e-3)


def test_one_region_can_be_weighed_alone():
    with solid() as bodies:
        assert bodies.weight(region="body").sum(axis=0) == approx([0, 0, -20])


def test_faults_in_a_joint_are_named():
    with pytest.raises(ValueError, match="'bottom' does not lie on 'bed'"):
        solid(stack(gap=0.2))
    cube = meshes.box(lengths=(1, 1, 1), divisions=(1, 1, 1))
    law = fem.CoulombInterface(friction_angle=0)
    with pytest.raises(ValueError, match="share nodes"):
        fem.Solid(cube, materials={"body": STONE}, interfaces={("top", "top"): law})
    with solid() as bodies, pytest.raises(ValueError, match="two interfaces"):
        bodies.attach({"bottom": law})
    with pytest.raises(ValueError, match="two bodies use the name"):
        meshes.together(cube, cube)
