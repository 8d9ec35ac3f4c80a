"""The safety factor on strength by continuation, against statics and against the search from the start."""

import json
import math

import pytest
from pytest import approx
from scipy.optimize import brentq

import stopelab
from verification.studies.continuation import Continuation
from verification.studies.search import Onset
from verification.studies.strength_study import Reduction

SOIL = {"unit_weight": 0, "youngs_modulus": 1e5, "poisson_ratio": 0.3, "friction_angle": 30, "cohesion": 50}


def column(pressure, **tables):
    return {
        "format": 1,
        "kind": "model",
        "mesh": {"box": [1, 1, 1], "size": 1},
        "materials": {"all": SOIL},
        "supports": {"z_min": "z", "x_min": "x", "y_min": "y"},
        "loads": {"z_max": {"pressure": pressure}},
    } | tables


def by_statics(pressure, *, davis=False):
    def strength(factor):
        friction = math.atan(math.tan(math.radians(30)) / factor)
        share = math.cos(friction) if davis else 1.0
        return 2 * share * 50 / factor * math.tan(math.pi / 4 + math.atan(share * math.tan(friction)) / 2)

    return brentq(lambda factor: strength(factor) - pressure, 0.05, 50)


def reduced(case, **solver):
    return stopelab.run(case | {"solver": solver}, strength_reduction=True).summary


@pytest.mark.parametrize("pressure", [60, 250, 900], ids=["stands", "fails", "fails at half the factor too"])
def test_one_state_gives_the_factor_of_statics(pressure):
    found = reduced(column(pressure))["numerical"]["strength_reduction"]
    assert (found["method"], found["safety_factor"]) == ("continuation", approx(by_statics(pressure), rel=1e-3))
    assert found["stable_at"] < by_statics(pressure) < found["failed_at"] < 1.011 * found["stable_at"]


def test_a_thorough_search_agrees_and_pushes_the_load_to_collapse():
    heavy = column(0, materials={"all": SOIL | {"unit_weight": 40}}, loads={})
    quick, thorough = (reduced(heavy, search=search)["numerical"] for search in ("quick", "thorough"))
    assert thorough["strength_reduction"]["method"] == "search"
    factor = thorough["strength_reduction"]["safety_factor"]
    assert quick["strength_reduction"]["safety_factor"] == approx(factor, rel=0.01)
    assert (quick["load_factor_is_lower_bound"], thorough["load_factor_is_lower_bound"]) == (True, False)
    assert 2 <= quick["load_factor"] < thorough["load_factor"]


def test_an_earlier_stage_that_is_weaker_governs():
    loads = {"z_max": {"pressure": 60}, "preload": {"surface": "z_max", "pressure": 60}}
    staged = column(60, loads=loads, stages={"loading": {"load": ["preload"]}, "unloading": {"unload": ["preload"]}})
    found = reduced(staged)["numerical"]["strength_reduction"]
    assert (found["method"], found["safety_factor"]) == ("search", approx(by_statics(120), rel=0.01))


def test_the_release_of_a_locked_in_stress_is_no_collapse():
    clay = {"all": SOIL | {"unit_weight": 0.5, "friction_angle": 0, "cohesion": 120}}
    held = {"z_min": "z", "x_min": "x", "x_max": "x", "y_min": "y"}
    case = column(0, materials=clay, supports=held, loads={}, initial_stress={"xx": 200})
    assert reduced(case)["numerical"]["strength_reduction"]["status"] == "always_stable"


@pytest.mark.parametrize(("last", "warned"), [(1.36, True), (1.41, False)])
def test_a_peak_that_the_body_cannot_keep_is_warned_of(last, warned):
    steps = [{"factor": factor, "converged": factor > 1} for factor in (1.2, 1.42, 0.5, last)]
    notes = Reduction(Onset(status="found", value=1.42), steps=steps).warnings()
    assert [f"holds only {last:.3f}" in note for note in notes] == [True] * warned


def test_a_body_too_strong_for_the_range_has_no_factor():
    found = reduced(column(2))["numerical"]["strength_reduction"]
    assert (found["status"], found["safety_factor"]) == ("always_stable", None)


def test_a_continuation_that_stalls_is_no_answer(monkeypatch):
    def lose(_, step, *__):
        object.__setattr__(step, "converged", step.load_factor < 1.3)

    monkeypatch.setattr(Continuation, "_watch", lose)
    found = reduced(column(60))["numerical"]["strength_reduction"]
    assert (found["method"], found["safety_factor"]) == ("search", approx(by_statics(60), rel=0.01))


def test_daviss_rule_is_never_the_default_and_is_named():
    plain = reduced(column(60))
    davis = reduced(column(60), flow_rule="Davis")
    assert davis["numerical"]["strength_reduction"]["safety_factor"] == approx(by_statics(60, davis=True), rel=1e-3)
    assert (plain["numerical"]["flow_rule"], davis["numerical"]["flow_rule"]) == ("non_associated", "davis")
    assert "Davis" not in json.dumps(plain, default=str).replace("flow_rule", "")
    assert "Davis" in davis["headline"]
    assert "Davis" in davis["warnings"][0] + davis["warnings"][-1]


def test_daviss_rule_cannot_hold_the_thesiss_slopes(smooth):
    summary = stopelab.run(smooth, overrides={"solver.flow_rule": "davis"}).summary
    assert summary["numerical"]["falls_under_own_weight"]
    assert any("steeper than the 31.6° to which Davis's rule" in warning for warning in summary["warnings"])


def test_the_factor_is_the_same_on_two_ranks(python, tmp_path):
    (tmp_path / "cut.toml").write_text(
        'format = 1\nkind = "model"\nmesh = { box = [8, 1, 4], size = 1 }\n'
        'supports = { z_min = "xyz", x_min = "x", y_min = "y", y_max = "y" }\n'
        "materials.all = { unit_weight = 20, youngs_modulus = 1e5, poisson_ratio = 0.3, friction_angle = 20, "
        "cohesion = 25, tensile_strength = 100 }"
    )
    serial = stopelab.run(tmp_path / "cut.toml", strength_reduction=True).summary
    run = python("-m", "stopelab", "run", "cut.toml", "--strength-reduction", "--no-pictures", "--json", ranks=2)
    parallel = json.loads(run.stdout)["numerical"]["strength_reduction"]
    assert parallel["safety_factor"] == approx(serial["numerical"]["strength_reduction"]["safety_factor"], rel=1e-4)
    assert parallel["method"] == "continuation"
