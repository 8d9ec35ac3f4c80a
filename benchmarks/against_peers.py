"""The dike against xslope, and the Mohr-Coulomb hole against OpenGeoSys, each to 0.1%.

Every program gets the quickest of a ladder of meshes from which all finer ones are within that accuracy too.
"""

import json
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator, Sequence
from functools import cache
from pathlib import Path

import ogs_hole
from timing import ROOT, Row, Timed, stopelab, timed

from stopelab import new

ACCURACY = 1e-3
_REPEATS = 5
# Salençon's wall displacement, with axial yield.
_WALL = 17.643e-3
# The dike has no exact answer, so its reference is xslope's own on cells this small.
_FINEST = 0.35
# The fewest load steps, and the least rounding of the yield surface, with which OpenGeoSys converges on all its meshes.
_OGS_STEPS = 3
_OGS_TRANSITION = 29.8
_PEERS = ROOT / "benchmarks" / "peers"
_FROM_PYTHON = "import sys, stopelab; print(stopelab.run(sys.argv[1]).summary['numerical'][sys.argv[2]])"

# From a mesh and a number of repeats: the time and the result.
Solver = Callable[[float, int], tuple[float, float]]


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
    found = None
    for mesh in reversed(meshes):
        if abs(solve(mesh, 1)[1] / reference - 1) > ACCURACY:
            break
        found = mesh
    return found


def _at_accuracy(solve: Solver, meshes: Sequence[float], reference: float, words: str) -> Timed:
    if (mesh := coarsest(solve, meshes, reference)) is None:
        raise RuntimeError(f"{words.format(meshes[-1])}: the finest mesh is not within {ACCURACY:.1%} of {reference:g}")
    seconds, value = solve(mesh, _REPEATS)
    return Timed(seconds, f"{seconds:.2f} s, {words.format(mesh)}, {value / reference - 1:+.3%}")


def _ours(kind: str, key: str, result: str, *, report: bool) -> Solver:
    def solve(mesh: float, repeats: int) -> tuple[float, float]:
        with tempfile.TemporaryDirectory() as folder:
            (case := Path(folder, "case.toml")).write_text(f"{new(kind)}\n[mesh]\n{key} = {mesh}\n", encoding="utf-8")
            command = stopelab("run", case) if report else [sys.executable, "-c", _FROM_PYTHON, case, result]
            seconds, output = timed(command, repeats=repeats)
        return seconds, json.loads(output)["numerical"][result] if report else float(output)

    return solve


def _xslope(size: float, repeats: int) -> tuple[float, float]:
    seconds, output = timed([_peers() / "python", _PEERS / "xslope_dike.py", size], repeats=repeats)
    return seconds, float(output.split()[-1])


def _ogs(sectors: float, repeats: int) -> tuple[float, float]:
    with tempfile.TemporaryDirectory() as folder:
        ogs_hole.write(Path(folder), int(sectors), _OGS_STEPS, _OGS_TRANSITION)
        seconds, _ = timed([_peers() / "ogs", "-l", "error", "hole.prj"], repeats=repeats, folder=Path(folder))
        return seconds, ogs_hole.wall_displacement(Path(folder), _OGS_STEPS)


def _rows(work: str, peer: Timed, ours: Callable[[bool], Timed]) -> Iterator[Row]:
    for words, report in {"the answer alone, from Python": False, "`run`, with its report and fields": True}.items():
        own = ours(report)
        yield Row(f"{work}: {words}", own.output, peer.output, peer.seconds / own.seconds, 1)


def dike() -> Iterator[Row]:
    """The discharge through the thesis's dike."""
    reference = _xslope(_FINEST, 1)[1]
    peer = _at_accuracy(_xslope, (2, 1.5, 1, 0.7, 0.5), reference, "xslope on cells of {} m")

    def ours(report: bool) -> Timed:
        solve = _ours("dike", "size", "discharge", report=report)
        return _at_accuracy(solve, (2, 1.5, 1, 0.7, 0.5, 0.35), reference, "cells of {} m")

    return _rows("Dike", peer, ours)


def hole() -> Iterator[Row]:
    """The wall's displacement, with no dilation. OpenGeoSys's time leaves out the making of its mesh."""
    peer = _at_accuracy(_ogs, (4, 6, 8, 12), _WALL, "OpenGeoSys on {} sectors")

    def ours(report: bool) -> Timed:
        return _at_accuracy(
            _ours("hole", "sectors", "displacement", report=report), (16, 24, 28, 32, 40), _WALL, "{} sectors"
        )

    return _rows("Hole", peer, ours)
