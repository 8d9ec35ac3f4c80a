"""Strength reduction on the public 3D slope of four soils, against the search of an earlier release.

The mesh is `SSR_hetero_ada_L1.msh` of Sysala, Béreš and co-workers, from github.com/Beremi/slope_stability_petsc4py at
commit 749fb53. It has its own licence, so it is given by its path.
"""

import json
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import meshio
from timing import ROOT, Comparison, TimedSolve, case_file, timed, timed_solve

# Their safety factor, with Davis's flow rule.
PUBLISHED = 1.666
_ACCURACY = 0.03
_EARLIER = "7204e5b"
_TARGET = 5
# Unit weight, Young's modulus, Poisson's ratio, friction angle and cohesion.
_SOILS = [(19, 1e4, 0.33, 30, 15), (22, 5e4, 0.3, 38, 15), (21, 5e4, 0.3, 35, 10), (20, 2e4, 0.33, 32, 18)]
_KEYS = ("unit_weight", "youngs_modulus", "poisson_ratio", "friction_angle", "cohesion")
# Their soils have no tension cut-off, and any that is beyond the cone's apex is none.
_NO_CUT_OFF = "tensile_strength = 100"


def case_text(mesh: Path, *lines: str) -> str:
    """The slope's case file, with some more lines."""
    soils = [", ".join(f"{key} = {value}" for key, value in zip(_KEYS, soil, strict=True)) for soil in _SOILS]
    return "\n".join(
        [
            'format = 1\nkind = "model"',
            f"mesh.file = {json.dumps(str(mesh.resolve()))}",
            'supports = { boundary_1 = "x", boundary_2 = "x", boundary_3 = "y", boundary_4 = "y", boundary_5 = "z" }',
            *(f"materials.material_{number} = {{ {soil}, {_NO_CUT_OFF} }}" for number, soil in enumerate(soils)),
            "solver.strength_reduction = true",
            *lines,
        ]
    )


def _ours(mesh: Path, *lines: str) -> TimedSolve:
    with case_file(case_text(mesh, 'mesh.up = "y"', *lines)) as case:
        return timed_solve("run", case)


def earlier(mesh: Path, limit: float | None) -> TimedSolve | None:
    """The same soils in the earlier release, from this repository's history; None if it takes over `limit` s."""
    with tempfile.TemporaryDirectory() as temporary:
        folder = Path(temporary)
        archive = subprocess.run(["git", "-C", ROOT, "archive", _EARLIER], capture_output=True, check=True)
        subprocess.run(["tar", "-x", "-C", folder], input=archive.stdout, check=True)
        # That release knows only z as the vertical.
        turned = meshio.read(mesh, "gmsh")
        turned.points = turned.points[:, [0, 2, 1]] * (1, -1, 1)
        meshio.write(folder / "slope.msh", turned, "gmsh22")
        (folder / "slope.toml").write_text(case_text(folder / "slope.msh"), encoding="utf-8")
        run = [sys.executable, "-m", "stopelab", "run", "--json"]
        # Its kernels compile on a small model first.
        (folder / "small.toml").write_text(timed([*run[:3], "new", "model"], folder=folder).output, encoding="utf-8")
        timed([*run, "small.toml"], folder=folder)
        try:
            seconds, output = timed([*run, "slope.toml"], folder=folder, limit=limit)
        except subprocess.TimeoutExpired:
            return None
    return TimedSolve(seconds, json.loads(output))


def _factor(solve: TimedSolve) -> float:
    return float(solve.summary["numerical"]["strength_reduction"]["safety_factor"])


def compare(mesh: Path, *, to_the_end: bool) -> Iterator[Comparison]:
    """Whole commands on one rank. Unless it runs `to_the_end`, the earlier search is stopped once both targets hold."""
    davis = _ours(mesh, 'solver.flow_rule = "davis"')
    error = _factor(davis) / PUBLISHED - 1
    words = f"{_factor(davis):.3f}, {error:+.1%}"
    within = f"{PUBLISHED}, published; within {_ACCURACY:.0%}"
    yield Comparison("Slope: the factor with Davis's rule", words, within, _ACCURACY / abs(error), 1)
    solves = {"Davis's rule": davis, "no dilation": _ours(mesh)}
    limit = None if to_the_end else 1.02 * _TARGET * max(solve.seconds for solve in solves.values())
    before = earlier(mesh, limit)
    seconds = before.seconds if before else limit
    assert seconds
    outcome = f"{_factor(before):.3f}" if before else "stopped with no answer"
    for rule, solve in solves.items():
        yield Comparison(
            f"Slope: strength reduction with {rule}",
            f"{solve.seconds:.0f} s, {_factor(solve):.3f}",
            f"{seconds:.0f} s, {outcome}: the search of {_EARLIER}, with no dilation",
            seconds / solve.seconds,
            _TARGET,
            at_least=not before,
        )
