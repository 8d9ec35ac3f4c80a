"""Several ranks, several jobs, and the machine's check-up."""

import json
import os
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
import pyvista
from pytest import approx

import stopelab
from stopelab.commands.doctor import command as doctor

HERE = Path(__file__).parent
STRUCK = HERE.parent / "struck.py"
COLUMN = """format = 1
kind = "model"
mesh = { box = [1, 1, 2], size = 1 }
materials.all = { unit_weight = 20, youngs_modulus = 1e5, poisson_ratio = 0.25, elastic = true }
supports.z_min = "xyz"
"""
COMPILE = (
    "from fem.parallel.backend import MPI, dolfinx, ufl; from fem.parallel.forms import compiled;"
    "print(dolfinx.fem.assemble_scalar(compiled(3 * ufl.dx(dolfinx.mesh.create_unit_interval(MPI.COMM_SELF, 2)))))"
)


def last_fields(folder, name, numbers):
    reader = pyvista.get_reader(folder / "fields.pvd")
    reader.set_active_time_point(4)
    grid = reader.read()[0]
    return np.array(grid[name])[np.unique(grid[numbers], return_index=True)[1]]


def test_three_ranks_agree_with_one_and_none_holds_the_model(closely_staged, python, tmp_path):
    serial = stopelab.run(closely_staged, out=tmp_path / "serial").summary["numerical"]
    done = python(HERE / "cluster_probe.py", closely_staged, 2, ranks=3)
    assert done.returncode == 0, done.stderr
    found = json.loads(done.stdout)
    assert found["numerical"]["load_factor"] == approx(serial["load_factor"], rel=2e-3)
    assert found["numerical"]["discharge"] == approx(serial["discharge"], rel=1e-6)
    # Lifts on every rank are placed, and every rank writes its own.
    for name, numbers in (("stress", "cell_number"), ("displacement", "node_number"), ("pore_pressure", "node_number")):
        ours, theirs = (last_fields(tmp_path / each, name, numbers) for each in ("serial", "o"))
        assert theirs == approx(ours, abs=2e-3 * np.abs(ours).max()), name
    stopelab.view(tmp_path / "o", screenshot=tmp_path / "o.png")

    whole_meshes, cells, placed = np.transpose(found["held"], (2, 0, 1))
    assert (whole_meshes.max(), cells.max() < 0.5 * 72) == (0, True)
    assert placed.min() == 0, "a rank must wait with no cell in place"
    assert found["spare"][1] == found["spare"][0] < 20_000


@pytest.mark.slow
@pytest.mark.timeout(900)
def test_hundreds_of_solves_leak_no_communicator(closely_staged, python):
    done = python(HERE / "cluster_probe.py", closely_staged, 300, ranks=2, timeout=800)
    before, after = json.loads(done.stdout)["spare"]
    assert after == before


def test_tetrahedra_and_multigrid_agree_on_three_ranks(python, tmp_path, irregular_stope):
    irregular_stope(tmp_path / "a.stl")
    changes = {"mesh": {"file": str(tmp_path / "a.stl"), "size": 6}, "supports": {}, "monitors.low": [0, 0, 2]}
    changes |= {"interfaces.outside": {"friction_angle": 0, "adhesion": 1e4, "tensile_strength": 1e4}}
    changes |= {"stages.filling": {"place": "all", "lifts": 2}}
    (tmp_path / "m.toml").write_text(COLUMN)
    serial = stopelab.run(tmp_path / "m.toml", overrides=changes, out=tmp_path / "serial").summary["numerical"]
    done = python("-m", "stopelab", "run", "serial/resolved_case.toml", "--json", "--petsc=-pc_type gamg", ranks=3)
    found = json.loads(done.stdout)["numerical"]
    assert (found["linear_solver"], found["convergence"]["linear_iterations"] > 0) == ("iterative", True)
    assert found["monitors"]["low"]["stress"] == approx(serial["monitors"]["low"]["stress"], abs=0.05)


def test_three_ranks_share_a_sweeps_rows_in_teams(python, tmp_path):
    (tmp_path / "m.toml").write_text(COLUMN)
    # No rank may take this for the solver.
    (tmp_path / "fem.py").write_text("raise SystemExit(3)")
    arguments = [
        "sweep",
        "m.toml",
        "--command",
        "run",
        "--vary",
        "materials.all.unit_weight=10,30",
        "--out",
        "o",
        "--json",
    ]
    rows = json.loads(python("-m", "stopelab", *arguments, ranks=3).stdout)["sweep"]["rows"]
    assert [row["numerical"]["support_forces"]["z_min"][2] for row in rows] == approx([-20, -60])
    assert [stopelab.load_result(tmp_path / "o" / row["folder"]).summary["ranks"] for row in rows] == [2, 1]


@pytest.mark.parametrize(("struck", "function"), [("12", "fem:Solid.attempt"), ("1", "stopelab.reading.text:read")])
def test_an_error_on_some_ranks_ends_all_with_one_message(python, tmp_path, struck, function):
    (tmp_path / "m.toml").write_text(COLUMN)
    done = python(STRUCK, "raise", struck, function, 1, "run", "m.toml", ranks=3, timeout=90)
    said = [line for line in (done.stdout + done.stderr).splitlines() if not line.startswith("[")]
    assert (done.returncode, said) == (1, ["stopelab: the node lost its scratch disk"])


def test_petsc_options_pass_through_and_a_bad_one_is_named(python, tmp_path):
    (tmp_path / "m.toml").write_text(COLUMN)
    done = python("-m", "stopelab", "run", "m.toml", env=os.environ | {"PETSC_OPTIONS": "-pc_type jacobi -ksp_view"})
    assert (done.returncode, "type: jacobi" in done.stdout, "type: cg" in done.stdout) == (0, True, True)
    done = python("-m", "stopelab", "run", "m.toml", "--petsc", "-pc_type gmag")
    assert (done.returncode, "gmag" in done.stderr, "Traceback" in done.stderr) == (2, True, False)


def test_cold_starts_share_a_cache_and_a_killed_compile_blocks_none(python, tmp_path):
    compiler = tmp_path / "scripted-cc"
    compiler.write_text("#!/bin/sh\nkill -9 $PPID\n")
    compiler.chmod(0o755)
    env = os.environ | {"XDG_CACHE_HOME": str(tmp_path), "CC": str(compiler)}
    assert python("-c", COMPILE, env=env).returncode == -9
    assert [path.suffix for path in tmp_path.glob("fenics/stopelab/*/*.c*")] == [".c"]
    compiler.write_text(f'#!/bin/sh\necho "$@" >> {tmp_path}/calls\nexec cc "$@"\n')
    with ThreadPoolExecutor() as pool:
        jobs = list(pool.map(lambda _: python("-c", COMPILE, env=env, timeout=60), range(3)))
    assert [job.stdout for job in jobs] == ["3.0\n"] * 3
    assert len(list(tmp_path.glob("fenics/stopelab/*/*.so"))) == 1
    assert (tmp_path / "calls").read_text().split().count("-c") == 1


def test_doctor_passes_a_working_machine(python):
    env = os.environ | {"PATH": f"{Path(sys.executable).parent}:{os.environ['PATH']}"}
    done = python("-m", "stopelab", "doctor", "--json", env=env, ranks=1)
    checks = {check["name"]: check for check in json.loads(done.stdout)["doctor"]["checks"]}
    assert (done.returncode, {check["status"] for check in checks.values()}) == (0, {"ok"})
    assert ("DOLFINx 0.11" in checks["Solver"]["found"], "2 ranks" in checks["MPI"]["found"]) == (True, True)


def test_doctor_gives_a_remedy_for_each_fault(cli, monkeypatch, tmp_path):
    # A launcher of another MPI starts processes that each think they are alone.
    (foreign := tmp_path / "mpiexec").write_text('#!/bin/sh\nshift 2\nexec "$@"\n')
    foreign.chmod(0o755)
    (tmp_path / "gmsh.py").write_text("raise OSError('libGLU.so.1: cannot open shared object file')")
    (tmp_path / "pyvista.py").write_text("import os; os.abort()")
    for name, value in {"CC": "no-such-cc", "PYTHONPATH": tmp_path, "PATH": f"{tmp_path}:{os.environ['PATH']}"}.items():
        monkeypatch.setenv(name, str(value))
    monkeypatch.delitem(doctor._PROBES, "Mesh files")
    status, out, _ = cli("doctor")
    said = " ".join(out.split())
    assert (status, "Faults found: C compiler, Meshing, Off-screen rendering, MPI." in said) == (1, True)
    for words in (
        "'no-such-cc' was not found",
        "Install gcc",
        "libglu1-mesa",
        "status -6",
        "libegl1",
        "first on the PATH",
    ):
        assert words in said
