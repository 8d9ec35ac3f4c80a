import csv
import json
import math
from itertools import pairwise

import numpy as np
import pytest
import pyvista
from matplotlib.image import imread
from pytest import approx

import stopelab
from stopelab import InputError
from stopelab.viewer.scene import Scene
from verification.problems.dike import limits, model
from verification.suite.seepage_benchmarks import LABORATORY, VERTICAL, rectangular_dam

CORE = {"core.top_length": 3, "core.base_length": 12, "core.conductivity": 1e-8}
# Table D.1's rows; Table 4.3 varies the same four inputs and prints no values. Both keep the top and the base while
# a slope changes, which cannot be, so each slope comes once with the top kept and once with the base.
THESIS = [
    {},
    {"material.conductivity": 1e-3},
    {"geometry.width": 5},
    {"geometry.upstream_angle": 30},
    {"geometry.downstream_angle": 45},
    {"geometry.upstream_angle": 30, "geometry.top_length": 25.42},
    {"geometry.downstream_angle": 45, "geometry.top_length": 30},
]
# Cells over the water's depth: few in the quick tests, and the default in the slow ones.
RESOLUTIONS = [10, pytest.param(None, marks=[pytest.mark.slow, pytest.mark.timeout(1800)])]


@pytest.fixture(scope="module")
def solve(example):
    def solved(changes, rows=10):
        case = stopelab.load_case(example("dike"), overrides=changes)
        case = case.changed({"mesh.size": model.depth(case) / rows}) if rows else case
        limits.check(case, 8e9)
        return model.solve(case, model.cells(case))

    return solved


@pytest.fixture(scope="module")
def thesis(example, tmp_path_factory):
    return stopelab.run(example("dike"), overrides={"mesh.size": 0.5}, out=tmp_path_factory.mktemp("dike"))


def test_the_thesis_dike_gives_the_reference_discharge(thesis):
    found = thesis.summary["numerical"]
    assert found["discharge"] == approx(2.091e-5, rel=0.005)
    assert found["exit_height"] == approx(7.85, abs=0.25)
    assert found["mass_balance"] < 1e-6
    assert found["discharges"]["upstream"] == approx(-found["discharge"], rel=1e-6)
    assert 0 < abs(found["mesh_change"]) < 0.002
    assert thesis.summary["warnings"] == []


def test_the_report_has_the_closed_forms_table_4_2_and_the_pictures(thesis):
    report = (thesis.folder / "report.html").read_text()
    published = [row["value"].split()[0] for row in thesis.summary["table"] if row["source"] == "published"]
    assert sorted(published) == [f"{q}e-05" for q in (1.44, 1.75, 2.12, 2.13, 2.15, 2.28, 2.35, 2.46)]
    for words in (*published, "FLAC3D", "eq. 4.20", "Dupuit (", "Schaffernak (", "Casagrande (", "Pavlovsky ("):
        assert words in report
    assert report.count("<img") == 4


def test_the_free_surface_falls_from_the_reservoir_to_the_exit(thesis):
    with (thesis.folder / "free_surface.csv").open() as file:
        x, z = np.array([(row["x"], row["z"]) for row in csv.DictReader(file)], dtype=float).T
    assert (x[0], z[0]) == approx((18.5 / math.tan(math.radians(21.8)), 18.5), abs=0.1)
    assert z[-1] == approx(thesis.summary["numerical"]["exit_height"], abs=0.25)
    assert (z - np.minimum.accumulate(z)).max() < 0.25


def test_the_fields_open_and_are_shown(thesis, tmp_path):
    grid = pyvista.read(thesis.folder / "fields.pvd")[0].compute_cell_sizes()
    assert grid["Volume"].min() > 0
    assert grid["Volume"].sum() == approx(20 * (10 + 99.94) / 2 / 2, rel=1e-4)
    assert thesis.summary["mesh"]["unknowns"] == grid.n_points
    assert grid["saturation"][grid["pressure_head"] > 0].min() == 1
    assert grid["saturation"][grid.points[:, 2] > 19].max() < 1e-4

    stopelab.view(thesis.folder, screenshot=tmp_path / "view.png", clip="x=70")
    red, green, _ = imread(tmp_path / "view.png")[:, :, :3].transpose(2, 0, 1)
    assert (red > green + 0.5).sum() > 200
    scene = Scene(thesis.folder / "fields.pvd", thesis.summary["steps"], field=None, step=0, warp=None, clip=None)
    assert scene.field == "pressure_head"
    with pytest.raises(InputError, match=r"choose from .*darcy_velocity_x"):
        stopelab.view(thesis.folder, field="displacement", screenshot=tmp_path / "view.png")


@pytest.mark.parametrize(
    ("length", "upstream", "downstream", "flow", "exit_height"), [(9, 6, 1.2, 1.92, 1.774), (0.5, 1, 0.5, 0.75, 0.6624)]
)
def test_rectangular_dams_give_charnys_flow_and_kochinas_exit(solve, length, upstream, downstream, flow, exit_height):
    found = solve(rectangular_dam(length, upstream, downstream), rows=None)
    assert found.discharge == approx(flow, rel=0.002)
    assert found.exit_height == approx(exit_height, abs=upstream / 36)


# Between vertical faces, discharge times resistance is the fall in the water's thrust, whatever the section.
@pytest.mark.parametrize(
    ("changes", "flow"),
    [
        ({"material.vertical_conductivity": 0.02}, 18.5**2 / 2 / 10),
        ({"core.top_length": 2, "core.conductivity": 1e-4, "core.offset": 1}, 18.5**2 / 2 / (8 + 2e4)),
        ({"water.upstream_level": 50}, (50 * 20 - 20**2 / 2) / 10),
        ({"water.upstream_level": 50, "water.downstream_level": 30}, 20 * 20 / 10),
        ({"geometry.top_length": 5000}, 18.5**2 / 2 / 5000),
        ({"geometry.top_length": 0.05}, 18.5**2 / 2 / 0.05),
        ({"geometry.abutment_angle": 45}, (18.5**2 / 2 + 18.5**3 / 3) / 10),
        ({"geometry.abutment_angle": 45, "geometry.top_length": 2000}, (18.5**2 / 2 + 18.5**3 / 3) / 2000),
    ],
)
def test_vertical_faces_give_the_exact_flow(solve, changes, flow):
    assert solve(VERTICAL | changes, rows=16).discharge == approx(flow, rel=0.002)


def test_sloping_abutments_turn_the_flow_towards_the_centre(solve):
    velocity = solve({"geometry.abutment_angle": 45}).fields.in_cells["darcy_velocity"]
    assert velocity[:, 1].min() < -0.05 * velocity[:, 0].max()


def test_anisotropy_is_a_shorter_dike(solve):
    flat = {f"geometry.{side}_angle": math.degrees(math.atan(0.5)) for side in ("upstream", "downstream")}
    layered = solve(flat | {"material.conductivity": 4, "material.vertical_conductivity": 1})
    short = solve(dict.fromkeys(flat, 45) | {"geometry.top_length": 5, "material.conductivity": 2})
    assert layered.discharge == approx(short.discharge, rel=1e-3)


def test_suction_adds_flow_and_a_coarse_soil_tends_to_the_sharp_front(solve):
    curves = [{"material.retention": "van Genuchten", "material.alpha": alpha, "material.n": 3} for alpha in (0.3, 100)]
    fine, coarse, sharp = (solve(changes).discharge for changes in (*curves, {}))
    assert fine > 1.05 * sharp
    assert coarse == approx(sharp, rel=0.002)


@pytest.mark.parametrize("rows", RESOLUTIONS)
@pytest.mark.parametrize("changes", THESIS)
def test_the_thesis_cases_settle_and_their_discharge_never_rises_with_tailwater(solve, changes, rows):
    shares = (0, 0.02, 0.3, 0.7, 0.999, 1) if rows else (0, 0.005, 0.02, 0.05, *np.arange(1, 10) / 10, 0.999, 1)
    for level in (15, 18.5, 20) if not (changes and rows) else (20,):
        levels = ({"water.upstream_level": level, "water.downstream_level": share * level} for share in shares)
        found = [solve(changes | each, rows) for each in levels]
        assert max(each.mass_balance for each in found) < 1e-6
        assert all(later.discharge <= earlier.discharge * (1 + 1e-12) for earlier, later in pairwise(found))
        assert found[-2].discharge > found[-1].discharge == 0


@pytest.mark.parametrize("rows", RESOLUTIONS)
def test_the_laboratory_dike_settles_and_is_a_large_one_in_small(solve, rows):
    for upstream, downstream in ((0.12, 0.025), (0.18, 0.03), (0.22, 0.031), (0.3, 0), (0.25, 0.035)):
        small = LABORATORY | {"water.upstream_level": upstream, "water.downstream_level": downstream}
        found = solve(small, rows)
        assert found.mass_balance < 1e-6
    large = {key: value if "angle" in key else 100 * value for key, value in small.items()}
    assert solve(large, rows).discharge == approx(1e6 * found.discharge, rel=1e-6)
    # Section 4.4's measured flow, to which its conductivity was fitted through eq. 4.20.
    assert found.discharge == approx(1.61e-4, rel=0.1)


def test_discharge_is_in_proportion_to_conductivity(solve):
    ratios = [solve({"material.conductivity": k, "water.downstream_level": 3}).discharge / k for k in (1e-12, 1e-6, 1)]
    assert ratios == approx([ratios[0]] * 3, rel=1e-9)


def random_dike(seed):
    random = np.random.default_rng(seed)
    height = 10 ** random.uniform(-0.6, 2)
    conductivity = 10 ** random.uniform(-9, -1)
    angles = [random.choice([90, random.uniform(10, 90), random.uniform(15, 45)]) for _ in range(2)]
    top = height * random.uniform(0.1, 2) * (angles[1] == 90 or random.random() < 0.8)
    level = height * random.choice([1, *random.uniform(0.2, 1, 3), random.uniform(1, 3) if top else 0.9])
    changes = {
        "geometry.height": height,
        "geometry.width": height * random.uniform(0.1, 4),
        "geometry.top_length": top,
        "geometry.upstream_angle": angles[0],
        "geometry.downstream_angle": angles[1],
        "material.conductivity": conductivity,
        "water.upstream_level": level,
        "water.downstream_level": level * random.choice([0, random.uniform(0, 0.8)]),
    }
    core = {
        "top_length": 0.1 * height,
        "base_length": 0.4 * height,
        "conductivity": conductivity * 10 ** random.uniform(-3, 1),
    }
    extras = (
        {f"core.{key}": value for key, value in core.items()},
        {"geometry.abutment_angle": random.uniform(20, 90)},
        {"material.vertical_conductivity": conductivity * random.uniform(0.05, 1)},
        {
            "material.retention": "van_genuchten",
            "material.alpha": 10 ** random.uniform(-0.5, 1.5),
            "material.n": random.uniform(1.2, 4),
        },
    )
    for extra in extras:
        changes |= extra if random.random() < 0.25 else {}
    return changes


@pytest.mark.parametrize("rows", RESOLUTIONS)
def test_fifty_random_dikes_settle_and_pass_less_under_more_tailwater(solve, rows):
    for seed in range(50):
        dike = random_dike(seed)
        raised = 0.9 * dike["water.downstream_level"] + 0.1 * dike["water.upstream_level"]
        low = solve(dike, rows)
        assert low.discharge > 0, seed
        assert low.mass_balance < 1e-6, seed
        if not rows or seed % 5 == 0:
            high = solve(dike | {"water.downstream_level": raised}, rows)
            assert 0 < high.discharge <= low.discharge * (1 + 1e-9), seed


def test_two_ranks_give_the_same_discharge_and_a_report(python, tmp_path, example):
    (tmp_path / "dike.toml").write_text(stopelab.new("dike"))
    changes = CORE | {"geometry.abutment_angle": 60, "mesh.size": 2}
    options = [f"--set={key}={value}" for key, value in changes.items()]
    done = python("-m", "stopelab", "run", "dike.toml", "--json", *options, ranks=2)
    assert done.returncode == 0, done.stderr
    summary = json.loads(done.stdout)
    serial = stopelab.run(example("dike"), overrides=changes).summary
    assert summary["ranks"] == 2
    for key in ("discharge", "exit_height"):
        assert summary["numerical"][key] == approx(serial["numerical"][key], rel=1e-6, abs=0)
    assert "leave out the core and the sloping abutments" in " ".join(summary["warnings"])
    assert "published" not in [row["source"] for row in summary["table"]]
    assert (tmp_path / "results" / "dike-run" / "report.html").read_text().count("<img") == 5


def test_an_unsettled_seepage_face_is_reported_and_gives_no_number(cli, tmp_path):
    (tmp_path / "dike.toml").write_text(stopelab.new("dike"))
    status, out, _ = cli("run", "dike.toml", "--set", "solver.max_iterations=2", "--set", "mesh.size=1", "--json")
    summary = json.loads(out)
    assert (status, summary["answered"]) == (1, False)
    assert summary["headline"].startswith("No answer: the seepage face did not settle")
    assert [summary["numerical"][key] for key in ("discharge", "exit_height", "converged")] == [None, None, False]
    assert "computed here" not in [row["source"] for row in summary["table"]]
    assert "fields.pvd" not in summary["files"]


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"water.upstream_level": 30}, "crest is sealed"),
        ({"water.upstream_level": 0}, "No water flows"),
        ({"water.downstream_level": 18.5}, "No water flows"),
        ({"mesh.size": 50}, "too coarse for this depth"),
        ({"water.upstream_level": 40, "geometry.top_length": 0.1}, "depends on the mesh"),
    ],
)
def test_unusual_cases_are_answered_drawn_and_explained(example, tmp_path, changes, words):
    summary = stopelab.run(example("dike"), overrides={"mesh.size": 2} | changes, out=tmp_path).summary
    assert summary["answered"]
    assert words in " ".join([summary["headline"], *summary["warnings"]])
    assert (summary["closed_form"]["discharge"] is None) == (changes.get("water.upstream_level", 0) > 20)


def test_a_sweep_charts_the_model_beside_the_closed_forms(example, tmp_path):
    levels = {"water.upstream_level": [15, 25]}
    result = stopelab.sweep(example("dike"), vary=levels, command="run", overrides={"mesh.size": 2}, out=tmp_path)
    low, high = (row["numerical"]["discharge"] for row in result.summary["sweep"]["rows"])
    assert 0 < low < high
    assert (tmp_path / "chart.png").exists()


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"water.downstream_level": 19}, "water.downstream_level = 19: must be at most water.upstream_level.*swap"),
        ({"water.upstream_level": 21, "geometry.top_length": 0}, "geometry.top_length = 0: .*no bound"),
        ({"water.upstream_level": 1e-4}, "water.upstream_level = 0.0001: too small"),
        ({"material.retention": "brooks"}, 'material.retention.*"van_genuchten"'),
        ({"material.retention": "gardner"}, "material.alpha: missing"),
        (CORE | {"core.n": 2}, "core.n: .*set core.retention"),
        (CORE | {"core.height": 21}, "core.height = 21: must be at most"),
        (CORE | {"core.offset": 60}, "core.offset = 60: .*outside"),
        (CORE | {"core.base_length": 1e-5}, "core.base_length = 1e-05: too small"),
        ({"core.top_length": 0, "core.conductivity": 1}, "core.base_length: missing"),
        (CORE | {"material.conductivity": 1e3}, "material.conductivity = 1000: .*core.conductivity"),
        ({"geometry.width": 1e-6}, "geometry.width = 1e-06: too small"),
        ({"geometry.top_length": 1e7}, "geometry.top_length = 1e.07: .*too long"),
        (VERTICAL | {"geometry.top_length": 1e-4}, "geometry.top_length = 0.0001: too small"),
        ({"material.vertical_conductivity": 1e-12}, "material.vertical_conductivity = 1e-12: must be from"),
        ({"mesh.size": 1e-3}, "mesh.size = 0.001: too large a mesh"),
    ],
)
def test_bad_input_is_refused_by_its_key(example, changes, message):
    with pytest.raises(InputError, match=f"^{message}"):
        stopelab.run(example("dike"), overrides=changes)


def test_a_dike_has_no_onset(example):
    with pytest.raises(InputError, match="use `stopelab run`"):
        stopelab.onset(example("dike"))


def test_a_sweeps_short_names_mean_the_dike_and_never_its_core(example):
    short = {"height": [25], "top_length": [8], "conductivity": [1e-5], "porosity": [0.3], "size": [1]}
    varied = stopelab.sweep(example("dike"), vary=short).summary["sweep"]["varied"]
    assert [key.partition(".")[0] for key in varied] == ["geometry", "geometry", "material", "material", "mesh"]
