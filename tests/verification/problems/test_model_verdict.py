"""A model's verdict where steps are hard to come by, and the state that its results are of."""

import math
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

import fem
import meshes
import stopelab

SAND = {"unit_weight": 20, "youngs_modulus": 1e5, "poisson_ratio": 0.3, "friction_angle": 35}
CLAY = {"unit_weight": 0, "youngs_modulus": 1e5, "poisson_ratio": 0.3, "friction_angle": 0, "cohesion": 50}


def crushed(pressure, **tables):
    """A cube whose strength is 100 kPa."""
    return {
        "format": 1,
        "kind": "model",
        "mesh": {"box": [1, 1, 1], "size": 0.5},
        "materials": {"all": CLAY},
        "supports": {"z_min": "z", "x_min": "x", "y_min": "y"},
        "loads": {"z_max": {"pressure": pressure}},
        "monitors": {"top": [0.5, 0.5, 1]},
        "failure": {"load": "z_max"},
    } | tables


@pytest.mark.parametrize("failure", [{"load": "z_max"}, {}], ids=["a raised load", "the last stage"])
@pytest.mark.parametrize(("pressure", "acting", "words"), [(80, 80, "under the full load"), (125, 100, "at the peak")])
def test_forces_and_monitors_are_those_at_the_full_load_or_the_peak(failure, pressure, acting, words):
    summary = stopelab.run(crushed(pressure, failure=failure)).summary
    found = summary["numerical"]
    assert found["state_load_factor"] == approx(acting / pressure, rel=1e-3)
    assert found["support_forces"]["z_min"][2] == approx(-acting, rel=1e-3)
    assert found["monitors"]["top"]["stress"][2] == approx(acting, rel=1e-3)
    assert found["monitors"]["top"]["displacement"][2] < -0.99 * acting / 1e5
    assert found["force_balance"] < 1e-3
    assert any(words in row["value"] for row in summary["table"])


@pytest.mark.parametrize(("required", "meets"), [(1.2, True), (1.3, False)])
def test_a_model_is_judged_against_its_design(required, meets):
    found = stopelab.run(crushed(80, design={"safety_factor": required})).summary["numerical"]
    assert (found["verdict"], found["meets_design"]) == ("stable", meets)


def test_a_model_that_is_not_pushed_has_no_known_margin():
    summary = stopelab.run(crushed(80, design={"safety_factor": 1.2}, failure=None)).summary
    assert summary["numerical"]["meets_design"] is None
    assert "Add a [failure] table" in summary["headline"]


@pytest.mark.parametrize("failure", [None, {}])
def test_dry_sand_holds_no_vertical_face(failure):
    column = {"mesh": {"box": [2, 2, 4], "size": 1}, "materials": {"all": SAND}, "supports": {"z_min": "xyz"}}
    summary = stopelab.run({"format": 1, "kind": "model", "failure": failure, **column}).summary
    assert (summary["answered"], summary["numerical"]["verdict"]) == (True, "failed")


def test_strength_reduction_of_a_cohesionless_slope_is_that_of_an_infinite_one(tmp_path):
    box = meshes.box(lengths=(1, 1, 1), divisions=(12, 1, 6))
    along, across, up = box.points.T
    slope = replace(box, points=np.column_stack([along * (24 - 20 * up), across, 10 * up]))
    meshes.write(slope, tmp_path / "slope.vtu")
    case = {
        "format": 1,
        "kind": "model",
        "mesh": {"file": tmp_path / "slope.vtu"},
        "materials": {"all": SAND},
        "supports": {"z_min": "xyz", "x_min": "x", "y_min": "y", "y_max": "y"},
        "solver": {"bracket": 0.02},
    }
    summary = stopelab.run(case, strength_reduction=True).summary
    found = summary["numerical"]["strength_reduction"]
    assert found["safety_factor"] == approx(math.tan(math.radians(35)) / 0.5, rel=0.04)
    assert any("depends on the mesh" in warning for warning in summary["warnings"])


def test_a_model_finds_the_edge_that_its_monitor_misses(smooth, tmp_path):
    high = {"fill.height": 30, "interface.friction_angle": 30, "mesh.cells_across": 2}
    stopelab.export(smooth, tmp_path / "b.vtu", model=tmp_path / "m.toml", overrides=high)
    found = stopelab.run(tmp_path / "m.toml").summary["numerical"]
    assert (found["verdict"], found["mode"], found["stalled"]) == ("failed", "edge", False)
    edge = 5 / math.tan(math.radians(37))
    assert found["mechanism"]["lowest"][::2] == approx([edge, 5], abs=0.6)


@pytest.mark.parametrize(("lost_above", "verdict"), [(0.6, "undecided"), (1.1, "stable")])
def test_a_stall_is_always_said_and_carries_no_verdict(monkeypatch, lost_above, verdict):
    raise_load = fem.Solid.raise_load

    def stalling(solid, load, **options):
        for step in raise_load(solid, load, **options):
            yield replace(step, converged=step.load_factor < lost_above)

    monkeypatch.setattr(fem.Solid, "raise_load", stalling)
    summary = stopelab.run(crushed(50, design={"safety_factor": 1.5})).summary
    found = summary["numerical"]
    assert (found["verdict"], found["stalled"], found["meets_design"]) == (verdict, True, None)
    assert (found["load_factor"] or 0) < lost_above
    assert any("The push stalled" in warning for warning in summary["warnings"])
