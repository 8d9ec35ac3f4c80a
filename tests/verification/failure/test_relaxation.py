"""Dynamic relaxation, against statics and against the implicit solver."""

import math

import pytest
from pytest import approx

import fem
import meshes
import stopelab
from verification.failure import relaxing

RELAXING = {"solver.method": "Dynamic Relaxation", "mesh.size": 1.25}


def relaxed(rock, pressure):
    supports = {"bottom": "z", "left": "x", "front": "y"}
    with fem.Solid(
        meshes.box(lengths=(1, 1, 2), divisions=(2, 2, 4)), materials={"body": rock}, supports=supports
    ) as solid:
        steps = solid.relax(solid.pressure("top", pressure), solid.gauge("top", (0, 0, -1)))
        return relaxing.follow_to_rest(steps, 1e-5, lambda _: None)


def test_a_column_rests_just_under_its_strength_and_runs_away_just_over_it():
    rock = fem.MohrCoulomb(youngs_modulus=1e5, poisson_ratio=0.3, friction_angle=30, cohesion=100, tensile_strength=50)
    strength = 200 * math.tan(math.radians(60))
    verdict, step = relaxed(rock, 0.99 * strength)
    assert (verdict, step.converged) == ("stable", True)
    assert relaxed(rock, 1.01 * strength)[0] == "failed"
    assert relaxed(rock, 100)[1].travel == approx(100 * 2 / 1e5, rel=1e-3)


def test_the_bisected_load_factor_is_the_implicit_one_within_its_bracket(smooth, tmp_path):
    implicit = stopelab.run(smooth, overrides={"mesh.size": 1.25}).summary["numerical"]
    found = stopelab.run(smooth, overrides=RELAXING | {"solver.bracket": 0.03}, out=tmp_path).summary["numerical"]
    assert found["load_factor"] == approx(implicit["load_factor"], rel=0.03)
    assert (found["mode"], found["yield_coalescence"]) == ("global", None)
    assert "dynamic relaxation" in (tmp_path / "report.html").read_text()


def test_the_onset_is_the_implicit_one(smooth):
    implicit = stopelab.onset(smooth, overrides={"mesh.size": 1.25}).summary["numerical"]["onset"]
    found = stopelab.onset(smooth, overrides=RELAXING | {"solver.bracket": 0.03}).summary["numerical"]["onset"]
    assert found["value"] == approx(implicit["value"], rel=0.03)


def test_running_out_of_cycles_is_no_verdict(smooth, monkeypatch):
    monkeypatch.setattr(relaxing, "MOST_CYCLES", 100)
    summary = stopelab.run(smooth, overrides=RELAXING).summary
    assert (summary["answered"], summary["numerical"]["verdict"]) == (False, "undecided")


def test_an_unknown_method_is_refused(smooth):
    with pytest.raises(stopelab.InputError, match=r'solver\.method.*"implicit" or "dynamic_relaxation"'):
        stopelab.run(smooth, overrides={"solver.method": "explicit"})
