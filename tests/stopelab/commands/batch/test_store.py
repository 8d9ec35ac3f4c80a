"""Which code a stored result counts for."""

import ast
import shutil

import pytest

from stopelab.runtime.stamp import code_stamp, solving_files

PACKAGES = ("analytical", "fem", "meshes", "verification")


@pytest.fixture(scope="module")
def copy(root, tmp_path_factory):
    folder = tmp_path_factory.mktemp("code")
    for package in PACKAGES:
        shutil.copytree(root / package, folder / package, ignore=shutil.ignore_patterns("__pycache__"))
    return folder


@pytest.mark.parametrize(
    ("pattern", "solves"),
    [
        ("analytical/barricade.py", True),
        ("fem/materials/*.py", True),
        ("meshes/shapes/*.py", True),
        ("verification/suite/thesis.py", True),
        ("verification/solves/states.py", True),
        ("verification/problems/dike/example.toml", True),
        ("verification/figures/render.py", False),
        ("verification/figures/**/wang*.py", False),
        ("verification/reporting/charts.py", False),
    ],
)
def test_the_stamp_follows_the_code_that_solves_and_not_that_which_draws(copy, pattern, solves):
    before = code_stamp({}, copy)
    with next(copy.glob(pattern)).open("a") as file:
        file.write("# changed\n")
    assert (code_stamp({}, copy) != before) == solves


def test_the_stamp_follows_the_libraries(monkeypatch):
    stamps = {code_stamp({"dolfinx": "1"}), code_stamp({"dolfinx": "2"})}
    monkeypatch.setattr("gmsh.__version__", "another")
    assert len({*stamps, code_stamp({"dolfinx": "2"})}) == 3


def test_a_solve_outlasts_a_change_to_the_suite(copy):
    before = code_stamp({}, copy, apart_from=("verification/suite/",))
    with (copy / "verification/suite/thesis.py").open("a") as file:
        file.write("# changed\n")
    assert code_stamp({}, copy, apart_from=("verification/suite/",)) == before


def test_no_shared_solve_imports_code_that_the_stamp_leaves_out(root):
    stamped = solving_files(apart_from=("verification/suite/",))
    imported = set()
    for name in stamped:
        if name.startswith("verification/solves/"):
            for node in ast.walk(ast.parse((root / name).read_text())):
                if isinstance(node, ast.ImportFrom):
                    imported |= {node.module, *(f"{node.module}.{alias.name}" for alias in node.names)}
    files = {f"{module.replace('.', '/')}.py" for module in imported}
    ours = {name for name in files if (root / name).exists()}
    assert ours
    assert ours <= set(stamped)
