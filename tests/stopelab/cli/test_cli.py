import csv
import json
import os
import re
import shutil
from pathlib import Path

import pytest
from pytest import approx

import stopelab


def test_a_new_case_goes_through_onset_as_it_is(cli):
    Path("b.toml").write_text(cli("new", "barricade")[1])
    status, out, err = cli("onset", "b.toml")
    folder = Path("results/b-onset")
    summary = stopelab.load_result(folder).summary
    assert status == 0
    assert "Trial 1" in err
    assert re.search(rf"Top length at onset +{summary['numerical']['onset']['value']:.2f} m +computed here", out)
    assert re.search(r"5\.9 m +closed form", out)

    assert sorted(path.name for path in folder.iterdir()) == sorted(summary["files"])
    assert stopelab.load_case(folder / "resolved_case.toml") == stopelab.load_case("b.toml")
    with (folder / "search.csv").open() as file:
        assert [float(row["value"]) for row in csv.DictReader(file)] == [
            t["value"] for t in summary["numerical"]["onset"]["trials"]
        ]
    report = (folder / "report.html").read_text()
    for title in ("The search", "The jump", "Load against displacement", "Mesh", "Displacement", "Yield state"):
        assert f'<img alt="{title}" src="data:image/' in report
    assert "safe side of the model" in report
    assert not re.search(r'(src|href)="(?!data:)', report)


def test_json_is_alone_on_standard_output_and_failure_is_an_answer(cli, smooth, no_pictures):
    status, out, _ = cli(
        "run", smooth, "--set", "geometry.top_length=5", "--set", "fill.height=1200 cm", "--json", "--out", "o"
    )
    assert (status, json.loads(out)["numerical"]["verdict"]) == (0, "failed")
    assert out == Path("o/summary.json").read_text()


def test_no_answer_exits_with_1(cli, smooth, no_pictures):
    status, out, _ = cli("onset", smooth, "--range", "6,9", "--set=mesh.size=1.5")
    assert status == 1
    assert "No onset in the range 6 m to 9 m" in out


def test_slopes_too_steep_are_named_by_every_command(cli, smooth, no_pictures):
    for command, expected in (("calc", 0), ("run", 0), ("onset", 1)):
        status, out, _ = cli(command, smooth, "--set", "geometry.upstream_angle=45")
        assert status == expected
        assert "cannot stand under their own weight" in out


@pytest.mark.parametrize(
    ("arguments", "named"),
    [
        ("run CASE --set waste_rock.friction_angel=38", "waste_rock.friction_angle"),
        ("run CASE --set mesh.size=0.001", "mesh.size"),
        ("onset CASE --set mesh.size=1e-12", "make the cells larger"),
        ("run CASE --set fill.height", "KEY=VALUE"),
        ("run CASE --out CASE/below", "--out"),
        ("run CASE --jsn", "--jsn"),
        ("run missing.toml", "missing.toml"),
        ("run", "CASE"),
        ("onset CASE --vary fill.hieght", "fill.height"),
        ("onset CASE --vary mesh.size", "--vary"),
        ("onset CASE --vary geometry", "single number"),
        ("onset CASE --vary fill.top_pressure", "give it a value"),
        ("onset CASE --range 5", "--range"),
        ("onset CASE --range -1,5", "greater than 0"),
        ("onset CASE --range 1kPa,5", "a length"),
        ("new dam", "barricade"),
        ("sweep CASE", "--vary"),
        ("sweep CASE --vary fill.height", "KEY=VALUE"),
        ("sweep CASE --vary fill.height=", "no values"),
        ("sweep CASE --vary fill.hieght=9,10", "did you mean fill.height"),
        ("sweep CASE --vary height=9,10", "geometry.height or fill.height"),
        ("sweep CASE --vary kind=dike", "cannot be varied"),
        ("sweep CASE --vary fill.height=9:12", "START:STOP:STEP"),
        ("sweep CASE --vary fill.height=9:12:0", "step"),
        ("sweep CASE --vary fill.height=9:12:1e-9", "over the limit"),
        ("sweep CASE --vary fill.height=30,35,40ft", "give each its own"),
        ("sweep CASE --vary fill.height=9,5;10,5", "decimal points"),
        ("sweep CASE --vary fill.height=9 --vary fill.height=10", "twice"),
        ("sweep CASE --vary fill.height=9 --vary Fill.Height=10", "twice"),
        ("sweep CASE --vary fill.height=9,10 --set geometry.width=-1", "every row: geometry.width"),
        ("sweep CASE --vary fill.height=9,10 --plot safety", "closed_form.safety_factor"),
        ("sweep CASE --vary fill.height=9,10 --range 1,2", "--command onset"),
        ("sweep CASE --vary fill.height=9,10 --command solve", "--command"),
        ("sweep CASE --table missing.csv", "missing.csv"),
        ("view nowhere", "nowhere"),
        ("solve CASE", "solve"),
    ],
)
def test_bad_input_exits_with_2_and_writes_nothing(cli, smooth, arguments, named):
    status, out, err = cli(*(word.replace("CASE", str(smooth)) for word in arguments.split()))
    assert (status, out) == (2, "")
    assert named in err
    assert "Traceback" not in err
    assert not list(Path().iterdir())


@pytest.mark.parametrize("override", ["geometry.height=-1", "mesh.size=0.001"])
def test_bad_input_on_two_ranks_is_reported_once(python, smooth, override):
    done = python("-m", "stopelab", "run", smooth, "--set", override, ranks=2)
    assert (done.returncode, done.stderr.count("stopelab: ")) == (2, 1)


def test_calc_needs_no_solver_and_run_says_what_is_missing(python, smooth):
    script = (
        "import sys\n"
        "sys.modules.update(dict.fromkeys(['dolfinx', 'mpi4py', 'gmsh', 'numba', 'matplotlib', 'pyvista']))\n"
        "from stopelab.cli.main import main\n"
        "sys.exit(main(sys.argv[1:]))"
    )
    closed = json.loads(python("-c", script, "calc", smooth, "--json", "--out", "o").stdout)["closed_form"]
    assert (closed["required_top_length"], closed["governing_mode"]) == (approx(5.89, abs=0.005), "global")
    done = python("-c", script, "run", smooth)
    assert done.returncode == 1
    assert "needs DOLFINx" in done.stderr
    assert "Traceback" not in done.stderr


def test_a_missing_compiler_is_named(python, smooth, tmp_path):
    done = python(
        "-m", "stopelab", "run", smooth, env=os.environ | {"CC": "absent-cc", "XDG_CACHE_HOME": str(tmp_path)}
    )
    assert done.returncode == 1
    assert "needs a C compiler" in done.stderr
    assert "Traceback" not in done.stderr


def test_an_interrupt_is_reported(cli, smooth, monkeypatch):
    def interrupted(*_, **__):
        raise KeyboardInterrupt

    monkeypatch.setattr(stopelab, "run", interrupted)
    assert cli("run", smooth) == (130, "", "stopelab: interrupted; run the same command with --resume to carry on\n")


def test_earlier_results_and_other_files_are_kept(cli, smooth, no_pictures):
    cli("run", smooth, "--set=mesh.size=1.5", "--out", "o")
    Path("o/notes.txt").write_text("mine")
    first = Path("o/summary.json").read_text()
    _, _, err = cli("calc", smooth, "--out", "o")
    assert "earlier-1" in err
    assert Path("o/earlier-1/summary.json").read_text() == first
    assert Path("o/earlier-1/fields/step_001.vtu").exists()
    assert not Path("o/fields").exists()
    assert Path("o/notes.txt").read_text() == "mine"


def test_a_files_name_stays_text(cli, smooth):
    name = "<img src=x onerror=alert(1)>[bold].toml"
    shutil.copy(smooth, name)
    _, out, _ = cli("calc", name, "--out", "[red]o")
    report = Path("[red]o/report.html").read_text()
    assert "[red]o/report.html" in out
    assert "<img src=x" not in report
    assert "&lt;img src=x" in report
