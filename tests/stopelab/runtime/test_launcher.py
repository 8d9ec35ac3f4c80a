"""What a launcher's variables make of a process."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import fem
from stopelab.runtime import launch, launcher
from stopelab.runtime.jobs import default_jobs

COLUMN = """format = 1
kind = "model"
mesh = { box = [1, 1, 2], size = 1 }
materials.all = { unit_weight = 20, youngs_modulus = 1e5, poisson_ratio = 0.25, elastic = true }
supports.z_min = "xyz"
"""
SRUN = "SLURM_STEP_NUM_TASKS=4 SLURM_PROCID=2"


@pytest.fixture
def told(monkeypatch):
    """Give this process a launcher's variables, and no other's."""
    ours = {name: value for name, value in os.environ.items() if not name.startswith(("SLURM_", "PMI", "OMPI_"))}
    monkeypatch.setattr(os, "environ", ours)
    return lambda variables: ours.update(setting.split("=") for setting in variables.split())


@pytest.mark.parametrize(
    ("variables", "ranks", "is_root"),
    [
        ("", 1, True),
        ("SLURM_NTASKS=4 SLURM_PROCID=0", 1, True),
        (SRUN, 4, False),
        (f"{SRUN} PMI_SIZE=8 PMI_RANK=0", 8, True),
        (f"{SRUN} OMPI_COMM_WORLD_SIZE=8 OMPI_COMM_WORLD_RANK=5", 8, False),
        (f"{SRUN} STOPELAB_ALONE=1", 1, True),
        (f"{SRUN} SLURM_PTY_PORT=1 SLURM_TASK_PID=1", 1, True),
    ],
)
def test_each_launcher_gives_a_process_its_place(told, variables, ranks, is_root):
    told(variables)
    assert (launch.launched_ranks(), launch.is_root()) == (ranks, is_root)


def test_sruns_tasks_each_print_their_own_closed_forms(told, monkeypatch):
    told(SRUN)
    monkeypatch.setattr(launch, "mpi_has_started", lambda: False)
    assert launch.is_root()


@pytest.mark.parametrize("variables", ["OMPI_COMM_WORLD_SIZE=2", "PMI_SIZE=2", "SLURM_STEP_NUM_TASKS=2"])
@pytest.mark.parametrize("command", ["run m.toml", "export m.toml m.vtu", "verify", "figures"])
def test_copies_that_cannot_find_each_other_are_refused_before_any_writes(told, cli, tmp_path, variables, command):
    (tmp_path / "m.toml").write_text(COLUMN)
    told(variables)
    status, _, said = cli(*command.split())
    assert (status, "cannot work together" in said, "--mpi=pmi2" in said) == (2, True, True)
    assert list(tmp_path.iterdir()) == [tmp_path / "m.toml"]


def test_pmix_is_refused_before_the_wheels_mpi_can_abort(told, monkeypatch):
    monkeypatch.setattr(launcher, "solver_is_the_wheel", lambda: True)
    told(f"{SRUN} PMIX_NAMESPACE=slurm.pmix.7.0 PMIX_RANK=2")
    launcher.drop_misleading_variables()
    assert "PMIx" in launcher.obstacle()
    # The wheel's own mpiexec may have come here through such an srun.
    told("PMI_SIZE=4 PMI_RANK=2")
    launcher.drop_misleading_variables()
    assert (launcher.obstacle(), launch.launched_ranks()) == (None, 4)


@pytest.mark.parametrize("variables", ["PMI_SIZE=1 PMI_RANK=0", "PMI_SIZE=4 PMI_RANK=2 STOPELAB_ALONE=1"])
def test_a_lone_rank_leaves_its_jobs_no_launcher_to_look_for(told, variables):
    told(f"{variables} {SRUN} PMI_FD=9")
    launcher.drop_misleading_variables()
    assert (launcher.rank_variables(), launch.launched_ranks(), os.environ["SLURM_PROCID"]) == ([], 1, "2")


def test_jobs_run_under_a_launcher_with_one_task(tmp_path):
    (tmp_path / "m.toml").write_text(COLUMN)
    mpiexec = shutil.which("mpiexec", path=Path(sys.executable).parent) or "mpiexec"
    sweep = "sweep m.toml --command run --vary materials.all.unit_weight=10,30 --jobs 2 --json --no-pictures"
    command = [mpiexec, "-n", "1", sys.executable, "-m", "stopelab", *sweep.split()]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=240)
    assert done.returncode == 0, done.stderr
    rows = json.loads(done.stdout)["sweep"]["rows"]
    assert [row["numerical"]["support_forces"]["z_min"][2] for row in rows] == pytest.approx([-20, -60])


@pytest.mark.parametrize(
    ("variables", "jobs"),
    [("", 16), ("SLURM_CPUS_ON_NODE=6", 6), ("SLURM_CPUS_ON_NODE=6 SLURM_CPUS_PER_TASK=2 STOPELAB_ALONE=1", 2)],
)
def test_jobs_keep_to_slurms_cores(told, monkeypatch, variables, jobs):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(16), raising=False)
    told(variables)
    assert default_jobs(1e12) == jobs


@pytest.mark.parametrize(
    "variables",
    ["SLURM_MEM_PER_NODE=300", "SLURM_MEM_PER_NODE=0 SLURM_MEM_PER_CPU=100 SLURM_CPUS_ON_NODE=3"],
)
def test_memory_keeps_to_slurms_limit(told, variables):
    told(variables)
    assert fem.memory_available(fem.world()) == 300 * 2**20


def test_a_rank_that_aborts_goes_no_further_even_if_mpi_returns(python):
    returning = "types.SimpleNamespace(Abort=int)"
    done = python("-c", f"import types; from stopelab.runtime import launch; launch._abort_silently({returning}, 7)")
    assert done.returncode == 7
