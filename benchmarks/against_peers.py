"""The dike against xslope, and the Mohr-Coulomb hole against OpenGeoSys, each to 0.1%.

Every program gets the quickest of a ladder of meshes from which all finer ones are within that accuracy too.
"""

import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator, Sequence
from functools import cache
from pathlib import Path
from typing import NamedTuple

import ogs_hole
from timing import ROOT, Comparison, case_file, timed, timed_solve

from stopelab import new

ACCURACY = 1e-3
_REPEATS = 5
# Salençon's wall displacement, with axial yield.
_WALL_DISPLACEMENT = 17.643e-3
# The dike has no exact answer, so its reference is xslope's own on cells this small.
_FINEST = 0.35
# The fewest load steps, and the least rounding of the yield surface, with which OpenGeoSys converges on all its meshes.
_OGS_STEPS = 3
_OGS_TRANSITION = 29.8
_PEERS = ROOT / "benchmarks" / "peers"
_FROM_PYTHON = "import sys, stopelab; print(stopelab.run(sys.argv[1]).summary['numerical'][sys.argv[2]])"

# From a mesh and a number of repeats: the time in s, and the result.
Solver = Callable[[float, int], tuple[float, float]]


class _Accurate(NamedTuple):
    """A program's time in s on its quickest accurate mesh, and that time, mesh and error in words."""

    seconds: float
    description: str


@cache
def _peers() -> Path:
    """The folder of the peers' commands, in an environment that is made at the first call."""
    folder = ROOT / ".venv-peers"
    if not (folder / "ready").exists():
        print("installing the peers into .venv-peers", file=sys.stderr)
        subprocess.run([sys.executable, "-m", "venv", folder], check=True)
        subprocess.run([folder / "bin" / "pip", "install", "--quiet", "-r", _PEERS / "requirements.txt"], check=True)
        (folder / "ready").touch()
    return folder / "bin"


def coarsest(solve: Solver, meshes: Sequence[float], reference: float) -> float | None:
    """Of meshes listed from coarse to fine, the first from which all are accurate enough."""
    accurate = None
    for mesh in reversed(meshes):
        _, result = solve(mesh, 1)
        if abs(result / reference - 1) > ACCURACY:
            break
        accurate = mesh
    return accurate


def _at_accuracy(solve: Solver, meshes: Sequence[float], reference: float, template: str) -> _Accurate:
    """`template` puts a mesh into words."""
    mesh = coarsest(solve, meshes, reference)
    if mesh is None:
        finest = template.format(meshes[-1])
        raise RuntimeError(f"{finest}: the finest mesh is not within {ACCURACY:.1%} of {reference:g}")
    seconds, result = solve(mesh, _REPEATS)
    return _Accurate(seconds, f"{seconds:.2f} s, {template.format(mesh)}, {result / reference - 1:+.3%}")


def _ours(kind: str, mesh_key: str, result_key: str, *, report: bool) -> Solver:
    """A kind's example, by the command with its `report`, or from Python without."""

    def solve(mesh: float, repeats: int) -> tuple[float, float]:
        with case_file(f"{new(kind)}\n[mesh]\n{mesh_key} = {mesh}\n") as case:
            if report:
                seconds, summary = timed_solve("run", case, repeats=repeats)
                return seconds, summary["numerical"][result_key]
            seconds, output = timed([sys.executable, "-c", _FROM_PYTHON, case, result_key], repeats=repeats)
            return seconds, float(output)

    return solve


def _xslope(size: float, repeats: int) -> tuple[float, float]:
    seconds, output = timed([_peers() / "python", _PEERS / "xslope_dike.py", size], repeats=repeats)
    return seconds, float(output.split()[-1])


def _ogs(sectors: float, repeats: int) -> tuple[float, float]:
    with tempfile.TemporaryDirectory() as folder:
        ogs_hole.write(Path(folder), int(sectors), _OGS_STEPS, _OGS_TRANSITION)
        seconds, _ = timed([_peers() / "ogs", "-l", "error", "hole.prj"], repeats=repeats, folder=Path(folder))
        return seconds, ogs_hole.wall_displacement(Path(folder), _OGS_STEPS)


def _rows(work: str, peer: _Accurate, ours: Callable[[bool], _Accurate]) -> Iterator[Comparison]:
    for way, report in {"the answer alone, from Python": False, "`run`, with its report and fields": True}.items():
        stopelab = ours(report)
        yield Comparison(f"{work}: {way}", stopelab.description, peer.description, peer.seconds / stopelab.seconds, 1)


def dike() -> Iterator[Comparison]:
    """The discharge through the thesis's dike."""
    _, reference = _xslope(_FINEST, 1)
    peer = _at_accuracy(_xslope, (2, 1.5, 1, 0.7, 0.5), reference, "xslope on cells of {} m")

    def ours(report: bool) -> _Accurate:
        solve = _ours("dike", "size", "discharge", report=report)
        return _at_accuracy(solve, (2, 1.5, 1, 0.7, 0.5, 0.35), reference, "cells of {} m")

    return _rows("Dike", peer, ours)


def hole() -> Iterator[Comparison]:
    """The wall's displacement, with no dilation. OpenGeoSys's time leaves out the making of its mesh."""
    peer = _at_accuracy(_ogs, (4, 6, 8, 12), _WALL_DISPLACEMENT, "OpenGeoSys on {} sectors")

    def ours(report: bool) -> _Accurate:
        solve = _ours("hole", "sectors", "displacement", report=report)
        return _at_accuracy(solve, (16, 24, 28, 32, 40), _WALL_DISPLACEMENT, "{} sectors")

    return _rows("Hole", peer, ours)
