"""Laws with a state of their own and with time, against uniaxial answers."""

import math
from dataclasses import replace
from itertools import islice

import numpy as np
import pytest
from pytest import approx

import fem
import meshes
from fem.parallel.checkpoints import Checkpoint, saving_to

ROLLERS = {"left": "x", "front": "y", "bottom": "z"}
ELASTIC = {"youngs_modulus": 1e5, "poisson_ratio": 0.25}
SHEAR_MODULUS = 4e4


def cube(law, **options):
    mesh = meshes.box(lengths=(1, 1, 1), divisions=(2, 1, 2))
    return fem.Solid(mesh, materials={"body": law}, supports=ROLLERS, tolerance=1e-8, **options)


def plastic_strain(pressure):
    """In shear, at a strength of 100 and a hardening of 2e4."""
    return (pressure / math.sqrt(3) - 100) / 2e4


@pytest.fixture
def hardening(seams):
    return seams.Hardening(**ELASTIC, strength=100, hardening=2e4)


def test_a_laws_state_is_kept_from_step_to_step_and_shown_in_the_fields(hardening):
    with cube(hardening) as solid:
        top = solid.gauge("top", (0, 0, -1))
        for pressure in (300, -200, 150):
            assert solid.settle(solid.pressure("top", pressure), reset=False).converged
        fields = solid.fields().in_cells
        # Reloaded past its first strength, but not as far as before, it stays elastic.
        assert fields["hardened"] == approx(plastic_strain(300), rel=1e-5)
        assert set(fields["yield_state"]) == {fem.Yield.SHEAR_PAST}
        assert solid.read(top) == approx(250 / 1e5 + plastic_strain(300) / math.sqrt(3), rel=1e-5)


def test_an_attempt_that_fails_leaves_the_state_as_it_was(hardening):
    with cube(replace(hardening, hardening=0.0)) as solid:
        assert not solid.attempt(solid.pressure("top", 300)).converged
        assert solid.attempt(solid.pressure("top", 150)).converged
        assert not solid.fields().in_cells["hardened"].any()


def test_a_push_takes_back_the_state_of_the_increments_that_it_retries_and_resumes_with_it(hardening, tmp_path):
    def pushed(steps, *, resume):
        checkpoint = Checkpoint(tmp_path, fem.world(), resume=resume, prepare=lambda: None)
        with saving_to(checkpoint), cube(hardening) as solid:
            *_, last = islice(solid.raise_load(solid.pressure("top", 400), up_to=1), steps)
            return last.load_factor, solid.fields().in_cells["hardened"], checkpoint.reused

    reached, hardened, _ = pushed(4, resume=False)
    assert 0 < plastic_strain(400 * reached) < plastic_strain(390)
    assert hardened == approx(plastic_strain(400 * reached), rel=1e-4)
    reached, hardened, reused = pushed(100, resume=True)
    assert (reached, reused) == (1, 4)
    assert hardened == approx(plastic_strain(400), rel=1e-4)


def test_a_change_of_material_keeps_a_state_of_the_same_kind_alone(hardening, seams):
    with cube(hardening) as solid:
        solid.settle(solid.pressure("top", 300))
        solid.become({"body": replace(hardening, strength=120)}, ["body"])
        assert solid.fields().in_cells["hardened"] == approx(plastic_strain(300), rel=1e-5)
        solid.become({"body": seams.Maxwell(**ELASTIC, relaxation_time=1)}, ["body"])
        solid.become({"body": hardening}, ["body"])
        assert solid.fields().in_cells["stress"][:, 2] == approx(300, rel=1e-6)
        assert not solid.fields().in_cells["hardened"].any()


def test_time_passes_for_a_law_only_as_the_solid_advances(seams):
    with cube(seams.Maxwell(**ELASTIC, relaxation_time=50)) as solid:
        top = solid.gauge("top", (0, 0, -1))
        solid.settle(solid.pressure("top", 90))
        assert all(step.converged for step in solid.advance(200, steps=5))
        assert solid.support_forces()["bottom"] == approx([0, 0, -90], abs=1e-4)
        solid.settle(solid.pressure("top", 0), reset=False)
        assert solid.read(top) == approx(90 * 200 / (3 * SHEAR_MODULUS * 50), rel=1e-5)
        assert solid.fields().in_cells["lived"] == approx(200)


def test_each_lift_has_its_own_age(seams):
    mesh = meshes.stope(width=2, lifts=[1, 2], size=1)
    fill = {"fill": seams.Maxwell(**ELASTIC, unit_weight=20, relaxation_time=1e3)}
    rollers = {"symmetry": "y", "left": "x", "right": "x", "floor": "z"}
    with fem.Solid(mesh, materials=fill, supports=rollers, unplaced=["fill"]) as solid:
        assert all(step.converged for step in solid.pour("lift_1", 30, steps=2))
        assert all(step.converged for step in solid.pour("lift_2", 50))
        fields = solid.fields().in_cells
    upper = mesh.points[mesh.cells, 2].mean(axis=1) > 1
    assert fields["born"] == approx(np.where(upper, 30, 0))
    assert fields["lived"] == approx(np.where(upper, 50, 80))


def test_a_law_that_does_not_say_how_it_weakens_is_not_left_at_full_strength_in_silence(hardening):
    assert hardening.weakened(1) == hardening
    with pytest.raises(NotImplementedError, match="Hardening does not say how it is weakened"):
        hardening.weakened(1.5)


def test_a_subclass_of_mohr_coulomb_may_still_override_update_stress_alone():
    class NeverYields(fem.MohrCoulomb):
        def update_stress(self, before, strain, stress, shearing, opening):
            stress[:] = before + strain @ self.elasticity()
            shearing[:] = 0
            opening[:] = 0

    with cube(NeverYields(**ELASTIC, friction_angle=0, cohesion=1)) as solid:
        assert solid.settle(solid.pressure("top", 300), reset=False).converged
        assert solid.read(solid.gauge("top", (0, 0, -1))) == approx(300 / 1e5)
