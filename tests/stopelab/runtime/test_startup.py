import json
from pathlib import Path

import pytest

import stopelab

_LISTING_MODULES = "import sys; from stopelab.cli.main import main; main(); print(*sys.modules, flush=True)"


def test_a_dike_with_its_pictures_loads_only_what_it_uses(python, tmp_path):
    (tmp_path / "d.toml").write_text(stopelab.new("dike"))
    done = python("-c", _LISTING_MODULES, "run", "d.toml", "--set=mesh.size=2")
    loaded = set(done.stdout.splitlines()[-1].split())
    assert "dolfinx" in loaded
    assert not loaded & {"matplotlib", "meshio", "numba", "pyvista", "scipy.sparse", "verification.problems.barricade"}
    assert '<img alt="Total head"' in (tmp_path / "results" / "d-run" / "report.html").read_text()


@pytest.mark.parametrize("command", ["calc", "run"])
def test_no_pictures_leaves_out_nothing_else(cli, command):
    Path("d.toml").write_text(stopelab.new("dike"))
    arguments = (command, "d.toml", "--set=mesh.size=2", "--json")
    drawn = json.loads(cli(*arguments, "--out=drawn")[1])
    bare = json.loads(cli(*arguments, "--out=bare", "--no-pictures")[1])
    assert (bare["files"], bare["table"]) == (drawn["files"], drawn["table"])
    assert "<img" in Path("drawn/report.html").read_text()
    report = Path("bare/report.html").read_text()
    assert "<img" not in report
    assert "No pictures were drawn" in report
