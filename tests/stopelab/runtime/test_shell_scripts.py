"""Set-up and the batch script, against stand-ins. benchmarks/slurm_resume.py tries the latter under a real Slurm."""

import os
import subprocess

import pytest

SRUN = "srun --mpi=pmi2 --kill-on-bad-exit --cpus-per-task=1"
WARN = "sleep 0.05; kill -USR1 $PPID; sleep 0.05"


@pytest.fixture
def submit(root, tmp_path):
    """Run the script with a body for srun; give its status, the commands that it called, and its words."""
    (tmp_path / "m.toml").touch()

    def run(*arguments, srun="", **variables):
        for name, body in {"srun": srun, "scontrol": "", "stopelab": ""}.items():
            (tmp_path / name).write_text(f'#!/bin/sh\necho {name} "$@" >> calls\n[ "$4" != true ] || exit 0\n{body}\n')
            (tmp_path / name).chmod(0o755)
        (tmp_path / "calls").write_text("")
        env = {"PATH": f"{tmp_path}:{os.environ['PATH']}", "SLURM_JOB_ID": "7", **variables}
        command = ["bash", root / "containers/stopelab.slurm", *arguments]
        done = subprocess.run(command, cwd=tmp_path, env=env, capture_output=True, text=True, timeout=15)
        return done.returncode, (tmp_path / "calls").read_text().splitlines(), done.stderr

    return run


def saving(folder):
    return f"sleep 0.05; mkdir -p {folder}; echo step >> {folder}/steps; {WARN}"


@pytest.mark.parametrize(
    ("arguments", "folder"),
    [
        ("onset m.toml", "results/m-onset"),
        ("run m.toml --out o", "o"),
        ("sweep --out=o m.toml", "o"),
        ("verify --full", "results/verify"),
    ],
)
def test_a_job_that_has_saved_something_queues_itself_again(submit, arguments, folder):
    _, calls, _ = submit(*arguments.split(), srun=saving(folder))
    assert calls == [f"{SRUN} stopelab {arguments} --resume", "scontrol requeue 7"]


def test_one_task_of_an_array_queues_only_itself(submit):
    array = {"SLURM_ARRAY_JOB_ID": "7", "SLURM_ARRAY_TASK_ID": "0"}
    assert submit("run", "m.toml", srun=saving("results/m-run"), **array)[1][1:] == ["scontrol requeue 7_0"]


def test_a_job_that_has_saved_nothing_new_runs_on_and_is_not_queued_again(submit, tmp_path):
    (tmp_path / "results/m-run").mkdir(parents=True)
    (tmp_path / "results/m-run/steps").write_text("step")
    status, calls, said = submit("run", "m.toml", srun=f"{saving('results/another-run')}; exit 5")
    assert (status, len(calls), "saved nothing in results/m-run" in said) == (5, 1, True)


@pytest.mark.parametrize(("restarts", "requeued"), [("9", True), ("10", False)])
def test_requeues_are_bounded(submit, restarts, requeued):
    _, calls, said = submit("run", "m.toml", srun=saving("results/m-run"), SLURM_RESTART_COUNT=restarts)
    assert ("scontrol requeue 7" in calls, "STOPELAB_REQUEUES is 10" not in said) == (requeued, requeued)


def test_each_run_of_a_job_solves_in_a_step_with_a_new_number(submit):
    _, calls, _ = submit("run", "m.toml", SLURM_RESTART_COUNT="2")
    assert calls == ["srun --mpi=none --nodes=1 --ntasks=1 true"] * 2 + [f"{SRUN} stopelab run m.toml --resume"]


def test_only_a_solve_gets_resume_and_only_once(submit):
    assert submit("doctor", STOPELAB_IMAGE="a b.sif")[1] == [f"{SRUN} apptainer exec a b.sif stopelab doctor"]
    assert submit("calc", "m.toml")[1] == ["stopelab calc m.toml"]
    assert submit("run", "--resume", "m.toml", srun="exit 2")[:2] == (2, [f"{SRUN} stopelab run m.toml --resume"])


def test_bad_input_starts_nothing(submit):
    assert submit()[:2] == (2, [])
    status, calls, said = submit("run", "m.toml", STOPELAB_REQUEUES="many")
    assert (status, calls, "must be a whole number" in said) == (2, [], True)


@pytest.mark.parametrize(
    ("libc", "refused"), [("glibc 2.28", True), ("glibc 2.4", True), ("", True), ("glibc 2.34", False)]
)
def test_set_up_names_the_glibc_that_the_wheel_needs(root, tmp_path, libc, refused):
    for name, body in {"getconf": f"echo {libc}" if libc else "exit 1", "uname": "echo Linux x86_64"}.items():
        (tmp_path / name).write_text(f"#!/bin/sh\n{body}\n")
        (tmp_path / name).chmod(0o755)
    # With no Python, set-up stops at its next step and installs nothing.
    env = {"PATH": f"{tmp_path}:{os.environ['PATH']}", "HOME": str(tmp_path), "PYTHON": "false"}
    done = subprocess.run(["bash", root / "scripts/setup.sh"], env=env, capture_output=True, text=True)
    said = [words in done.stderr for words in ("needs glibc 2.34", "environment.yml", "false will not do")]
    assert (done.returncode, said) == (1, [refused, refused, not refused])
