"""An element with more unknowns than displacements: an elastic Cosserat solid."""

import math
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

import fem
import meshes
from fem.parallel.checkpoints import Checkpoint, saving_to

ELASTIC = {"youngs_modulus": 1e5, "poisson_ratio": 0.25}
SHEAR_MODULUS = 4e4
LENGTH = 0.4


def layer_error(seams, mesh):
    """A layer 1 m thick is sheared by 10 kPa. Its base holds the rotation, which stiffens the cells near it."""
    supports = {"bottom": "xyz", "front": "y", "back": "y", "left": "z", "right": "z"}
    options = {"materials": {"body": seams.Micropolar(**ELASTIC)}, "elements": {"body": seams.Cosserat(LENGTH)}}
    with fem.Solid(mesh, supports=supports, tolerance=1e-8, **options) as solid:
        shear = solid.surface_load("top", lambda points: np.zeros(len(points)), (10, 0, 0))
        assert solid.settle(shear, reset=False).converged
        moved = solid.read(solid.gauge("top", (1, 0, 0)))
        turn = solid.fields().at_points["turn"][mesh.points[:, 2] == 1, 1]
    decay = math.sqrt(2) / LENGTH
    assert turn / LENGTH == approx(10 / (2 * SHEAR_MODULUS) * (1 - 1 / math.cosh(decay)), rel=0.01)
    return abs(moved / (10 / SHEAR_MODULUS * (1 - math.tanh(decay) / (2 * decay))) - 1)


def test_a_shear_layer_on_bricks_converges_at_second_order(seams):
    # The finest has enough unknowns for the streamed factor.
    errors = [layer_error(seams, meshes.box(lengths=(1, 1, 1), divisions=(1, 1, up))) for up in (12, 24, 48)]
    assert errors[-1] < 1e-4
    assert np.log2(np.divide(errors[:-1], errors[1:])) == approx(2, abs=0.05)


def test_a_shear_layer_on_tetrahedra(seams, tetrahedra):
    mesh = meshes.quadratic(tetrahedra(meshes.box(lengths=(0.2, 0.2, 1), divisions=(1, 1, 6))))
    assert layer_error(seams, mesh) < 1e-3


def test_it_slides_on_a_plain_body_through_an_interface_and_resumes(seams, tmp_path):
    base = meshes.box(lengths=(2, 1, 1), divisions=(3, 1, 1))
    block = meshes.box(lengths=(1, 1, 0.2), divisions=(2, 1, 1))
    block = replace(block, points=np.add(block.points, [0.5, 0, 1]))
    mesh = meshes.together(base, meshes.renamed(block, {name: f"block_{name}" for name in ("body", *block.surfaces)}))

    def sliding_force(*, resume):
        checkpoint = Checkpoint(tmp_path, fem.world(), resume=resume, prepare=lambda: None)
        with (
            saving_to(checkpoint),
            fem.Solid(
                mesh,
                materials={"body": fem.MohrCoulomb.elastic(**ELASTIC), "block_body": seams.Micropolar(**ELASTIC)},
                elements={"block_body": seams.Cosserat(LENGTH)},
                supports={"bottom": "xyz"},
                interfaces={("block_bottom", "top"): fem.CoulombInterface(friction_angle=20)},
                tolerance=1e-6,
            ) as solid,
        ):
            assert solid.settle(solid.pressure("block_top", 100)).converged
            steps = solid.raise_load(solid.pressure("block_left", 100))
            peak = max(next(steps).load_factor for _ in range(14))
            assert not solid.fields().at_points["turn"][: len(base.points)].any()
            return 20 * peak, checkpoint.reused

    assert sliding_force(resume=False) == approx((100 * math.tan(math.radians(20)), 0), rel=1e-3)
    assert sliding_force(resume=True) == approx((100 * math.tan(math.radians(20)), 15), rel=1e-3)


def test_a_law_and_an_element_that_do_not_fit_are_refused(seams):
    mesh = meshes.box(lengths=(1, 1, 1), divisions=(1, 1, 1))
    plain = {"body": fem.MohrCoulomb.elastic(**ELASTIC)}
    with pytest.raises(ValueError, match="Cosserat has 18 strains, but its law's elasticity has 6"):
        fem.Solid(mesh, materials=plain, elements={"body": seams.Cosserat(1)})
    with pytest.raises(ValueError, match="BBar has 6 strains"):
        fem.Solid(mesh, materials={"body": seams.Micropolar(**ELASTIC)})
    with pytest.raises(ValueError, match="'rock' is not one of the materials' regions: body"):
        fem.Solid(mesh, materials=plain, elements={"rock": seams.Cosserat(1)})
    with pytest.raises(ValueError, match="iterative solver knows displacements alone"):
        fem.Solid(mesh, materials=plain, elements={"body": seams.Cosserat(1)}, linear_solver="iterative")
