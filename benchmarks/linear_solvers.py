"""The solvers of a large elastic stiffness, side by side on a compact body and a slender one.

Each row is a process of its own, on one rank. Times are the processor's. "One solve" is that of an iteration, on the
forces that the body lacks under its weight, so multigrid takes it only to a tenth of them. "Work" is what the weight
does on the elastic displacements, and shows what rounding costs.

    python benchmarks/linear_solvers.py              # every body
    python benchmarks/linear_solvers.py barricade    # some: cube, barricade, "large barricade"
"""

import json
import os
import resource
import sys
import time
from collections.abc import Callable
from functools import partial
from unittest.mock import patch

import numpy as np
from printing import print_headings, print_row
from timing import EXAMPLES, timed

import fem
import meshes
import stopelab
from fem.linear import options
from fem.linear.solvers import Factorisation, Inverse, Multigrid, Streamed
from fem.parallel.arrays import Array, Mask, Numbers
from fem.parallel.backend import PETSc
from verification.problems.barricade.bodies import Bodies, build_mesh
from verification.problems.barricade.case import BarricadeCase

_PORD = 4
_METIS = 5
_SOLVES = 5
MUMPS: dict[str, options.Options] = {
    "MUMPS, PORD": {"mat_mumps_icntl_7": _PORD},
    "MUMPS, METIS": {"mat_mumps_icntl_7": _METIS},
    "MUMPS, METIS, single": {"mat_mumps_icntl_7": _METIS, "pc_precision": "single"},
}
SOLVERS = [*MUMPS, "ours", "multigrid"]


def cube(cells: int) -> fem.Solid:
    """That of large_model.py, with some cells along each edge."""
    fill = fem.MohrCoulomb(youngs_modulus=1e5, poisson_ratio=0.3, friction_angle=30, unit_weight=18)
    wall = fem.CoulombInterface(friction_angle=20)
    return fem.Solid(
        meshes.box(lengths=(22, 22, 22), divisions=(cells, cells, cells)),
        materials={"body": fill},
        supports={"bottom": "xyz", "left": "x", "front": "y"},
        interfaces={"right": wall, "back": wall},
    )


def barricade(finer: float) -> fem.Solid:
    """The rough one, on cells some times finer than the thesis's."""
    size = [length / finer for length in (0.1, 0.25, 0.2)]
    case = stopelab.load_case(EXAMPLES / "barricade_rough.toml").changed({"mesh.size": size})
    assert isinstance(case, BarricadeCase)
    return Bodies(case, build_mesh(case), 1.0).solid()


BODIES: dict[str, Callable[[], fem.Solid]] = {
    "cube": partial(cube, 37),
    "barricade": partial(barricade, 2.5),
    "large barricade": partial(barricade, 2.9),
}


class _Trial:
    """Stands in for `stiffness_solver`, to make the solver of one row and time that."""

    def __init__(self, solver: str) -> None:
        self._solver = solver

    def __call__(self, matrix: PETSc.Mat, active: Mask, points: Array, numbers: Numbers, *_: object) -> Inverse:
        started = time.process_time()
        if self._solver in MUMPS:
            with options.defaults(MUMPS[self._solver]):
                self.inverse: Inverse = Factorisation(matrix, active)
        elif self._solver == "ours":
            self.inverse = Streamed(matrix, active, numbers)
        else:
            self.inverse = Multigrid(matrix, active, points)
        self.seconds = time.process_time() - started
        return self.inverse


def measure(body: str, solver: str) -> list[str]:
    """One row's figures, taken in this process."""
    trial = _Trial(solver)
    with patch("fem.solid.equilibrium.stiffness_solver", trial), BODIES[body]() as solid:
        weight = solid.weight()
        lacking = solid.prop(weight)
        started = time.process_time()
        for _ in range(_SOLVES):
            trial.inverse.solve(lacking, roughly=True)
        one_solve = (time.process_time() - started) / _SOLVES
        work = np.vdot(weight, solid.displacement())
    memory = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024
    return [f"{weight.size:,}", f"{trial.seconds:.1f} s", f"{one_solve:.3f} s", f"{memory / 1e9:.2f} GB", f"{work:.7g}"]


def main(bodies: list[str]) -> None:
    """Print the table of docs/clusters.md."""
    os.environ["OMP_NUM_THREADS"] = "1"
    print_headings("Body", "Solver", "Unknowns", "Set-up", "One solve", "Memory", "Work, kN m")
    for body in bodies or BODIES:
        for solver in SOLVERS:
            print_row(body, solver, *json.loads(timed([sys.executable, __file__, "--row", body, solver]).output))


if __name__ == "__main__":
    if sys.argv[1:2] == ["--row"]:
        print(json.dumps(measure(*sys.argv[2:])))
    else:
        main(sys.argv[1:])
