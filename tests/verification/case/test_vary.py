"""The range that a search covers."""

import pytest
from pytest import approx

import stopelab
from verification.case.vary import variable


@pytest.fixture(scope="module")
def block():
    rock = {"unit_weight": 20, "youngs_modulus": 1e5, "poisson_ratio": 0.3, "friction_angle": 30, "alpha": 1, "n": 2}
    tables = {
        "mesh": {"box": [1, 1, 1]},
        "materials": {"all": rock},
        "supports": {"z_min": "xyz"},
        "loads": {"z_max": {"pressure": -40}},
        "initial_stress": {"ground_level": 100, "unit_weight": 27},
    }
    return stopelab.load_case({"format": 1, "kind": "model", **tables})


def range_of(case, key, limits=None):
    varied = variable(case, key, limits, usual=None, check=lambda _: None)
    return varied.low, varied.high


@pytest.mark.parametrize(
    ("key", "value", "ends"),
    [
        ("initial_stress.ratio_x", 0, (0, 10)),
        ("initial_stress.ratio_x", 0.5, (0, 10)),
        ("initial_stress.ratio_x", 2.5, (0, 25)),
        ("materials.all.n", 2, (1 + 1 / 32, 20)),
        ("materials.all.poisson_ratio", 0.3, (0, 0.496875)),
        ("loads.z_max.pressure", -40, (-400, -4)),
    ],
)
def test_the_default_range_follows_the_keys_bounds_and_sign(block, key, value, ends):
    assert range_of(block.changed({key: value}), key) == approx(ends)


def test_a_load_may_be_searched_up_to_zero_from_either_side(block):
    assert range_of(block, "loads.z_max.pressure", (-200, 0)) == approx((-200, -2e-4))
    assert range_of(block, "loads.z_max.pressure", (0, 200)) == approx((2e-4, 200))
    with pytest.raises(stopelab.InputError, match=r"reaches materials\.all\.youngs_modulus = 0"):
        range_of(block, "materials.all.youngs_modulus", (0, 1e6))


def test_a_value_of_zero_asks_for_a_range_before_anything_is_solved(smooth):
    with pytest.raises(stopelab.InputError, match=r"--vary interface\.roof_gap: it is 0.*add --range"):
        stopelab.onset(smooth, vary="interface.roof_gap", overrides={"interface.roof_gap": 0})
