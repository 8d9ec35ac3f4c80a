"""The models of stopes, through the commands, on small meshes."""

import csv
import json
import math
import runpy
from functools import cache
from pathlib import Path

import pytest
from pytest import approx

import fem
import stopelab
from stopelab import InputError
from verification.backfill.schedule import Schedule
from verification.problems.pour import run as pour
from verification.suite import consolidation

CASES = Path(__file__).with_name("stope_cases.py")
SMALL, solve = map(runpy.run_path(CASES).get, ("SMALL", "solve"))
TIGHT = {"fill.consolidation_coefficient": None, "fill.conductivity": 1e-13}
TIGHT |= {"fill.youngs_modulus": 1e4, "fill.poisson_ratio": 0.2}
BUILT = {"waste_rock": None, "barricade": {"capacity": 300}}


@pytest.fixture(scope="module")
def solved(tmp_path_factory):
    folder = tmp_path_factory.mktemp("stopes")
    return cache(lambda kind: (solve(kind, out=folder / kind), folder / kind))


def numbers(table, prefix=""):
    for key, value in table.items():
        if isinstance(value, dict) and key != "convergence":
            yield from numbers(value, f"{prefix}{key}.")
        elif isinstance(value, float | str) and "balance" not in key:
            yield prefix + key, value


@pytest.mark.parametrize("kind", SMALL)
def test_a_run_writes_its_report_its_fields_and_a_case_that_opens(solved, kind):
    summary, folder = solved(kind)
    assert summary["answered"]
    assert "<img" in (folder / "report.html").read_text()
    assert len(list((folder / "fields").iterdir())) == len(summary["steps"]) > 1
    assert all(step["stage"] for step in summary["steps"])
    assert stopelab.calc(folder / "resolved_case.toml").summary["closed_form"] == summary["closed_form"]


def test_every_kind_agrees_on_two_ranks(solved, python):
    done = python(CASES, ranks=2)
    assert done.returncode == 0, done.stderr
    for kind, found in json.loads(done.stdout).items():
        serial = dict(numbers(solved(kind)[0]["numerical"]))
        close = {
            key: each if isinstance(each, str) else approx(each, rel=1e-3, abs=1e-6) for key, each in serial.items()
        }
        assert dict(numbers(found)) == close, kind


def test_the_viewer_shows_only_the_lifts_that_are_placed(solved):
    from stopelab.viewer.scene import Scene

    summary, folder = solved("filling")
    scene = Scene(folder / "fields.pvd", summary["steps"], field=None, step=4, warp=0, clip=None)
    assert (scene.field, scene.shape().bounds[5]) == ("pore_pressure", approx(10))


@pytest.mark.parametrize("changes", [{"geometry.dip": 60}, {"geometry.length": 6, "mesh.size": 1.1}])
def test_an_inclined_stope_and_one_in_3d_carry_their_weight_and_arch_more(solved, changes):
    found = solve("stope", changes)["numerical"]
    assert found["weight_balance"] < 1e-3
    assert found["vertical_stress"] < 0.9 * solved("stope")[0]["numerical"]["vertical_stress"]


def test_smooth_walls_leave_the_overburden_and_rough_ones_reach_janssens_limit():
    smooth = solve("stope", {"interface.friction_angle": 0, "fill.poisson_ratio": 0.3})["numerical"]
    assert (smooth["vertical_stress"], smooth["horizontal_stress"]) == approx((162, 162 * 3 / 7), rel=0.01)
    deep = solve("stope", {"geometry.height": 100, "output.depth": 80, "fill.lifts": 20})["numerical"]
    assert deep["horizontal_stress"] == approx(18 * 2.25 / math.tan(math.radians(35)), rel=0.01)


def test_walls_rougher_than_a_shear_band_get_a_warning(solved):
    assert "only the friction of 29.8°" in solved("stope")[0]["warnings"][0]
    assert not any("shear band" in each for each in solve("stope", {"interface.friction_angle": 29})["warnings"])


def test_the_load_falls_with_distance_but_the_waters_share_does_not(solved):
    found = solved("barricade_load")[0]["numerical"]
    at_brow, set_back = found["by_distance"]
    assert found["water_force"] == approx(9.81 * 4.5 * 25)
    assert at_brow["computed_drained"] > set_back["computed_drained"] == found["drained"]["force"]
    assert found["water_force"] < found["force"] < found["water_force"] + found["drained"]["force"]


def test_exposed_fill_needs_less_than_mitchells_cohesion_and_slides_as_a_wedge():
    summary = solve("exposed_fill", {"fill.cohesion": None, "design.safety_factor": 1}, stopelab.onset)
    found = summary["numerical"]["onset"]
    closed = summary["closed_form"]
    assert found["failed_at"] < found["value"] < found["stable_at"] < closed["mitchell"]["required_cohesion"]
    assert found["displacement_jump"] == approx(closed["wang"]["required_cohesion"], rel=0.3)
    assert summary["numerical"]["sliding_body"]["slip_angle"] == approx(60, abs=12)


def test_weak_fill_fails_as_the_wall_goes_and_strong_fill_only_when_heavier(solved):
    weak = solved("exposed_fill")[0]["numerical"]
    strong = solve("exposed_fill", {"fill.cohesion": 80, "solver.first_criterion_only": True})["numerical"]
    assert (weak["verdict"], strong["verdict"]) == ("failed", "stable")
    assert weak["load_factor"] < 1 < 2 < strong["load_factor"]


def test_arching_lowers_the_pore_pressure_and_smooth_walls_give_gibsons(solved):
    found = solved("filling")[0]["numerical"]
    assert found["smooth_walls"]["gap_to_gibson"] < 0.02
    assert found["peak_pore_pressure"]["value"] < 0.8 * found["smooth_walls"]["peak_pore_pressure"]["value"]


def test_thick_lifts_are_read_at_every_layer_of_cells():
    peak = solve("filling", {"fill.lifts": 1})["numerical"]["peak_pore_pressure"]
    assert 0 < peak["elevation"] < 20
    assert peak["value"] > 1


def test_a_skeleton_that_yields_consolidates_more_slowly_than_eq_32_says():
    summary = stopelab.run(consolidation.FIG_5, overrides={"fill.lifts": 10, "mesh.size": 3}).summary
    # On the corner of the cone with no dilation, the modulus is 3K / (1 + 2 Ka).
    modulus = 3 * 480 / (1 + 2 * math.tan(math.radians(40)) ** 2)
    assert summary["numerical"]["consolidation_coefficient"] == approx(1.16e-5 * modulus / 10)
    assert summary["numerical"]["smooth_walls"]["gap_to_gibson"] < 0.02
    assert "its c_v is 2.5 m²/h" in summary["warnings"][0]


def test_drainage_conserves_water_at_every_step_while_the_fill_rises(solved):
    summary, folder = solved("drainage")
    rows = [
        {key: float(value) for key, value in row.items()}
        for row in csv.DictReader((folder / "history.csv").read_text().splitlines())
    ]
    for row in rows:
        volume = 7.5 * 15 * row["fill_height"] + 6 * 3 * min(row["fill_height"], 6)
        assert row["water_drained"] == approx(0.45 * volume - row["water_stored"], rel=1e-5)
    found = summary["numerical"]
    assert (found["time"], found["fill_height"]) == approx((summary["closed_form"]["filling_time"], 16))
    assert found["vertical_stress"] == approx(found["effective_vertical_stress"] + found["pore_pressure"])


def test_drainage_reports_a_time_in_the_middle_of_a_pour():
    found = solve("drainage", {"output.time": "8 h", "barricade.conductivity": None})["numerical"]
    assert (found["time"], found["fill_height"]) == approx((8 * 3600, 4))


def test_a_schedules_steps_follow_its_rates_and_rests():
    steps = list(Schedule(rate=(1, 2), rest_heights=(2,), rest_time=(36,)).periods([1, 2, 6], until=40, also=10))
    assert [(step.end, step.height, step.lift) for step in steps if step.lift] == [
        (1, 1, "lift_1"),
        (2, 2, "lift_2"),
        (40, 6, "lift_3"),
    ]
    assert [step.end for step in steps if not step.lift] == approx([3, 6, 10, 11, 18, 27, 38])
    assert [step.start for step in steps[1:]] == [step.end for step in steps[:-1]]


def test_a_pour_is_worst_as_it_ends_and_saves_against_the_fluid(solved):
    summary = solved("pour")[0]
    found = summary["numerical"]
    closed = summary["closed_form"]
    assert found["lowest_safety_factor"]["time"] == approx(closed["filling_time"])
    assert closed["fluid"]["peak_force"]["value"] == approx(19.6 * 9.5 * 25)
    assert found["saving"]["force"] == approx(1 - found["peak_force"]["value"] / (19.6 * 9.5 * 25))
    assert found["peak_force"]["value"] == approx(closed["peak_force"]["value"], rel=0.15)
    assert found["barricade"]["verdict"] == "stable"
    assert any("hydration" in warning for warning in summary["warnings"])


def test_a_pour_is_judged_against_the_design_by_the_closed_forms_and_the_model():
    """Its barricade stands, and the two margins differ, so a factor between them is met by one alone."""
    coarse = {"mesh.size": 2.5}
    found = solve("pour", coarse)["numerical"]
    lower, higher = sorted((found["lowest_safety_factor"]["value"], found["barricade"]["load_factor"]))
    assert (found["meets_design"], 1 < lower < higher) == (True, True)
    summary = solve("pour", coarse | {"design.safety_factor": (lower + higher) / 2})
    assert summary["numerical"]["meets_design"] is False
    assert summary["headline"].count("required safety factor") == summary["headline"].count("It does not meet") == 1


def test_a_pours_fluid_is_the_barricade_kinds_own_answer(example):
    fluid = stopelab.calc(example("pour")).summary["closed_form"]["fluid"]
    same = {"geometry.top_length": 9, "fill.height": 20, "interface.friction_angle": 20}
    alone = stopelab.calc(example("barricade"), overrides=same).summary["closed_form"]
    assert fluid["lowest_safety_factor"]["value"] == approx(alone["safety_factor"])
    assert fluid["required_top_length"] == approx(alone["required_top_length"])


def test_a_fast_first_stage_can_be_the_worst_time_and_a_draining_barricade_bears_less():
    schedule = {"pour.rate": ["2 m/h", "0.01 m/h"], "pour.rest_heights": [11]}
    sealed, draining = (solve("pour", BUILT | schedule | {"barricade.drains": each}) for each in (False, True))
    for table in ("closed_form", "numerical"):
        lowest = sealed[table]["lowest_safety_factor"]
        peak = sealed[table]["peak_force"]
        assert (lowest["time"], lowest["value"]) == approx((5.5 * 3600, 300 * 25 / peak["value"]))
    assert draining["numerical"]["peak_force"]["value"] < 0.9 * sealed["numerical"]["peak_force"]["value"]


def test_a_bonded_stope_says_which_keys_its_model_leaves_out():
    warnings = solve("stope", {"interface.bonded": True, "interface.friction_angle": 5, "fill.lifts": 1})["warnings"]
    assert "the model does not use interface.friction_angle;" in warnings[1]


def test_fill_too_tight_to_drain_presses_as_a_fluid():
    summary = solve("pour", BUILT | TIGHT)
    for table in ("closed_form", "numerical"):
        assert summary[table]["peak_force"]["value"] == approx(19.6 * 9.5 * 25, rel=1e-4)


@pytest.mark.parametrize("pervious", [False, True])
def test_slurry_too_tight_to_drain_has_the_overburden_as_pore_pressure_or_a_warning(pervious):
    summary = solve("filling", TIGHT | {"base.pervious": pervious, "fill.lifts": 4, "mesh.size": 5})
    assert (summary["numerical"]["peak_pore_pressure"]["value"] == approx(20 * 20, rel=1e-4)) != pervious
    assert any("understates the peak pore pressure" in warning for warning in summary["warnings"]) == pervious


def test_a_barricade_as_tight_as_a_liner_holds_back_still_water():
    found = solve("drainage", {"barricade.conductivity": 1e-13})["numerical"]
    assert found["peak_pore_pressure"]["value"] == approx(9.81 * 16, rel=0.03)


@pytest.mark.parametrize(
    ("changes", "warning"),
    [
        (BUILT | {"design.safety_factor": 0.8}, "design.safety_factor is under 1"),
        (TIGHT | {"fill.friction_angle": 20}, "the skeleton yields as it settles"),
        ({"fill.height": 4, "pour.rest_heights": [2]}, "negative at the crest"),
        # The lowest safety factor is against sliding, but the wedge sets the length that is required.
        ({"barricade.interface_angle": 24}, "than FLAC3D"),
    ],
)
def test_the_closed_forms_of_a_pour_pass_on_their_parts_warnings(example, changes, warning):
    assert warning in " ".join(stopelab.calc(example("pour"), overrides=changes).summary["warnings"])


def test_the_barricades_warnings_are_those_of_the_computed_load_too(monkeypatch):
    """Draining takes the load under the thesis's range, where the closed forms' sealed one lies within it."""
    # The push is by far the dearest part, and it is the closed forms that warn of their range.
    monkeypatch.setattr(pour, "push_barricade", cheap_push)
    changes = {"barricade.drains": True, "fill.height": 13}
    assert not any("Beyond" in warning for warning in solve("pour", changes, stopelab.calc)["warnings"])
    summary = solve("pour", changes)
    pressure = summary["numerical"]["lowest_safety_factor"]["base_pressure"]
    (warning,) = [warning for warning in summary["warnings"] if "Beyond" in warning]
    assert f"fill.base_pressure is {pressure:.4g} kPa, outside 176.4 to 240 kPa" in warning


def cheap_push(case, progress, push=pour.push_barricade):
    return push(case.changed({"mesh.size": 2.5, "solver.first_criterion_only": True}), progress)


@pytest.fixture
def no_equilibrium(monkeypatch):
    def lost(self, found, *travel):
        return fem.Step(load_factor=0, travel=0, elastic_travel=0, force_ratio=0.1, converged=False, iterations=1)

    monkeypatch.setattr("fem.solid.load_path.LoadPath._step", lost)


@pytest.mark.parametrize("kind", ["filling", "pour"])
def test_a_run_with_no_answer_still_warns_that_the_closed_forms_overstate_c_v(kind, no_equilibrium):
    summary = solve(kind, TIGHT | {"fill.friction_angle": 20})
    assert not summary["answered"]
    assert any("the skeleton yields as it settles" in warning for warning in summary["warnings"])


@pytest.mark.parametrize("kind", SMALL)
def test_a_stage_with_no_equilibrium_gives_no_answer(kind, no_equilibrium, tmp_path):
    summary = solve(kind, out=tmp_path)
    assert not summary["answered"]
    found = dict(numbers(summary["numerical"]))
    assert found in ({}, {"verdict": "undecided", "flow_rule": "non_associated"})


def test_a_mesh_study_and_a_sweep_take_a_stope():
    study = solve("stope", command=stopelab.converge)["converge"]
    assert study["quantity"] == "numerical.vertical_stress"
    assert study["levels"][2]["value"] == approx(study["levels"][1]["value"], rel=0.02)
    swept = solve(
        "stope", command=lambda case, **given: stopelab.sweep(case, command="run", **given), vary={"width": [3, 6]}
    )
    narrow, wide = (row["numerical"]["vertical_stress"] for row in swept["sweep"]["rows"])
    assert narrow < wide


@pytest.mark.parametrize(
    ("kind", "changes", "message"),
    [
        ("stope", {"mesh.size": 1e-4}, "mesh.size = 0.0001: too large a mesh"),
        ("stope", {"fill.lifts": 10**7}, "fill.lifts = 10000000: must be at most"),
        ("stope", {"geometry.width": 1e-6}, "geometry.width = 1e-06: too small to mesh"),
        ("filling", {"mesh.size": 1e-9, "fill.lifts": None}, "too large a mesh"),
        ("barricade_load", {"drift.width": 7}, "drift.width = 7: must be at most stope.width"),
        ("barricade_load", {"output.distances": [1e9]}, "drift.distance"),
        ("exposed_fill", {"fill.cohesion": None}, "fill.cohesion: .* use `stopelab onset`"),
        ("drainage", {"fill.conductivity": 0}, "fill.conductivity = 0"),
        ("pour", {"barricade.capacity": 100}, "barricade.top_length: is for a barricade of waste rock"),
        ("pour", {"waste_rock": None}, "waste_rock: missing"),
        ("pour", {"pour.rest_heights": [30]}, "under fill.height"),
    ],
)
def test_what_a_model_cannot_take_is_refused_by_key(kind, changes, message):
    with pytest.raises(InputError, match=message):
        solve(kind, changes)
