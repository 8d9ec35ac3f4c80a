"""The dike against xslope, and the Mohr-Coulomb hole against OpenGeoSys, as whole processes.

At equal accuracy, each program gets the coarsest of a ladder of meshes from which all are within 0.1%.
"""

import subprocess
import sys
import tempfile
import tomllib
from collections.abc import Callable, Iterator, Sequence
from functools import cache, partial
from pathlib import Path
from typing import Literal, NamedTuple

import ogs_hole
from timing import ROOT, Comparison, case_file, timed, timed_solve

from stopelab import calc, new

ACCURACY = 1e-3
_REPEATS = 5
# Salençon's wall displacement, with axial yield.
_WALL_DISPLACEMENT = 17.643e-3
# The dike has no exact answer, so its reference is xslope's own on cells this small.
_FINEST = 0.35
# The suite's reference, which favours xslope.
_EXTRAPOLATED_DISCHARGE = 2.091e-5
# Each gives about 100,000 displacements in the plane. Our slab has two layers of nodes, and OpenGeoSys middle nodes.
_LARGE_OURS = 64
_LARGE_OGS = 52
# The fewest load steps, and the least rounding of the yield surface, with which OpenGeoSys converges on its ladder.
_OGS_YIELDING = ogs_hole.Settings(cohesion=2.17, steps=3, transition=29.8, tolerance=1e-5)
# With those it does not converge on the large mesh, so that rock is too strong to yield. One solve is then enough.
_OGS_ELASTIC = _OGS_YIELDING._replace(cohesion=30, steps=1, tolerance=2)
_OGS_WORDS = "OpenGeoSys on {} sectors"
_PEERS = ROOT / "benchmarks" / "peers"
_FROM_PYTHON = "import sys, stopelab; print(stopelab.run(sys.argv[1]).summary['numerical'][sys.argv[2]])"

# From a mesh and a number of repeats: the time in s, and the result.
Solver = Callable[[float, int], tuple[float, float]]
type _Way = Literal["python", "no pictures", "pictures"]
_WAYS: dict[_Way, str] = {
    "pictures": "`run`, with its fields, report and pictures",
    "no pictures": "`run --no-pictures`, with its fields and report",
    "python": "the answer alone, from Python",
}


class _Example(NamedTuple):
    """A kind, the keys of its mesh and of its result, a template that puts a mesh into words, and options."""

    kind: str
    mesh_key: str
    result_key: str
    mesh_words: str
    options: tuple[str, ...] = ()


class _Measured(NamedTuple):
    """A program's time in s, and that time, its mesh and its error in words."""

    seconds: float
    description: str


_DIKE = _Example("dike", "size", "discharge", "cells of {} m")
_HOLE = _Example("hole", "sectors", "displacement", "{} sectors")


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


def _accurate_mesh(solve: Solver, meshes: Sequence[float], reference: float) -> float:
    mesh = coarsest(solve, meshes, reference)
    if mesh is None:
        raise RuntimeError(f"the finest mesh, {meshes[-1]}, is not within {ACCURACY:.1%} of {reference:g}")
    return mesh


def _measured(solve: Solver, mesh: float, reference: float, mesh_words: str, repeats: int = _REPEATS) -> _Measured:
    seconds, result = solve(mesh, repeats)
    return _Measured(seconds, f"{seconds:.2f} s, {mesh_words.format(mesh)}, {result / reference - 1:+.3%}")


def _compared(work: str, ours: _Measured, peer: _Measured, target: float | None) -> Comparison:
    return Comparison(work, ours.description, peer.description, peer.seconds / ours.seconds, target)


@cache
def _ours(example: _Example, way: _Way, mesh: float, repeats: int) -> tuple[float, float]:
    with case_file(f"{new(example.kind)}\n[mesh]\n{example.mesh_key} = {mesh}\n") as case:
        if way == "python":
            seconds, output = timed([sys.executable, "-c", _FROM_PYTHON, case, example.result_key], repeats=repeats)
            return seconds, float(output)
        flags = ["--no-pictures"] if way == "no pictures" else []
        seconds, summary = timed_solve("run", case, *example.options, *flags, repeats=repeats)
        return seconds, summary["numerical"][example.result_key]


@cache
def _xslope(size: float, repeats: int) -> tuple[float, float]:
    seconds, output = timed([_peers() / "python", _PEERS / "xslope_dike.py", size], repeats=repeats)
    return seconds, float(output.split()[-1])


def _ogs(sectors: float, repeats: int, settings: ogs_hole.Settings = _OGS_YIELDING) -> tuple[float, float]:
    with tempfile.TemporaryDirectory() as folder:
        ogs_hole.write(Path(folder), int(sectors), settings)
        seconds, _ = timed([_peers() / "ogs", "-l", "error", "hole.prj"], repeats=repeats, folder=Path(folder))
        return seconds, ogs_hole.wall_displacement(Path(folder), settings.steps)


def _at_accuracy(
    example: _Example, meshes: Sequence[float], reference: float, way: _Way, repeats: int = _REPEATS
) -> _Measured:
    """Ours. Every way gives the same result, so one ladder serves them all."""
    mesh = _accurate_mesh(partial(_ours, example, "no pictures"), meshes, reference)
    return _measured(partial(_ours, example, way), mesh, reference, example.mesh_words, repeats)


def dike() -> Iterator[Comparison]:
    """The discharge through the thesis's dike. It has no exact value, so the last row takes another reference."""
    sizes = (2, 1.5, 1, 0.7, 0.5, _FINEST)

    def xslope(reference: float) -> _Measured:
        return _measured(_xslope, _accurate_mesh(_xslope, sizes, reference), reference, "xslope on cells of {} m")

    _, finest = _xslope(_FINEST, 1)
    peer = xslope(finest)
    for way, words in _WAYS.items():
        yield _compared(f"Dike: {words}", _at_accuracy(_DIKE, sizes, finest, way), peer, 2)
    ours = _at_accuracy(_DIKE, (*sizes, 0.25), _EXTRAPOLATED_DISCHARGE, "no pictures", repeats=1)
    yield _compared("Dike: `run --no-pictures`, to the suite's reference", ours, xslope(_EXTRAPOLATED_DISCHARGE), None)


def hole() -> Iterator[Comparison]:
    """The wall's displacement, with no dilation. OpenGeoSys's time leaves out the making of its mesh."""
    peer = _measured(_ogs, _accurate_mesh(_ogs, (4, 6, 8, 12), _WALL_DISPLACEMENT), _WALL_DISPLACEMENT, _OGS_WORDS)
    ours = _at_accuracy(_HOLE, (16, 24, 28, 32, 40), _WALL_DISPLACEMENT, "pictures")
    yield _compared(f"Hole: {_WAYS['pictures']}", ours, peer, 1)
    yield _large_hole()


def _large_hole() -> Comparison:
    """At equal size, not equal accuracy; one run of each."""
    cohesion = 1e3 * _OGS_ELASTIC.cohesion
    closed = calc(tomllib.loads(new("hole")), overrides={"rock.cohesion": cohesion})
    exact = closed.summary["closed_form"]["displacement"]
    strong = _HOLE._replace(options=(f"--set=rock.cohesion={cohesion}",))
    ours = _measured(partial(_ours, strong, "pictures"), _LARGE_OURS, exact, _HOLE.mesh_words, repeats=1)
    peer = _measured(partial(_ogs, settings=_OGS_ELASTIC), _LARGE_OGS, exact, _OGS_WORDS, repeats=1)
    return _compared("Hole in elastic rock, at 100,000 unknowns each: the same `run`", ours, peer, 1)
