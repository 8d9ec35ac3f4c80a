"""Runs that are killed, interrupted or out of disk, and carry on."""

import errno
import json
import shutil
from pathlib import Path

import pytest
from pytest import approx

import fem
import stopelab
import stopelab.results.writing
from fem.parallel import checkpoints
from fem.solid import equilibrium
from stopelab import InputError

STRUCK = Path(__file__).parent.parent / "struck.py"
STAGED = Path(__file__).parent.parent / "staged.toml"
ITERATION = "fem.solid.equilibrium:Equilibrium.weigh"
SAVE = "fem.parallel.checkpoints:Checkpoint._append"


@pytest.fixture(scope="module")
def whole():
    return stopelab.run(STAGED).summary["numerical"]


@pytest.fixture(autouse=True)
def no_pictures(monkeypatch):
    """Drawing the report would take longer than these solves."""
    monkeypatch.setattr("stopelab.results.report.render", lambda *_: "")


@pytest.fixture
def stopping(monkeypatch):
    """Run something until a function's nth call raises."""

    def run(work, call, owner=checkpoints.Checkpoint, name="_append", error=KeyboardInterrupt):
        original = getattr(owner, name)
        calls = []

        def stopped(*given, **options):
            calls.append(1)
            if len(calls) == call:
                raise error
            return original(*given, **options)

        with monkeypatch.context() as patch:
            patch.setattr(owner, name, stopped)
            try:
                return work()
            except KeyboardInterrupt:
                return None

    return run


@pytest.mark.parametrize(
    ("function", "call", "least_reused"),
    [
        (ITERATION, 1, 0),
        (SAVE, 4, 3),
        (SAVE, 8, 7),
        ("stopelab.results.fields:_write_grid", 3, 9),
        ("stopelab.results.writing:_move", 1, 9),
    ],
    ids=["before any step", "between lifts", "in the push", "writing fields", "replacing earlier results"],
)
def test_a_run_killed_at_any_moment_resumes_to_the_same_answer(python, tmp_path, whole, function, call, least_reused):
    earlier = stopelab.calc(STAGED, out=tmp_path / "o").summary
    assert python(STRUCK, "SIGKILL", 0, function, call, "run", STAGED, "--out", "o").returncode == -9
    assert stopelab.load_result(tmp_path / "o").summary == earlier

    summary = stopelab.run(STAGED, out=tmp_path / "o", resume=True).summary
    assert summary["numerical"] == whole
    assert least_reused <= summary["resumed_steps"] <= 40 * least_reused
    assert {path.name for path in (tmp_path / "o").iterdir()} == {*summary["files"], "earlier-1"}


@pytest.mark.parametrize(("signal", "status"), [("SIGTERM", 143), ("SIGINT", 130)])
def test_a_signal_leaves_a_folder_that_resumes(python, tmp_path, whole, signal, status):
    done = python(STRUCK, signal, 0, SAVE, 5, "run", STAGED, "--out", "o")
    assert (done.returncode, done.stderr.count("--resume"), "Traceback" in done.stderr) == (status, 1, False)
    summary = stopelab.run(STAGED, out=tmp_path / "o", resume=True).summary
    assert (summary["numerical"], summary["resumed_steps"]) == (whole, 4)


def test_three_ranks_then_two_then_one_finish_the_same_run(python, tmp_path, closely_staged):
    whole = stopelab.run(closely_staged).summary["numerical"]
    assert python(STRUCK, "SIGKILL", 1, SAVE, 5, "run", closely_staged, "--out", "o", ranks=3).returncode
    done = python(STRUCK, "SIGTERM", "01", SAVE, 4, "run", closely_staged, "--out", "o", "--resume", ranks=2)
    assert (done.returncode, done.stderr.count("stopelab: "), "from 4 saved steps" in done.stderr) == (143, 1, True)
    summary = stopelab.run(closely_staged, out=tmp_path / "o", resume=True).summary
    assert summary["resumed_steps"] == 7
    assert summary["numerical"]["load_factor"] == approx(whole["load_factor"], rel=2e-3)
    assert summary["numerical"]["monitors"]["edge"]["stress"] == approx(whole["monitors"]["edge"]["stress"], abs=0.1)


@pytest.mark.parametrize(
    ("owner", "name", "call", "reused"),
    [(checkpoints.Checkpoint, "_append", 6, 5), (stopelab.results.writing, "_write_table", 1, 9)],
)
def test_a_full_disk_is_named_and_keeps_the_checkpoint(cli, stopping, whole, owner, name, call, reused):
    full = OSError(errno.ENOSPC, "No space left on device")
    status, _, err = stopping(lambda: cli("run", STAGED, "--out", "o"), call, owner, name, full)
    assert (status, [path.name for path in Path("o").iterdir()]) == (1, ["checkpoint"])
    assert "stopelab: o: the disk is full" in err
    summary = stopelab.run(STAGED, out="o", resume=True).summary
    assert (summary["numerical"], summary["resumed_steps"] >= reused) == (whole, True)


@pytest.mark.parametrize(("damage", "reused"), [("torn", 7), ("flipped", 7), ("garbled", 0)])
def test_damaged_steps_are_solved_again(stopping, tmp_path, whole, damage, reused):
    stopping(lambda: stopelab.run(STAGED, out=tmp_path), 9)
    (path,) = tmp_path.glob("checkpoint/steps-*")
    raw = path.read_bytes()
    path.write_bytes(
        {"torn": raw[:-100], "flipped": raw[:-9] + bytes([raw[-9] ^ 1]) + raw[-8:], "garbled": raw[3:]}[damage]
    )
    summary = stopelab.run(STAGED, out=tmp_path, resume=True).summary
    assert (summary["numerical"], summary["resumed_steps"]) == (whole, reused)


def test_a_step_that_no_longer_balances_is_not_used(stopping, tmp_path, monkeypatch):
    stopping(lambda: stopelab.run(STAGED, out=tmp_path), 9)
    # As after a correction to the solver.
    weight = fem.Solid.weight
    monkeypatch.setattr("fem.Solid.weight", lambda self: 1.1 * weight(self))
    summary = stopelab.run(STAGED, out=tmp_path, resume=True).summary
    assert (summary["numerical"], summary["resumed_steps"]) == (stopelab.run(STAGED).summary["numerical"], 0)


def test_a_long_step_resumes_from_its_last_round(tmp_path, monkeypatch):
    monkeypatch.setattr(checkpoints, "_WITHIN_STEP", 0.0)
    monkeypatch.setattr("fem.solid.load_path.STAGE", equilibrium.Strategy(rounds=30, iterations=3, patience=12))
    whole = stopelab.run(STAGED).summary["numerical"]
    keep = checkpoints.Checkpoint.keep

    def until_one_is_unfinished(*given, finished):
        keep(*given, finished=finished)
        if not finished:
            raise KeyboardInterrupt

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(checkpoints.Checkpoint, "keep", until_one_is_unfinished)
        stopelab.run(STAGED, out=tmp_path)
    begun = []
    iterate = equilibrium.Equilibrium._iterate
    monkeypatch.setattr(
        equilibrium.Equilibrium,
        "_iterate",
        lambda self, best, *rest: begun.append(best.iterations) or iterate(self, best, *rest),
    )
    assert stopelab.run(STAGED, out=tmp_path, resume=True).summary["numerical"] == whole
    assert begun[0] > 0


@pytest.mark.parametrize(
    ("kind", "command", "size"), [("barricade", "onset", 1.5), ("filling", "run", 2), ("stope", "run", 2)]
)
def test_the_built_in_kinds_resume_too(stopping, tmp_path, example, kind, command, size):
    def solve(**options):
        return getattr(stopelab, command)(example(kind), overrides={"mesh.size": size}, **options).summary

    assert stopping(lambda: solve(out=tmp_path), 12) is None
    resumed = solve(out=tmp_path, resume=True)
    assert (resumed["numerical"], resumed["resumed_steps"]) == (solve()["numerical"], 11)


def test_a_sweep_keeps_its_finished_rows(stopping, tmp_path):
    def sweep(**options):
        return stopelab.sweep(
            STAGED, vary={"materials.fill.cohesion": [40, 50]}, command="run", out=tmp_path, **options
        )

    stopping(sweep, 2, stopelab.results.writing, "write")
    first = (tmp_path / "row-001/summary.json").read_text()
    weaker, stronger = (row["numerical"]["load_factor"] for row in sweep(resume=True).summary["sweep"]["rows"])
    assert ((tmp_path / "row-001/summary.json").read_text(), weaker < stronger) == (first, True)
    assert stopelab.load_result(tmp_path / "row-002").summary["resumed_steps"] > 0


def test_another_solves_checkpoint_is_refused_or_set_aside_but_never_lost(cli, stopping):
    stopelab.export(STAGED, "a.vtu")
    changes = {"mesh": {"file": "a.vtu"}, "failure": None}
    stopping(lambda: stopelab.run(STAGED, overrides=changes, out="o"), 3)
    with pytest.raises(InputError, match=r"--resume: .* differs in materials\.fill\.cohesion;"):
        stopelab.run(STAGED, overrides=changes | {"materials.fill.cohesion": 41}, out="o", resume=True)
    original = shutil.copy("a.vtu", "moved.vtu")
    stopelab.export(STAGED, "a.vtu", overrides={"mesh.size": 2}, overwrite=True)
    with pytest.raises(InputError, match=r"differs in the contents of mesh\.file;"):
        stopelab.run(STAGED, overrides=changes, out="o", resume=True)

    assert "is now in o/earlier-1" in cli("run", STAGED, "--out", "o")[2]
    moved = changes | {"mesh": {"file": original}}
    assert stopelab.run(STAGED, overrides=moved, out="o/earlier-1", resume=True).summary["resumed_steps"] == 2


@pytest.mark.parametrize(("about", "message"), [("{", "is damaged"), (json.dumps({"format": 2}), "upgrade stopelab")])
def test_a_checkpoint_that_cannot_be_read_is_refused(cli, about, message):
    Path("o/checkpoint").mkdir(parents=True)
    Path("o/checkpoint/checkpoint.json").write_text(about)
    status, _, err = cli("run", STAGED, "--out", "o", "--resume")
    assert (status, message in err) == (2, True)


def test_two_runs_cannot_write_one_folder(tmp_path, monkeypatch):
    def meanwhile(*_):
        with pytest.raises(InputError, match="another run is writing there"):
            stopelab.run(STAGED, out=tmp_path, resume=True)
        raise KeyboardInterrupt

    monkeypatch.setattr(checkpoints.Checkpoint, "_append", meanwhile)
    with pytest.raises(KeyboardInterrupt):
        stopelab.run(STAGED, out=tmp_path)


def test_a_mesh_whose_included_file_has_changed_is_solved_again(tmp_path, no_pictures):
    (tmp_path / "a.inp").write_text("*Node, input=nodes.txt\n*Element, type=CPE4\n1, 1, 2, 3, 4\n")
    stone = {"unit_weight": 20, "youngs_modulus": 1e5, "poisson_ratio": 0.25, "elastic": True}
    case = {"format": 1, "kind": "model", "mesh": {"file": tmp_path / "a.inp"}}
    case |= {"materials": {"all": stone}, "supports": {"z_min": "xyz"}}
    for height in (1, 2):
        (tmp_path / "nodes.txt").write_text(f"1, 0, 0\n2, 1, 0\n3, 1, {height}\n4, 0, {height}\n")
        summary = stopelab.run(case, out=tmp_path / "out", resume=True).summary
        assert summary["numerical"]["weight"] == pytest.approx(20 * height)
