"""A barricade's verdict on a mine's own numbers: high fill, the roof, the design's margin, and repeatability."""

import json

import pytest
from pytest import approx

import stopelab
from verification.case.units import ELEVATION, METRES

# At the foot of 30 m of fluid fill. The drift is two cells across, and a push ends as failure starts, for speed.
HIGH_FILL = {
    "format": 1,
    "kind": "barricade",
    "geometry": {"height": 4.5, "width": 4.5, "top_length": 5, "upstream_angle": 35, "downstream_angle": 35},
    "fill": {"height": 30, "unit_weight": 20},
    "waste_rock": {"unit_weight": 20, "youngs_modulus": "60 MPa", "poisson_ratio": 0.3, "friction_angle": 38},
    "interface": {"friction_angle": 30},
    "design": {"safety_factor": 1.5},
    "mesh": {"cells_across": 2},
    "solver": {"first_criterion_only": True},
}
TIGHT = {"interface.roof_gap": 0}


def run(changes, case=HIGH_FILL):
    summary = stopelab.run(case, overrides=changes).summary
    return summary["numerical"], " ".join([summary["headline"], *summary["warnings"]])


@pytest.fixture(scope="module")
def free_crest():
    return run({})


@pytest.fixture(scope="module")
def tight_roof():
    return run(TIGHT)[0]


def test_high_fill_pushes_out_the_crests_edge_and_the_cure_is_named(free_crest):
    found, words = free_crest
    assert (found["verdict"], found["mode"], found["meets_design"]) == ("failed", "edge", False)
    assert found["convergence"]["steps_not_converged"] == 0
    assert "does not meet the required safety factor of 1.5" in words
    assert "interface.roof_gap = 0" in words
    assert "--set mesh.size" not in words


def test_a_longer_top_does_not_change_the_edges_load(free_crest):
    longer, _ = run({"geometry.top_length": 9})
    assert (longer["mode"], longer["load_factor"]) == ("edge", approx(free_crest[0]["load_factor"], rel=0.02))


def test_shotcrete_close_behind_the_edge_does_not_hide_it():
    layer = {"shotcrete": {"height": 1.8, "top_length": 0.3, "cohesion": 1800, "edge_friction": False}}
    short, words = run(layer | {"geometry.top_length": 1.4})
    long, _ = run(layer | {"geometry.top_length": 6})
    assert (short["verdict"], short["mode"]) == ("failed", "edge")
    assert short["load_factor"] == approx(long["load_factor"], rel=0.03)
    assert "too few cells to give way in" in words


def test_cells_that_could_hide_the_edge_are_warned_of():
    _, words = run({"mesh.size": [1.5, 1.2, 1.2], "geometry.top_length": 3})
    assert "coarser than the default" in words


def test_the_nearer_the_roof_the_more_is_carried(free_crest, tight_roof):
    near, words = run({"interface.roof_gap": 0.05})
    far, _ = run({"interface.roof_gap": 1})
    assert far["load_factor"] == approx(free_crest[0]["load_factor"], rel=0.02)
    assert far["load_factor"] < 1 < near["load_factor"] < tight_roof["load_factor"]
    assert (far["gap_closed"], near["gap_closed"] < 1) == (None, True)
    assert "before a gap closes" in words


def test_a_rough_roof_is_given_beside_the_smooth_one(tight_roof):
    rough, words = run({"interface.roof_contact": True})
    assert rough["smooth_roof"]["load_factor"] == tight_roof["load_factor"] < rough["load_factor"]
    assert "rests on the roof's friction" in words
    assert tight_roof["smooth_roof"] is None


def test_a_tight_roof_as_rough_as_the_floor_is_roof_contact():
    short = {"geometry.top_length": 1.5}
    by_angle, _ = run(short | TIGHT | {"interface.roof_friction_angle": 30})
    assert by_angle["load_factor"] == run(short | {"interface.roof_contact": True})[0]["load_factor"]


@pytest.mark.parametrize(
    ("changes", "remedy"),
    [
        ({"interface.roof_gap": 0.1, "interface.roof_contact": True}, "^interface.roof_gap = 0.1: .*leave one"),
        ({"interface.roof_friction_angle": 20}, "^interface.roof_friction_angle: .*add interface.roof_gap"),
        ({"interface.roof_gap": -0.1}, "^interface.roof_gap = -0.1: must be at least 0 m"),
    ],
)
def test_a_roof_that_cannot_be_is_refused(changes, remedy):
    with pytest.raises(stopelab.InputError, match=remedy):
        stopelab.calc(HIGH_FILL, overrides=changes)


def test_where_no_length_is_enough_onset_says_what_is_and_run_confirms_it():
    summary = stopelab.onset(HIGH_FILL, range=(2, 5), overrides={"solver.bracket": 0.08}).summary
    found = summary["numerical"]
    assert (summary["answered"], found["onset"]["value"], found["onset"]["mode"]) == (True, None, "edge")
    assert summary["headline"].startswith("No top length is enough")
    assert "interface.roof_gap = 0" in summary["headline"]
    cured = found["tight_roof"]["onset"]["value"]
    verdicts = [run(TIGHT | {"geometry.top_length": share * cured})[0]["verdict"] for share in (0.9, 1.1)]
    assert verdicts == ["failed", "stable"]


def test_a_toe_that_spreads_on_a_slick_floor_is_named(smooth):
    found, words = run({"interface.friction_angle": 8, "mesh.cells_across": 2}, smooth)
    assert (found["verdict"], found["mode"]) == ("failed", "toe")
    assert "make the floor rougher" in words


def test_onset_with_a_factor_finds_the_size_that_meets_the_design(smooth):
    design = {"design.safety_factor": 1.3, "mesh.size": 1.25}
    summary = stopelab.onset(smooth, factor=1.3, overrides=design).summary
    onset = summary["numerical"]["onset"]
    assert "under 1.3 times the load" in summary["headline"]
    assert summary["closed_form"]["onset"] == summary["closed_form"]["required_top_length"]
    enough, words = run(design | {"geometry.top_length": onset["stable_at"]}, smooth)
    short, _ = run(design | {"geometry.top_length": onset["failed_at"]}, smooth)
    assert (enough["meets_design"], enough["load_factor"]) == (True, approx(1.3, rel=0.01))
    assert (short["meets_design"], short["verdict"]) == (False, "stable")
    assert "It meets the required safety factor of 1.3." in words


@pytest.mark.parametrize("factor", ["0.5", "nan", "1e9"])
def test_a_factor_that_cannot_be_sought_is_refused(cli, smooth, factor):
    status, _, err = cli("onset", smooth, "--factor", factor)
    assert (status, "must be a number from 1 to 50" in err) == (2, True)


@pytest.mark.parametrize(
    ("shown", "text"),
    [
        (METRES.show_at_least(5.341), "5.35 m"),
        (METRES.show_at_most(5.349), "5.34 m"),
        (METRES.show_at_least(0.1 + 0.2), "0.3 m"),
        (METRES.show_at_least(9.991), "10 m"),
        (METRES.show_at_most(-1.231), "-1.24 m"),
        (ELEVATION.show_at_most(3012.349), "3012.34 m"),
    ],
)
def test_sizes_round_to_the_safe_side(shown, text):
    assert shown == text


def test_a_load_at_onset_is_rounded_down(smooth):
    summary = stopelab.onset(smooth, vary="fill.height", overrides={"mesh.size": 1}).summary
    printed = float(summary["table"][0]["value"].removesuffix(" m"))
    assert 0 <= summary["numerical"]["onset"]["value"] - printed < 0.1


def test_a_part_in_a_million_hardly_moves_a_band_that_slips_and_sticks(tight_roof):
    nudged, _ = run(TIGHT | {"waste_rock.friction_angle": 38.000038})
    assert nudged["load_factor"] == approx(tight_roof["load_factor"], rel=0.02)


def test_two_ranks_give_the_same_load_factor_and_mechanism_under_a_roof_gap(python, tmp_path):
    changes = {"interface.roof_gap": 0.02, "geometry.top_length": 3.5}
    serial = stopelab.run(HIGH_FILL, overrides=changes, out=tmp_path / "serial").summary["numerical"]
    done = python("-m", "stopelab", "run", "serial/resolved_case.toml", "--json", ranks=2)
    parallel = json.loads(done.stdout)["numerical"]
    assert parallel["mode"] == serial["mode"]
    for key in ("load_factor", "gap_closed"):
        assert parallel[key] == approx(serial[key], rel=0.02), key
