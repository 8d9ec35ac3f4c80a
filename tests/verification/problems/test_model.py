"""Users' own models, against statics and the built-in kinds."""

import csv
import math
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import pyvista
from pytest import approx

import meshes
import stopelab
from fem.solid.equilibrium import Iterate

GRID = np.array([4512345.678, 5498765.432, 3000.1])
STONE = {"unit_weight": 20, "youngs_modulus": 1e5, "poisson_ratio": 0.25, "elastic": True}
SAND = {"unit_weight": 18, "youngs_modulus": 1e5, "poisson_ratio": 0.3, "friction_angle": 33}
ROLLERS = {"z_min": "z", "x_min": "x", "x_max": "x", "y_min": "y", "y_max": "y"}


def model(**tables):
    column = {"mesh": {"box": [2, 2, 10], "size": 1}, "materials": {"all": STONE}, "supports": ROLLERS}
    return {"format": 1, "kind": "model", **column, **tables}


def solved(case, **options):
    return stopelab.run(case, **options).summary["numerical"]


@pytest.fixture(params=["hexahedra", "tetrahedra"])
def block(request, tetrahedra, tmp_path):
    """The [mesh] table of a box with cells of 1 m, of each shape."""

    def write(*lengths):
        box = meshes.box(lengths=lengths, divisions=lengths)
        meshes.write(box if request.param == "hexahedra" else tetrahedra(box), tmp_path / "block.vtu")
        return {"file": tmp_path / "block.vtu"}

    return write


@pytest.fixture(scope="module")
def built_in_height(smooth):
    return stopelab.onset(smooth, vary="fill.height", overrides={"mesh.size": 1}).summary["numerical"]["onset"]


@pytest.mark.parametrize("ending", ["f3grid", "msh"])
def test_the_exported_barricade_has_its_built_in_onset(cli, smooth, built_in_height, ending):
    assert cli("export", smooth, f"mesh/b.{ending}", "--model", "case/m.toml", "--set", "mesh.size=1")[0] == 0
    found = stopelab.onset("case/m.toml", vary="loads.fill.level").summary["numerical"]["onset"]
    assert found["value"] == approx(built_in_height["value"], rel=1e-3)
    assert found["criterion"] == built_in_height["criterion"]


def test_shotcrete_a_roof_and_rock_export_to_the_same_load_factor(example, tmp_path):
    changes = {"mesh.size": [1, 1.25, 1], "interface.roof_contact": True, "rock.youngs_modulus": 3e7}
    changes |= {"solver.first_criterion_only": True}
    stopelab.export(example("shotcrete"), tmp_path / "b.inp", model=tmp_path / "m.toml", overrides=changes)
    found = stopelab.onset(tmp_path / "m.toml").summary["numerical"]["onset"]
    assert found["value"] == approx(solved(example("shotcrete"), overrides=changes)["load_factor"], rel=0.01)


def test_an_elevation_on_the_mines_grid_is_searched_as_finely(cli, smooth, built_in_height):
    cli("export", smooth, "b.vtu", "--model", "m.toml", "--set", "mesh.size=1")
    mesh = meshes.read("b.vtu")
    crest = stopelab.load_case("m.toml").get("monitors.crest")
    meshes.write(replace(mesh, points=mesh.points + GRID), "far.f3grid")
    moved = {"mesh.file": "far.f3grid", "loads.fill.level": 12 + GRID[2], "monitors.crest": list(crest + GRID)}
    summary = stopelab.onset("m.toml", vary="loads.fill.level", overrides=moved, out="o").summary
    assert summary["numerical"]["onset"]["value"] - GRID[2] == approx(built_in_height["value"], rel=1e-3)
    assert f"{built_in_height['value'] + GRID[2]:.2f} m" in summary["headline"]
    assert pyvista.read("o/fields/step_000.vtu").points.min(axis=0) == approx(GRID, abs=1e-6)


def test_an_irregular_stope_fills_in_lifts_and_carries_its_weight_on_any_grid(irregular_stope, tmp_path):
    found = []
    for shift in (0 * GRID, GRID):
        enclosed = irregular_stope(tmp_path / "stope.stl", shift)
        case = model(
            mesh={"file": tmp_path / "stope.stl", "size": 4},
            materials={"all": SAND},
            supports={},
            surfaces={"rock": {"without": "z_max"}},
            interfaces={"rock": {"friction_angle": 25}},
            stages={"filling": {"place": "all", "lifts": 4}},
            monitors={"floor": list(shift + np.array([0, 0, 0.5]))},
        )
        found.append(solved(case))
    near, far = found
    assert -near["interface_forces"]["rock"][2] == approx(18 * enclosed, rel=1e-3)
    assert [stage["weight"] / near["weight"] for stage in near["stages"]] == approx([0.25, 0.5, 0.75, 1], abs=0.01)
    assert max(stage["force_balance"] for stage in near["stages"]) < 1e-3
    # It arches.
    assert 0.3 < near["monitors"]["floor"]["stress"][2] / (18 * 23.5) < 0.8
    assert far["monitors"]["floor"]["stress"] == approx(near["monitors"]["floor"]["stress"], abs=0.01)


def test_ground_in_balance_heaves_when_dug_and_sinks_under_other_fill(block, tmp_path):
    case = model(
        mesh=block(1, 1, 10),
        regions={"pit": {"z": [6, 10]}},
        materials={"all": STONE, "paste": STONE | {"unit_weight": 15}},
        initial_stress={"ground_level": 10, "unit_weight": 20, "ratio_x": 2, "ratio_y": 1.5},
        stages={"dig": {"remove": "pit"}, "fill": {"place": "pit", "material": "paste", "lifts": 2}},
        monitors={"floor": [0.5, 0.5, 6], "deep": [0.5, 0.5, 2.5], "top": [0.5, 0.5, 10]},
    )
    found = solved(case, out=tmp_path / "o")
    stiffness = 1.2e5
    rows = list(csv.DictReader((tmp_path / "o/monitors.csv").read_text().splitlines()))
    heave = [float(row["displacement_z"]) for row in rows if row["monitor"] == "floor"]
    assert heave == approx([0, *(6 * relief / stiffness for relief in (80, 50, 20))], abs=1e-9)
    assert [row["step"] for row in rows if row["monitor"] == "top"] == ["0", "3"]
    xx, yy, zz, *_ = found["monitors"]["deep"]["stress"]
    assert (xx, yy) == approx((2 * (zz + 20) - 20 / 3, 1.5 * (zz + 20) - 20 / 3))
    assert (found["weight"], found["support_forces"]["z_min"][2]) == approx((180, -180))


def test_loads_come_and_go_and_act_on_what_is_dug_free(block):
    case = model(
        mesh=block(1, 1, 4),
        regions={"pit": {"z": [3, 4]}},
        surfaces={"floor": {"of": "pit", "without": "outside"}},
        loads={
            "z_max": {"pressure": 7},
            "floor": {"level": 5, "unit_weight": 10},
            "drag": {"surface": "floor", "traction": [0, 0, -3]},
        },
        stages={"dig": {"remove": "pit", "load": ["floor", "drag"]}, "rest": {"unload": "drag"}},
    )
    assert solved(case)["support_forces"]["z_min"][2] == approx(-(60 + 20))
    assert solved(case, overrides={"stages.rest.unload": []})["support_forces"]["z_min"][2] == approx(-83)
    assert solved(case, overrides={"stages": {}, "loads": {"z_max": {"pressure": 7}}})["support_forces"]["z_min"][
        2
    ] == approx(-87)


def test_still_water_buoys_and_upward_seepage_lifts(block):
    shared = {
        "mesh": block(1, 1, 4),
        "materials": {"all": STONE | {"conductivity": 1e-5}},
        "monitors": {"base": [0.5, 0.5, 0]},
    }
    still = solved(model(**shared, water={"level": 3, "unit_weight": 10}))
    assert (still["support_forces"]["z_min"][2], still["monitors"]["base"]["pore_pressure"]) == approx((-50, 30))
    # A gradient of 1/2 under 1 m of standing water.
    flowing = solved(
        model(**shared, water={"unit_weight": 10, "surfaces": {"z_min": {"head": 7}, "z_max": {"level": 5}}})
    )
    assert flowing["support_forces"]["z_min"][2] == approx(-4 * (20 - 10 - 5))
    assert flowing["discharge"] == approx({"z_min": -5e-6, "z_max": 5e-6})
    assert flowing["monitors"]["base"]["pore_pressure"] == approx(70)


@pytest.mark.parametrize("around", [1e-13, 1e-5])
def test_a_liner_passes_the_flow_of_layers_in_series(around):
    case = model(
        mesh={"box": [1, 1, 4], "size": 1},
        regions={"liner": {"z": [1, 2]}, "rest": {"without": "liner"}},
        materials={"liner": STONE | {"conductivity": 1e-13}, "rest": STONE | {"conductivity": around}},
        water={"unit_weight": 10, "surfaces": {"z_min": {"head": 7}, "z_max": {"level": 5}}},
        monitors={"under": [0.5, 0.5, 1]},
    )
    found = solved(case)
    flow = (7 - 5) / (1 / 1e-13 + 3 / around)
    assert found["discharge"] == approx({"z_min": -flow, "z_max": flow}, rel=1e-5, abs=0)
    assert found["monitors"]["under"]["pore_pressure"] == approx(10 * (7 - flow / around - 1))


def test_seepage_follows_the_stages():
    case = model(
        mesh={"box": [1, 1, 4], "size": 1},
        regions={"cap": {"z": [2, 4]}},
        surfaces={"drain": {"of": "cap", "without": "outside"}},
        materials={"all": STONE | {"conductivity": 1e-5}},
        water={"unit_weight": 10, "surfaces": {"z_min": {"head": 3}, "drain": {"seepage_face": True}}},
        stages={"dig": {"remove": "cap"}, "flood": {"water": True}},
    )
    found = solved(case)
    assert (found["discharge"]["drain"], found["support_forces"]["z_min"][2]) == approx((5e-6, -10))


def sliding(mesh, **tables):
    """A block on another, meshed as one, and dragged along its top."""
    return model(
        mesh=mesh,
        regions={"upper": {"z": [1, 2]}},
        surfaces={"joint": {"of": "upper", "without": "outside"}},
        supports={"z_min": "xyz", "y_min": "y"},
        interfaces={"joint": {"friction_angle": 20}},
        loads={"drag": {"surface": "z_max", "traction": [5, 0, 0]}},
        **{"failure": {"load": "drag"}, **tables},
    )


def test_an_inner_surface_is_opened_and_slides_at_coulombs_limit(block):
    limit = 20 * math.tan(math.radians(20)) / 5
    found = solved(sliding(block(4, 1, 2)), strength_reduction=True)
    assert (found["verdict"], found["load_factor"]) == ("stable", approx(limit, rel=2e-3))
    assert found["strength_reduction"]["safety_factor"] == approx(limit, rel=5e-3)


def test_an_interface_slides_on_the_effective_stress_and_is_shut_until_attached():
    mesh = {"box": [4, 1, 2], "size": 1}
    friction = math.tan(math.radians(20))
    drowned = sliding(mesh, water={"level": 5, "unit_weight": 10}, stages={"slip": {"attach": "joint"}})
    assert solved(drowned)["load_factor"] == approx(10 * friction / 5, rel=2e-3)
    found = stopelab.onset(sliding(mesh), vary="interfaces.joint.friction_angle").summary["numerical"]["onset"]
    assert found["value"] == approx(math.degrees(math.atan(5 / 20)), rel=5e-3)


def test_a_stage_that_collapses_is_a_failure_with_its_share():
    stages = {"dragging": {"load": "drag"}, "never": {"unload": "drag"}}
    case = sliding({"box": [4, 1, 2], "size": 1}, stages=stages, failure=None)
    summary = stopelab.run(case, overrides={"loads.drag.traction": [10, 0, 0]}).summary
    assert (summary["answered"], summary["numerical"]["verdict"]) == (True, "failed")
    assert "in stage dragging, it collapses with 73% of that change made" in summary["headline"]


def test_a_stage_with_no_equilibrium_and_no_collapse_is_undecided(monkeypatch):
    monkeypatch.setattr(
        "fem.solid.equilibrium.Equilibrium._iterate",
        lambda self, best, *_: replace(best, load_factor=0.5, force_ratio=1.0),
    )
    monkeypatch.setattr("fem.solid.flowing.Flow.to_rest", lambda self, stalled: stalled)
    monkeypatch.setattr(
        "fem.solid.settling.Settling.settle", lambda self, guess, **_: Iterate(guess, load_factor=0.5, force_ratio=1.0)
    )
    summary = stopelab.run(model()).summary
    assert (summary["answered"], summary["numerical"]["verdict"], summary["numerical"]["weight"]) == (
        False,
        "undecided",
        None,
    )


def test_the_example_runs_and_can_be_viewed(cli):
    Path("m.toml").write_text(cli("new", "model")[1])
    assert "Surface walls" in cli("calc", "m.toml")[1]
    status, out, _ = cli("run", "m.toml", "--set", "mesh.size=5", "--set", "materials.fill.cohesion=35")
    assert (status, "The model is stable. Failure starts at" in out) == (0, True)
    assert Path("results/m-run/report.html").read_text().count("<img") == 8
    assert cli("view", "results/m-run", "--screenshot", "a.png")[0] == 0
    assert stopelab.load_case("results/m-run/resolved_case.toml").get("stages.filling.lifts") == 5


def test_a_model_is_swept_and_refined():
    case = model(mesh={"box": [1, 1, 4], "size": 1}, monitors={"middle": [0.5, 0.5, 2.2]})
    rows = stopelab.sweep(case, vary={"materials.all.unit_weight": "10,20"}, command="run").summary["sweep"]["rows"]
    assert [row["numerical"]["weight"] for row in rows] == approx([40, 80])
    last = stopelab.converge(case, ratio=2).summary["converge"]["levels"][-1]
    assert last["value"] == approx(20 * (4 * 2.2 - 2.2**2 / 2) / 1.2e5, rel=2e-3)


def test_a_file_in_feet_is_scaled(block):
    assert solved(model(mesh=block(1, 1, 2) | {"unit": "ft"}))["weight"] == approx(40 * 0.3048**3)
