"""The hole as a kind that solves."""

import pytest
from pytest import approx

import stopelab


def test_the_wall_moves_as_salencon_says(example, tmp_path):
    summary = stopelab.run(example("hole"), out=tmp_path).summary
    assert summary["numerical"]["displacement"] == approx(17.643e-3, rel=2e-3)
    assert summary["numerical"]["plastic_radius"] == approx(summary["closed_form"]["plastic_radius"], rel=0.02)
    assert "computed_hoop" in (tmp_path / "profile.csv").read_text()


@pytest.mark.parametrize("angle", [0, 30, 120, -90])
def test_unequal_stresses_and_a_support_give_kirschs_field_anywhere(example, angle):
    case = example("hole") | {"rock": {"youngs_modulus": 5e6, "poisson_ratio": 0.2}}
    changes = {"load.far_stress_y": 18e3, "load.internal_pressure": 2e3, "geometry.radius": 2.5, "mesh.sectors": 16}
    summary = stopelab.run(case, overrides=changes | {"output": {"radius": 3.5, "angle": angle}}).summary
    for key in ("displacement", "radial_stress", "hoop_stress", "axial_stress"):
        assert summary["numerical"][key] == approx(summary["closed_form"][key], rel=0.01), key


def test_a_point_near_the_far_boundary_is_refused(example):
    with pytest.raises(stopelab.InputError, match=r"output\.radius: too near"):
        stopelab.run(example("hole"), overrides={"output.radius": 500})
