"""FLAC3D's values are those published in Zhai 2021, chapter 6 and appendix F."""

import json

import pytest
from pytest import approx

import stopelab
from analytical import barricade as forms
from verification.problems.barricade.closed_form import inputs

COARSE = {"mesh.size": [0.25, 0.8, 0.3]}
# For speed, where the side walls' share does not matter.
NARROW = {"mesh.cells_across": 2}
BRIEF = {"solver.first_criterion_only": True}


def onset_of(case, **options):
    return stopelab.onset(case, **options).summary["numerical"]["onset"]


def run(case, overrides):
    summary = stopelab.run(case, overrides=overrides).summary
    return summary["numerical"], " ".join([summary["headline"], *summary["warnings"]])


@pytest.fixture(scope="module")
def sliding(smooth):
    return stopelab.onset(smooth).summary


@pytest.fixture(scope="module")
def pushed_off(rough):
    return stopelab.onset(rough, overrides=COARSE).summary


def test_global_onset_is_where_flac3d_found_it(sliding):
    onset = sliding["numerical"]["onset"]
    assert 5.3 < onset["value"] < 5.4
    assert onset["failed_at"] <= onset["value"] <= onset["stable_at"] <= 1.011 * onset["failed_at"]
    assert (onset["mode"], onset["criterion"]) == ("global", "displacement_jump")
    assert (onset["displacement_jump"], onset["yield_coalescence"]) == (onset["value"], None)
    assert sliding["closed_form"]["required_top_length"] == approx(5.89, abs=0.005)
    assert sliding["numerical"]["closed_form_unsafe"] is False
    assert sliding["warnings"] == []


def test_halving_the_cells_moves_the_global_onset_under_one_percent(smooth):
    # Under the example's own 12 m, the crest's edge gives way first on the finer cells.
    lower = {"fill.height": 10.5}
    value = onset_of(smooth, overrides=lower)["value"]
    fine = onset_of(smooth, overrides=lower | {"mesh.size": [0.2, 0.4, 0.2]}, range=(0.9955 * value, 1.0045 * value))
    assert fine["mode"] == "global"
    assert fine["value"] == approx(value, rel=0.01)


def test_a_slide_under_higher_fill_warns_of_the_edge_that_finer_cells_show(smooth):
    higher = NARROW | {"fill.height": 14, "geometry.top_length": 6}
    found, words = run(smooth, higher)
    assert found["mode"] == "global"
    assert "it may well give way on finer ones" in words
    assert run(smooth, higher | {"mesh.size": [0.2, 0.4, 0.2]})[0]["mode"] == "edge"


@pytest.mark.slow
def test_a_slope_that_ravels_meanwhile_does_not_rename_the_edge(smooth):
    size = 0.4 / 2.25
    found, _ = run(smooth, {"geometry.top_length": 5.894425009836845, "mesh.size": [size, 2 * size, size]})
    assert (found["verdict"], found["mode"]) == ("failed", "edge")


def test_a_longer_barricade_stands_with_flac3ds_side_wall_coefficient(smooth):
    numerical, _ = run(smooth, {"geometry.top_length": 5.6})
    assert numerical["verdict"] == "stable"
    assert numerical["sidewall_coefficient"] == approx(1.13, rel=0.05)


def test_a_shorter_barricade_slides_when_friction_on_floor_and_walls_runs_out(smooth):
    numerical, _ = run(smooth, {"geometry.top_length": 5.0})
    assert (numerical["verdict"], numerical["mode"]) == ("failed", "global")
    # Given the model's own wall force, eq. 6.6 is exact statics.
    factor = numerical["load_factor"]
    case = inputs(stopelab.load_case(smooth))
    measured = {"top_pressure": factor * 137.2, "base_pressure": factor * 235.2}
    at_collapse = forms.Barricade(**vars(case) | measured | {"sidewall_coefficient": numerical["sidewall_coefficient"]})
    assert forms.global_safety_factor(at_collapse, 5.0) == approx(1, abs=1e-3)


def test_local_failure_reports_both_criteria_and_warns_of_the_mesh(pushed_off):
    onset = pushed_off["numerical"]["onset"]
    assert onset["mode"] == "local"
    assert onset["displacement_jump"] <= onset["yield_coalescence"] == approx(onset["value"], rel=0.01)
    assert all(trial["first_band"] <= trial["load_factor"] for trial in onset["trials"])
    assert any("depends on the mesh" in warning for warning in pushed_off["warnings"])


def test_a_slide_on_coarse_cells_warns_where_finer_ones_may_fail_locally(smooth):
    numerical, words = run(smooth, NARROW | {"geometry.top_length": 3, "interface.friction_angle": 17})
    assert numerical["mode"] == "global"
    assert "Local failure is not far off" in words


def test_an_unsafe_closed_form_is_called_unsafe(rough):
    summary = stopelab.run(rough, overrides={"geometry.top_length": 1.21, "mesh.size": [0.1, 0.8, 0.2]} | BRIEF).summary
    assert summary["closed_form"]["safety_factor"] > 1
    assert (summary["numerical"]["verdict"], summary["numerical"]["closed_form_unsafe"]) == ("failed", True)
    assert "UNSAFE" in summary["comparison"]


@pytest.mark.parametrize(("result", "within"), [("sliding", 1e-5), ("pushed_off", 0.01)])
def test_scaling_every_length_scales_the_onset(request, result, within):
    full = request.getfixturevalue(result)
    case = full["inputs"]
    lengths = {f"geometry.{key}": case["geometry"][key] / 50 for key in ("height", "width", "top_length")}
    lengths |= {"fill.height": case["fill"]["height"] / 50, "mesh.size": [size / 50 for size in case["mesh"]["size"]]}
    assert 50 * onset_of(case, overrides=lengths)["value"] == approx(full["numerical"]["onset"]["value"], rel=within)


@pytest.mark.parametrize(("result", "within"), [("sliding", 0.005), ("pushed_off", 0.02)])
def test_two_ranks_find_the_serial_onset(request, python, smooth, rough, result, within):
    serial = request.getfixturevalue(result)
    case = [smooth] if result == "sliding" else [rough, "--set", f"mesh.size={COARSE['mesh.size']}"]
    done = python("-m", "stopelab", "onset", *case, "--json", ranks=2)
    assert done.returncode == 0, done.stderr
    parallel = json.loads(done.stdout)
    assert parallel["ranks"] == 2
    assert parallel["numerical"]["onset"]["value"] == approx(serial["numerical"]["onset"]["value"], rel=within)


def test_given_pressures_act_as_the_same_hydrostatic_fill(smooth):
    by_height, _ = run(smooth, NARROW)
    by_pressure, words = run(smooth, NARROW | {"fill.top_pressure": 2 * 137.2, "fill.base_pressure": "0.4704 MPa"})
    assert by_pressure["load_factor"] == approx(by_height["load_factor"] / 2, rel=2e-3)
    assert "fill.height and fill.unit_weight are not" in words


@pytest.mark.parametrize(("key", "given"), [("fill.height", 12), ("interface.friction_angle", 15)])
def test_searching_another_input_comes_back_to_the_same_barricade(smooth, sliding, key, given):
    summary = stopelab.onset(
        smooth, vary=key, overrides={"geometry.top_length": sliding["numerical"]["onset"]["value"]}
    ).summary
    assert summary["numerical"]["onset"]["value"] == approx(given, rel=2e-3)
    at_closed_onset = stopelab.calc(summary["inputs"], overrides={key: summary["closed_form"]["onset"]})
    assert at_closed_onset.summary["closed_form"]["safety_factor"] == approx(1, abs=1e-5)


def test_the_design_safety_factor_does_not_hide_the_comparison(smooth):
    summary = stopelab.onset(smooth, overrides={"design.safety_factor": 1.5}).summary
    assert summary["closed_form"]["onset"] == approx(5.89, abs=0.005)
    assert summary["closed_form"]["required_top_length"] > 10


@pytest.mark.parametrize(("limits", "status"), [((6, 9), "always_stable"), (("10 ft", 4), "always_failed")])
def test_a_range_with_no_onset_says_so(smooth, limits, status):
    summary = stopelab.onset(smooth, range=limits, overrides={"mesh.size": 1.25}).summary
    assert (summary["numerical"]["onset"]["status"], summary["numerical"]["onset"]["value"]) == (status, None)
    assert summary["headline"].startswith("No onset in the range")
    assert not summary["answered"]


@pytest.mark.parametrize(
    "overrides",
    [
        pytest.param({"geometry.downstream_angle": 39}, id="steeper than the friction angle"),
        pytest.param({"geometry.downstream_angle": 80, "waste_rock.cohesion": 1}, id="too little cohesion"),
        pytest.param({"interface.friction_angle": 3}, id="spreads on a slick floor"),
    ],
)
def test_slopes_that_cannot_stand_are_reported_as_that(smooth, overrides):
    numerical, words = run(smooth, NARROW | overrides | {"geometry.top_length": 2})
    assert (numerical["verdict"], numerical["falls_under_own_weight"]) == ("failed", True)
    assert "cannot stand under their own weight" in words


def test_cohesion_holds_a_steep_slope(smooth):
    numerical, _ = run(smooth, NARROW | {"geometry.downstream_angle": 70, "waste_rock.cohesion": 40})
    assert not numerical["falls_under_own_weight"]
    assert numerical["mode"] == "global"


def test_an_unloaded_crest_riding_on_low_fill_is_not_a_failure(rough):
    cells = NARROW | BRIEF | {"mesh.size": [0.2, 0.8, 0.25]}
    low, _ = run(rough, cells | {"fill.height": 3.5})
    full, _ = run(rough, cells | {"fill.height": 6})
    assert low["load_factor"] > 2 * full["load_factor"] > 2


def test_dilating_rock_that_never_stops_hardening_still_jumps(rough):
    numerical, _ = run(rough, COARSE | NARROW | {"waste_rock.dilation_angle": 10})
    assert numerical["yield_coalescence"] < numerical["displacement_jump"] < 2 * numerical["yield_coalescence"]


@pytest.mark.slow
@pytest.mark.timeout(1800)
def test_local_onset_on_the_thesis_mesh(python, rough):
    serial = onset_of(rough)
    assert serial["mode"] == "local"
    assert 1.1 < serial["value"] < 1.65
    parallel = json.loads(python("-m", "stopelab", "onset", rough, "--json", ranks=2, timeout=900).stdout)
    assert parallel["numerical"]["onset"]["value"] == approx(serial["value"], rel=0.02)


@pytest.mark.slow
@pytest.mark.timeout(1800)
@pytest.mark.xfail(reason="A miss on the safe side: the crest's edge is at its limit. See docs/verification.md.")
def test_local_onset_under_the_higher_fill(rough):
    onset = onset_of(rough, overrides={"fill.height": 12, "interface.friction_angle": 35})
    assert (onset["mode"], onset["value"]) == ("local", approx(2.1, rel=0.25))
