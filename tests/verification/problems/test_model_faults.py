"""What a model's case or mesh can have wrong, and the message for it."""

import os
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import pyvista

import meshes
import stopelab
from stopelab import InputError

STONE = {"unit_weight": 20, "youngs_modulus": 1e5, "poisson_ratio": 0.25, "elastic": True}
CASE = {
    "format": 1,
    "kind": "model",
    "mesh": {"box": [2, 2, 4], "size": 1},
    "regions": {"upper": {"z": [2, 4]}},
    "materials": {"all": STONE},
    "supports": {"z_min": "xyz"},
}
INNER = {"surfaces.joint": {"of": "upper", "without": "outside"}}


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        (
            {"supports.botom": "z"},
            "supports.botom: there is no surface named 'botom'; there are: front, .*z_max. Did you mean bottom",
        ),
        ({"materials.fill": STONE}, "materials.fill: there is no region named 'fill'; there are: body, all, upper"),
        ({"materials.upper": STONE}, r"materials.upper: the cell at \(.*\) is in materials.all too"),
        (
            {"materials.all.regions": "upper"},
            r"materials: 8 cells have none, among them the cell at \(.*which is in: body",
        ),
        ({"materials.all.cohesoin": 1}, "did you mean materials.all.cohesion"),
        ({"materials.all.poisson_ratio": 0.5}, "materials.all.poisson_ratio = 0.5: must be less than 0.5"),
        ({"materials.all.elastic": False}, "materials.all: needs a friction_angle, or elastic = true"),
        ({"materials": []}, r"materials: must be a table of your own names; write \[materials.NAME\]"),
        ({"supports.z_min": "z"}, "supports: under its weight, the body .* is free to move along x and y"),
        ({"supports": {"x_min": "z", "z_min": "x", "y_min": "y"}}, "free to turn"),
        ({"supports.z_min": "up"}, "supports.z_min = 'up': must be the directions that are held"),
        ({"stages.a.release": "z_min"}, "supports: in stage a, the body .* is free to move along x and y and z"),
        ({"stages.a.release": "x_min"}, "stages.a.release: there is no support or interface that still acts"),
        ({"stages.a.remove": "all"}, "stages.a: leaves no cell in place"),
        ({"stages.a.place": "upper", "stages.b.place": "upper"}, "stages.b.place: the cell at .* is in place already"),
        ({"stages.a.lifts": 3}, "stages.a: has lifts but nothing to place"),
        ({"regions.upper.z": [20, 40]}, "regions.upper: chooses no cell; .* z = 0 to 4 m"),
        ({"monitors.far": [9, 9, 9]}, r"monitors.far: \(9, 9, 9\) is outside the mesh"),
        ({"monitors.flat": [1, 1]}, r"monitors.flat = \[1, 1\]: must be 3 numbers"),
        (INNER | {"loads.joint.pressure": 5}, "loads.joint: its surface is buried"),
        ({"surfaces.all": {"of": "upper"}, "interfaces.all.friction_angle": 9}, "partly inside the mesh"),
        ({"failure.load": "fill"}, "failure.load: there is no load named 'fill'; there are: none"),
        ({"water.surfaces.top.head": 5}, "materials.all.conductivity: missing"),
        ({"mesh.file": "a.msh"}, "mesh: needs one of file"),
        ({"mesh.size": 1e-4}, "mesh.size = 0.0001: gives over 20,000,000 cells"),
    ],
)
def test_calc_names_the_key_and_the_remedy(changes, message):
    with pytest.raises(InputError, match=message):
        stopelab.calc(CASE, overrides=changes)


ROCK = STONE | {"elastic": False, "friction_angle": 45, "cohesion": 10}


@pytest.mark.parametrize(
    ("changes", "warning"),
    [
        ({"materials.all.friction_angle": 0}, "materials.all.friction_angle is not used: with elastic = true"),
        (
            {"materials.all": ROCK | {"elastic": True, "tensile_strength": 1}},
            "materials.all.friction_angle and materials.all.cohesion and materials.all.tensile_strength are not used",
        ),
        ({"materials.all": ROCK | {"tensile_strength": 11}}, "allow no more than 10 kPa of tension"),
        ({"materials.all.conductivity": 1e-6, "water.level": 2}, "materials.all.conductivity is not used"),
        ({"mesh.unit": "ft"}, "mesh.unit is not used"),
        ({"surfaces.flat.spread": 5}, "surfaces.flat.spread is not used"),
        ({"initial_stress": {"zz": 100, "ratio_x": 2}}, "initial_stress.ratio_x is not used"),
        ({"stages.a": {"remove": "upper", "zero_displacements": True}}, "stages.a.zero_displacements is not used"),
        ({"materials.rock": ROCK, "stages.a": {"place": "all", "material": "rock"}}, "materials.all is not used"),
    ],
)
def test_a_key_that_another_leaves_without_effect_is_warned_of(changes, warning):
    (said,) = stopelab.calc(CASE, overrides=changes).summary["warnings"]
    assert warning in said


@pytest.mark.parametrize("material", [STONE, ROCK | {"tensile_strength": 10}])
def test_defaults_that_a_resolved_case_spells_out_are_not_warned_of(material):
    resolved = stopelab.load_case(CASE, overrides={"materials.all": material, "initial_stress.zz": 9}).to_mapping()
    assert stopelab.calc(resolved).summary["warnings"] == []


def test_an_elastic_materials_strength_is_warned_of_in_a_run_and_cannot_be_searched():
    changes = {"materials.all.cohesion": 1}
    assert "materials.all.cohesion is not used" in stopelab.run(CASE, overrides=changes).summary["warnings"][0]
    with pytest.raises(InputError, match=r"--vary materials\.all\.cohesion: materials\.all\.elastic is true"):
        stopelab.onset(CASE, vary="materials.all.cohesion", overrides=changes)


def test_cells_that_touch_without_sharing_nodes_are_warned_of(tmp_path):
    box = meshes.box(lengths=(1, 1, 1), divisions=(1, 1, 1))
    finer = meshes.box(lengths=(1, 1, 1), divisions=(2, 2, 2))
    beside = meshes.renamed(replace(finer, points=finer.points + np.array([1, 0, 0])), {})
    meshes.write(meshes.together(box, beside), tmp_path / "a.msh")
    (warning,) = stopelab.calc(CASE, overrides={"mesh": {"file": tmp_path / "a.msh"}, "regions": {}}).summary[
        "warnings"
    ]
    assert "cells touch but share no nodes" in warning


def test_a_binary_stl_on_the_mines_grid_is_warned_of(tmp_path):
    pyvista.Box((5e6, 5e6 + 8, 0, 8, 0, 8)).triangulate().save(tmp_path / "a.stl")
    changes = {"mesh": {"file": tmp_path / "a.stl", "size": 4}}
    assert "holds coordinates only to 0.5 m" in stopelab.calc(CASE, overrides=changes).summary["warnings"][0]


def test_a_mesh_too_large_for_the_memory_is_refused_before_it_is_made(monkeypatch):
    monkeypatch.setattr("fem.memory_available", lambda _: 4e9)
    with pytest.raises(InputError, match=r"mesh\.size: too large a mesh for this machine"):
        stopelab.run(CASE, overrides={"mesh.size": 0.02})


@pytest.mark.parametrize("ending", ["f3grid", "msh", "inp", "vtu", "xdmf", "stl"])
@pytest.mark.parametrize(
    ("fault", "message"),
    [
        ("cut", ""),
        ("empty", "is empty"),
        ("prose", ""),
        ("noise", ""),
        ("huge", "is over 1 GB, the limit"),
        ("absent", "no such file"),
    ],
)
def test_a_file_that_is_no_mesh_is_refused_with_status_2(cli, irregular_stope, ending, fault, message):
    path = Path(f"a.{ending}")
    irregular_stope(path) if ending == "stl" else meshes.write(meshes.box(lengths=(2, 2, 4), divisions=(2, 2, 4)), path)
    whole = path.read_bytes()
    contents = {"cut": whole[: len(whole) // 2], "empty": b"", "prose": b"Dear colleague,\n" * 99}
    path.write_bytes(contents.get(fault, np.random.default_rng(1).bytes(9000)))
    if fault == "huge":
        os.truncate(path, 10**9 + 1)
    if fault == "absent":
        path.unlink()
    Path("m.toml").write_text(f'format = 1\nkind = "model"\nmesh.file = "{path}"\n')
    status, _, err = cli("run", "m.toml")
    (line,) = [line for line in err.splitlines() if not line.startswith("[")]
    assert (status, Path("results").exists()) == (2, False)
    assert line.startswith(f"stopelab: m.toml: mesh.file: {path.absolute()}: {message}")


def test_export_overwrites_nothing_unasked(cli, smooth):
    Path("b.f3grid").write_text("mine")
    status, _, err = cli("export", smooth, "b.f3grid")
    assert (status, Path("b.f3grid").read_text(), "--overwrite" in err) == (2, "mine", True)
    assert cli("export", smooth, "b.f3grid", "--overwrite")[0] == 0
    assert cli("export", smooth, "b.obj")[0] == 2


@pytest.mark.parametrize(
    "kind", ["dike", "stope", "barricade_load", "filling", "drainage", "pour", "exposed_fill", "model"]
)
def test_every_kind_with_a_model_exports_a_grid_that_reads_back(example, tmp_path, kind):
    stopelab.export(example(kind), tmp_path / "a.f3grid", overrides={"mesh.size": 2})
    back = meshes.read(tmp_path / "a.f3grid")
    assert back.regions
    assert back.surfaces
