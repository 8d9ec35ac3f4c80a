"""The Python twin of `doctor`."""

import os
import platform
import shutil
import sys
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Literal, NamedTuple, TypedDict

from stopelab.commands.doctor.child import run_probe
from stopelab.results.summary import Result, summarise
from stopelab.runtime import launch, launcher
from stopelab.runtime.faults import CompilerError
from stopelab.runtime.solver import load_solver
from stopelab.runtime.version import __version__
from verification.case.inputs import InputError
from verification.reporting.outcome import Outcome


class Check(TypedDict):
    """One entry of the summary's `doctor.checks`."""

    name: str
    status: Literal["ok", "fault", "skipped"]
    found: str
    remedy: str | None


class _Probe(NamedTuple):
    """A function of `probes`, the remedy if it fails, and the checks that must pass first."""

    function: str
    remedy: str
    needs: tuple[str, ...] = ()


_SOLVER = "Solver"
_COMPILER = "C compiler"
_MESHING = "Meshing"
_MPI = "MPI"
_PROBES = {
    _SOLVER: _Probe(
        "solver",
        "On Linux x86_64 with glibc 2.34 or later, `pip install dolfinx-solver-real`, with no other petsc4py or mpi4py "
        "beside it. Elsewhere use containers/environment.yml.",
    ),
    _COMPILER: _Probe(
        "compiler",
        "Install gcc and Python's headers (apt-get install gcc libc6-dev python3-dev), or set CC.",
        needs=(_SOLVER,),
    ),
    _MESHING: _Probe(
        "gmsh", "Run `pip install gmsh`; `bash scripts/system.sh` names the system libraries that it lacks."
    ),
    "Mesh files": _Probe("files", "Run `pip install meshio h5py`."),
    "A small solve": _Probe(
        "solve",
        "Set XDG_CACHE_HOME and NUMBA_CACHE_DIR to folders that you can write to, and check PETSC_OPTIONS.",
        needs=(_SOLVER, _COMPILER, _MESHING),
    ),
    "Off-screen rendering": _Probe(
        "rendering",
        "Only `view` needs it. Install EGL and Mesa (apt-get install libegl1 libgl1-mesa-dri), and unset DISPLAY if "
        "there is none.",
    ),
}
# What is at fault when the compiler's probe fails, but not in the compiler.
_FORMS = "Building forms"
_FORMS_REMEDY = "Run `pip install setuptools cffi`, and set TMPDIR to a folder where you can write and run programs."
_MPIEXEC_REMEDY = (
    "Start it with the mpiexec of the MPI that the solver was built with: for the wheel, the one beside stopelab."
)


def doctor() -> Result:
    """Try each thing that stopelab needs of this machine.

    Under mpiexec, the ranks that it started are tested, in place of a launch of its own.

    Returns:
        A result whose `summary["doctor"]["checks"]` lists each check's `name`, its `status` ("ok", "fault" or
        "skipped"), what it `found`, and the `remedy` for a fault.
    """
    started = time.perf_counter()
    ranks_check = _check_running_ranks()
    checks = list(_checks(ranks_check)) if launch.is_root() else []
    faults = [check["name"] for check in checks if check["status"] == "fault"]
    headline = f"Faults found: {', '.join(faults)}." if faults else "This machine can mesh, solve in parallel and draw."
    outcome = Outcome(headline=headline, rows=[], closed_form={}, warnings=[], answered=not faults)
    summary = summarise("doctor", None, None, outcome, time.perf_counter() - started, launch.launched_ranks())
    summary["doctor"] = {"checks": checks}
    if ranks_check and ranks_check["status"] == "ok":
        summary = load_solver().world().bcast(summary)
    return Result(summary=summary)


def _checks(ranks_check: Check | None) -> Iterator[Check]:
    """Every check in turn. `ranks_check` is that of the ranks which the doctor runs on, if there are any."""
    yield _ok("Versions", f"stopelab {__version__}, Python {platform.python_version()}, {platform.platform()}")
    passed = set[str]()
    for name, probe in _PROBES.items():
        if lacking := [need for need in probe.needs if need not in passed]:
            yield _skipped(name, lacking[0])
            continue
        reply = run_probe(probe.function)
        if reply.passed:
            passed.add(name)
            yield _ok(name, reply.message)
        elif name == _COMPILER:
            yield from _compiling_fault(reply.message, probe.remedy)
        else:
            yield _fault(name, reply.message, probe.remedy)
    if ranks_check:
        yield ranks_check
    elif _SOLVER in passed:
        yield _check_launcher()
    else:
        yield _skipped(_MPI, _SOLVER)


def _compiling_fault(message: str, remedy: str) -> Iterator[Check]:
    """Blame the compiler only if the last line of its probe's traceback does."""
    error_name, _, cause = message.partition(": ")
    if error_name.endswith(CompilerError.__name__):
        yield _fault(_COMPILER, cause, remedy)
    else:
        yield _fault(_FORMS, message, _FORMS_REMEDY)
        yield _skipped(_COMPILER, _FORMS)


def _check_launcher() -> Check:
    """Start two ranks with the mpiexec that a user would get."""
    bundled = shutil.which("mpiexec", path=Path(sys.executable).parent)
    mpiexec = shutil.which("mpiexec") or bundled
    if not mpiexec:
        return _fault(_MPI, "no mpiexec was found", "Load your MPI's module, or activate the environment.")
    reply = run_probe("ranks", [mpiexec, "-n", "2"])
    remedy = f"Put {Path(bundled).parent} first on the PATH." if bundled and bundled != mpiexec else _MPIEXEC_REMEDY
    if not reply.passed:
        return _fault(_MPI, f"{mpiexec}: {reply.message}", remedy)
    # Each rank prints the count, perhaps on the same line.
    if set(reply.message) != {"2"}:
        return _fault(_MPI, f"{mpiexec} starts processes that do not find each other", remedy)
    return _ok(_MPI, f"{mpiexec} runs 2 ranks together")


def _check_running_ranks() -> Check | None:
    """Test the ranks that this process is one of, if it is."""
    launcher.drop_misleading_variables()
    if launch.launched_ranks() == 1 and "PMIX_RANK" not in os.environ:
        return None
    try:
        host_of_each_rank = load_solver().world().allgather(platform.node())
    except ImportError as error:
        return _fault(_MPI, str(error), _MPIEXEC_REMEDY)
    except InputError as error:
        found, _, remedy = str(error).partition(". ")
        return _fault(_MPI, found, f"{remedy}.")
    hosts = len(set(host_of_each_rank))
    noun = "host" if hosts == 1 else "hosts"
    return _ok(_MPI, f"{len(host_of_each_rank)} ranks on {hosts} {noun} work together")


def _ok(name: str, found: str) -> Check:
    return Check(name=name, status="ok", found=found, remedy=None)


def _fault(name: str, found: str, remedy: str) -> Check:
    return Check(name=name, status="fault", found=found, remedy=remedy)


def _skipped(name: str, need: str) -> Check:
    return Check(name=name, status="skipped", found=f"needs: {need}", remedy=None)
