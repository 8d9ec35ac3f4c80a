import json
from pathlib import Path

import pytest
from pytest import approx

import stopelab
from verification.problems.barricade import bodies, refinement

COARSE_DIKE = {"mesh.size": 2}


def test_a_slide_has_converged_and_each_mesh_is_kept(cli, smooth):
    status, printed, _ = cli("converge", smooth, "--coarser", 2, "--json")
    found = json.loads(printed)["converge"]
    assert (status, found["converged"], found["quantity"]) == (0, True, "numerical.load_factor")
    assert found["value"] == approx(1.006, abs=0.003)
    assert found["error_band"] < 0.02
    cells = [level["cells"] for level in found["levels"]]
    assert cells == sorted(set(cells))
    finest = stopelab.load_result("results/barricade-converge/mesh-3").summary
    assert (finest["inputs"]["mesh"]["size"], finest["mesh"]["cells"]) == ([0.4, 0.8, 0.4], cells[-1])
    assert "against cell size" in Path("results/barricade-converge/report.html").read_text()
    assert "No pictures were drawn" in Path("results/barricade-converge/mesh-3/report.html").read_text()


def test_a_local_onset_is_reported_as_not_converged(rough):
    coarse = {"mesh.size": [0.15, 1, 0.25], "mesh.cells_across": 2, "mesh.grading": 3}
    changes = coarse | {"solver.first_criterion_only": True}
    summary = stopelab.converge(rough, command="onset", coarser=2, overrides=changes).summary
    found = summary["converge"]
    assert (summary["answered"], found["converged"], found["value"], found["error_band"]) == (True, False, None, None)
    assert found["levels"][-1]["value"] > found["levels"][0]["value"]
    assert summary["headline"].startswith("Not converged: the top length at onset")


def test_a_crest_shorter_than_its_cells_is_refined_too(example):
    case = stopelab.load_case(example("shotcrete"))
    assert [bodies.divisions(refinement.level(case, scale).case)[0] for scale in (1, 1 / 1.5, 1 / 2.25)] == [4, 6, 9]


def test_a_dikes_band_holds_the_value_on_much_finer_cells(example):
    found = stopelab.converge(example("dike"), ratio=2, overrides=COARSE_DIKE).summary["converge"]
    assert [level["cell_size"] for level in found["levels"]] == [2, 1, 0.5]
    assert found["value"] == approx(2.0929e-5, abs=found["error_band"])
    assert found["error_band"] < 0.005 * found["value"]


def test_solves_that_give_no_answer_give_no_verdict(cli, no_pictures):
    Path("d.toml").write_text(stopelab.new("dike"))
    status, printed, _ = cli("converge", "d.toml", "--set=mesh.size=2", "--set=solver.max_iterations=1")
    assert status == 1
    assert "No answer on the discharge" in printed


def test_two_ranks_agree(python, tmp_path, example):
    (tmp_path / "d.toml").write_text(stopelab.new("dike"))
    done = python("-m", "stopelab", "converge", "d.toml", "--set=mesh.size=2", "--json", ranks=2)
    serial = stopelab.converge(example("dike"), overrides=COARSE_DIKE).summary["converge"]
    assert json.loads(done.stdout)["converge"]["value"] == approx(serial["value"], rel=1e-6)


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("wall", {}, "no model"),
        ("dike", {"vary": "geometry.height"}, "no failure to search for"),
        ("dike", {"levels": 2}, "--levels 2"),
        ("dike", {"ratio": 1}, "--ratio 1"),
        ("dike", {"coarser": 3}, "--coarser 3"),
        ("dike", {"overrides": {"mesh.size": 2.3}, "coarser": 2}, "two meshes of the study are the same"),
        ("barricade", {"levels": 8, "ratio": 3}, "too large a mesh(.|\n)*lower --levels"),
        ("barricade", {"command": "run", "vary": "fill.height"}, "are for onset"),
    ],
)
def test_a_study_that_cannot_be_made_is_refused_before_any_solve(example, name, options, message):
    with pytest.raises(stopelab.InputError, match=message):
        stopelab.converge(example(name), **options)
