"""A user's files and folders that have the names of our packages."""

import json
import os

import pytest

from stopelab.commands.doctor.child import run_probe

EXECUTED = "raise SystemExit('a file of the user was executed')"
# Where each package would be loaded from. Loading `fem` itself would take seconds.
ORIGINS = """
import importlib.util, stopelab
from stopelab.runtime.jobs import in_processes

def origins(_):
    return [importlib.util.find_spec(name).origin for name in ("analytical", "fem", "meshes", "verification")]

if __name__ == "__main__":
    [(_, in_worker)] = in_processes(origins, [None], 1)
    print(*origins(None), *in_worker, sep="\\n")
"""
# What setuptools' editable finder does: it is asked only after `sys.path` has been searched.
LATE_FINDER = """
import sys
from importlib.machinery import PathFinder

class Late:
    def find_spec(name, path=None, target=None):
        return None if path else PathFinder.find_spec(name, [{root!r}])

sys.path = [folder for folder in sys.path if folder != {root!r}]
sys.meta_path.insert(sys.meta_path.index(PathFinder) + 1, Late)
"""


@pytest.fixture(autouse=True)
def this_tree(root, monkeypatch):
    """Children find the packages on `sys.path` behind the working directory, as they do a wheel's."""
    monkeypatch.setenv("PYTHONPATH", str(root), prepend=os.pathsep if os.environ.get("PYTHONPATH") else None)


@pytest.fixture
def namesakes(tmp_path):
    """Files, a package and plain folders."""
    for folder in ("meshes", "stopelab", "verification"):
        (tmp_path / folder).mkdir()
    for file in ("analytical.py", "fem.py", "verification/__init__.py"):
        (tmp_path / file).write_text(EXECUTED)


def test_a_script_and_its_workers_get_our_packages(python, root, tmp_path, namesakes):
    (tmp_path / "meshes.py").write_text(ORIGINS)
    done = python("meshes.py")
    ours = [str(root / name / "__init__.py") for name in ("analytical", "fem", "meshes", "verification")]
    assert done.stdout.splitlines() == ours * 2, done.stderr


def test_the_command_line_answers_beside_namesakes(python, smooth, namesakes):
    done = python("-m", "stopelab", "calc", smooth, "--json")
    assert (done.returncode, done.stderr) == (0, "")
    assert json.loads(done.stdout)["closed_form"]["required_top_length"] == pytest.approx(5.89, abs=0.005)


def test_the_doctors_probes_ignore_the_working_directory(tmp_path, namesakes, monkeypatch):
    for file in ("gmsh.py", "stopelab/__init__.py"):
        (tmp_path / file).write_text(EXECUTED)
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("PYTHONPATH")
    reply = run_probe("gmsh")
    assert reply.passed, reply.message


def test_a_data_folder_imported_before_stopelab_becomes_our_package(python, root, tmp_path):
    for folder in ("analytical", "meshes"):
        (tmp_path / folder).mkdir()
    script = (
        "import meshes; assert not hasattr(meshes, 'box'); import stopelab, analytical; meshes.box, analytical.hole"
    )
    done = python("-c", LATE_FINDER.format(root=str(root)) + script)
    assert (done.returncode, done.stderr) == (0, "")


def test_a_module_that_the_user_has_imported_goes_on_working_with_a_warning(python, tmp_path):
    (tmp_path / "meshes").mkdir()
    (tmp_path / "meshes/__init__.py").touch()
    (tmp_path / "meshes/files.py").write_text("name = 'mine'")
    done = python(
        "-c", "import meshes.files, stopelab; from meshes.files import read; print(meshes.files.name, read.__name__)"
    )
    assert done.stdout == "mine read\n", done.stderr
    assert f"{tmp_path / 'meshes'} has the name of stopelab's package" in done.stderr
    assert "such as my_meshes" in done.stderr


def test_a_namesake_that_imports_stopelab_is_told_the_remedy(python, tmp_path):
    (tmp_path / "fem.py").write_text("import stopelab")
    error = python("-c", "import fem").stderr.splitlines()[-1]
    assert error.startswith(f"ImportError: {tmp_path / 'fem.py'} has the name of stopelab's package 'fem'")
    assert error.endswith("such as my_fem")
