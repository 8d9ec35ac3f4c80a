from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from analytical import hole as forms

HOLE = forms.Hole(radius=1, far_stress=30e3, youngs_modulus=7.076e6, poisson_ratio=0.25)
ROCK = forms.Strength(cohesion=2170, friction_angle=30)


def test_the_wall_of_appendix_b():
    both = replace(ROCK, dilation_angle=[0, 30])
    assert forms.kirsch(HOLE, 1).displacement == approx(5.2996e-3, abs=5e-8)
    assert forms.plastic_radius(HOLE, ROCK) == approx(2.1192, abs=5e-5)
    assert forms.yield_pressure(HOLE, ROCK) == approx(13120, abs=5)
    assert forms.salencon(HOLE, both, 1, axial_yield=False).displacement == approx([17.437e-3, 57.819e-3], abs=5e-7)
    assert forms.salencon(HOLE, both, 1).displacement == approx([17.643e-3, 58.985e-3], abs=5e-7)


def test_kirsch_is_in_equilibrium_and_obeys_hooke_under_unequal_stresses():
    hole = replace(HOLE, radius=2, far_stress_y=12e3, internal_pressure=3e3)
    r = 2.7
    angle = 25.0
    step = 1e-4
    here = forms.kirsch(hole, r, angle)

    def slope(name, along_radius):
        offsets = np.array([-step, step])
        ends = (
            forms.kirsch(hole, r + offsets, angle)
            if along_radius
            else forms.kirsch(hole, r, angle + np.degrees(offsets))
        )
        return np.diff(getattr(ends, name))[0] / (2 * step)

    radial = slope("radial_stress", True) + (slope("shear_stress", False) + here.radial_stress - here.hoop_stress) / r
    hoop = slope("shear_stress", True) + (slope("hoop_stress", False) + 2 * here.shear_stress) / r
    assert (radial, hoop) == approx((0, 0), abs=1e-2)

    far = forms.kirsch(hole, 1e7, angle)
    change = [getattr(here, name) - getattr(far, name) for name in ("radial_stress", "hoop_stress", "axial_stress")]
    assert slope("displacement", True) == approx((change[0] - 0.25 * (change[1] + change[2])) / 7.076e6, rel=1e-6)
    assert change[2] == approx(0.25 * (change[0] + change[1]))
    assert forms.kirsch(hole, 2, np.array([0, 90])).hoop_stress == approx([36e3 - 30e3 - 3e3, 90e3 - 12e3 - 3e3])
    assert vars(forms.kirsch(hole, 2, angle)).items() >= {"shear_stress": 0}.items()


@pytest.mark.parametrize("axial_yield", [False, True])
def test_salencon_is_in_equilibrium_and_obeys_the_flow_rule(axial_yield):
    hole = replace(HOLE, radius=2, internal_pressure=500, poisson_ratio=0.2)
    rock = forms.Strength(cohesion=1500, friction_angle=35, dilation_angle=12)
    r = np.linspace(2, 9, 14001)
    field = forms.salencon(hole, rock, r, axial_yield=axial_yield)
    change = np.array([field.radial_stress, field.hoop_stress, field.axial_stress]) - 30e3
    total = np.array([np.gradient(field.displacement, r, edge_order=2), field.displacement / r, 0 * r])
    plastic = total - (1.2 * change - 0.2 * change.sum(axis=0)) / 7.076e6
    dilation = np.tan(np.radians(51)) ** 2
    edge = forms.plastic_radius(hole, rock)

    assert field.radial_stress[0] == approx(500)
    assert np.gradient(r * field.radial_stress, r, edge_order=2) == approx(field.hoop_stress, rel=1e-3)
    assert plastic[0] + dilation * (plastic[1] + plastic[2]) == approx(0, abs=3e-6)
    assert plastic[:, r > edge] == approx(0, abs=3e-6)
    assert np.all(field.axial_stress <= field.hoop_stress + 1e-9) == axial_yield
    assert (plastic[2].max() > 1e-4) == axial_yield


def test_enough_support_leaves_it_elastic():
    held = replace(HOLE, internal_pressure=15e3)
    r = np.array([1, 1.5, 4])
    assert forms.plastic_radius(held, ROCK) == 1
    for name, value in vars(forms.kirsch(held, r)).items():
        assert getattr(forms.salencon(held, ROCK, r), name) == approx(value)


@pytest.mark.parametrize(
    ("hole", "rock", "reason"),
    [
        ({}, {"cohesion": 0}, "collapses"),
        ({"far_stress_y": 1e3}, {}, "must equal"),
        ({"internal_pressure": 5e4}, {}, "outward"),
    ],
)
def test_salencon_refuses_what_it_cannot_solve(hole, rock, reason):
    with pytest.raises(ValueError, match=reason):
        forms.salencon(replace(HOLE, **hole), replace(ROCK, **rock), 1)
