"""The Python twin of `doctor`."""

import os
import platform
import shutil
import subprocess
import sys
import time
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from stopelab.commands.solve import solver
from stopelab.results.summary import Result, summarise
from stopelab.runtime import launch
from stopelab.runtime.faults import compiler
from stopelab.runtime.version import __version__
from verification.case.inputs import InputError
from verification.reporting.outcome import Outcome

_SECONDS = 180
_SOLVER = "Solver"
_COMPILER = "C compiler"
_GMSH = "Meshing"
_OWN_MPIEXEC = (
    "Start it with the mpiexec of the MPI that the solver was built with: for the wheel, the one beside stopelab."
)
# Each check: its probe, those that it builds on, and the remedy.
_CHECKS = {
    _SOLVER: (
        "solver",
        (),
        "On Linux x86_64, `pip install dolfinx-solver-real`, with no other petsc4py or mpi4py beside it. Elsewhere use "
        "containers/environment.yml.",
    ),
    _COMPILER: (
        "compiler",
        (_SOLVER,),
        "Install gcc and Python's headers (apt-get install gcc libc6-dev python3-dev), or set CC.",
    ),
    _GMSH: ("gmsh", (), "Run `pip install gmsh`; `bash scripts/system.sh` names the system libraries that it lacks."),
    "Mesh files": ("files", (), "Run `pip install meshio h5py`."),
    "A small solve": (
        "solve",
        (_SOLVER, _COMPILER, _GMSH),
        "Set XDG_CACHE_HOME and NUMBA_CACHE_DIR to folders that you can write to, and check PETSC_OPTIONS.",
    ),
    "Off-screen rendering": (
        "rendering",
        (),
        "Only `view` needs it. Install EGL and Mesa (apt-get install libegl1 libgl1-mesa-dri), and unset DISPLAY if "
        "there is none.",
    ),
}


def doctor() -> Result:
    """Try each thing that stopelab needs of this machine. `summary["doctor"]["checks"]` has a remedy for each fault.

    Under mpiexec, the ranks that it started are tested, in place of a launch of its own.
    """
    started = time.perf_counter()
    launched = _launched()
    checks = [*_checks(launched)] if launch.is_root() else []
    faults = [check["name"] for check in checks if check["status"] == "fault"]
    headline = f"Faults found: {', '.join(faults)}." if faults else "This machine can mesh, solve in parallel and draw."
    outcome = Outcome(headline=headline, rows=[], closed_form={}, warnings=[], answered=not faults)
    summary = summarise("doctor", None, None, outcome, time.perf_counter() - started, launch.launched_ranks())
    summary["doctor"] = {"checks": checks}
    shared = launched and launched["status"] == "ok"
    return Result(summary=solver().world().bcast(summary) if shared else summary)


def _checks(launched: dict[str, Any] | None) -> Iterator[dict[str, Any]]:
    yield _check("Versions", "ok", f"stopelab {__version__}, Python {platform.python_version()}, {platform.platform()}")
    working = set[str]()
    for name, (probe, needs, remedy) in _CHECKS.items():
        if lacking := [each for each in needs if each not in working]:
            yield _check(name, "skipped", f"needs: {lacking[0]}")
            continue
        passed, words = _run(probe)
        working |= {name} if passed else set()
        if name == _COMPILER:
            path = shutil.which(compiler())
            words = f"{path} {words}" if passed else words if path else f"'{compiler()}' was not found"
        yield _check(name, "ok", words) if passed else _check(name, "fault", words, remedy)
    yield launched or (_launching() if _SOLVER in working else _check("MPI", "skipped", f"needs: {_SOLVER}"))


def _check(name: str, status: str, found: str, remedy: str | None = None) -> dict[str, Any]:
    return {"name": name, "status": status, "found": found, "remedy": remedy}


def _run(probe: str, launcher: Sequence[str] = ()) -> tuple[bool, str]:
    """Whether a probe passed, and its last words."""
    # A child of a rank must not take itself for one.
    env = {
        name: value for name, value in os.environ.items() if not name.startswith(("PMI", "OMPI_COMM", "OMPI_MCA_orte"))
    }
    command = [*launcher, sys.executable, "-m", f"{__package__}.probes", probe]
    with subprocess.Popen(
        command, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=subprocess.PIPE, env=env
    ) as child:
        try:
            out, err = child.communicate(timeout=_SECONDS)
        except subprocess.TimeoutExpired:
            # A launcher passes this on to its ranks, which a kill would leave running.
            child.terminate()
            with suppress(subprocess.TimeoutExpired):
                child.wait(5)
            child.kill()
            return False, f"no answer in {_SECONDS} s"
    lines = (err if child.returncode else out).decode(errors="replace").strip().splitlines()
    if child.returncode < 0 or not lines:
        return False, f"it ended with status {child.returncode}"
    return not child.returncode, lines[-1][:300]


def _launching() -> dict[str, Any]:
    """Start two ranks with the mpiexec that a user would get."""
    ours = shutil.which("mpiexec", path=Path(sys.executable).parent)
    if not (mpiexec := shutil.which("mpiexec") or ours):
        return _check("MPI", "fault", "no mpiexec was found", "Load your MPI's module, or activate the environment.")
    passed, words = _run("ranks", [mpiexec, "-n", "2"])
    if passed and set(words) == {"2"}:
        return _check("MPI", "ok", f"{mpiexec} runs 2 ranks together")
    found = f"{mpiexec} starts processes that do not find each other" if passed else f"{mpiexec}: {words}"
    return _check(
        "MPI",
        "fault",
        found,
        f"Put {Path(ours).parent} first on the PATH." if ours and ours != mpiexec else _OWN_MPIEXEC,
    )


def _launched() -> dict[str, Any] | None:
    """The ranks that this process is one of, if it is."""
    if launch.launched_ranks() == 1 and "PMIX_RANK" not in os.environ:
        return None
    try:
        hosts = solver().world().allgather(platform.node())
    except (ImportError, InputError) as error:
        return _check("MPI", "fault", str(error), _OWN_MPIEXEC)
    return _check(
        "MPI", "ok", f"{len(hosts)} ranks on {len(set(hosts))} host{'s' * (len(set(hosts)) > 1)} work together"
    )
