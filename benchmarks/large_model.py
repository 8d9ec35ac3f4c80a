"""Time, iterations and memory at ten times the usual size, and on half a million unknowns.

"sliding" and "rough" each push a barricade to its first criterion of failure, on as many cells as the thesis's mesh has
and on ten times that. In "cube", 22 m of fill with no cohesion settles against two Coulomb walls, with mirror planes
opposite them. "yielding" gives that fill a Poisson's ratio of 0.2, so that all of it yields. Each row is a process of
its own, through the command line, with its checkpoints and fields, and no pictures. CPU and memory are summed.

    python benchmarks/large_model.py            # every table
    python benchmarks/large_model.py sliding    # some: sliding, rough, cube, yielding
"""

import argparse
import resource
from collections.abc import Callable
from functools import partial

import numpy as np
import pyvista
from printing import print_headings, print_row
from timing import EXAMPLES, case_file, timed_solve

from verification.reporting.outcome import Summary

CASE = """
format = 1
kind = "model"
mesh = { box = [22, 22, 22] }
surfaces.walls = { of = ["x_max", "y_max"] }
materials.all = { unit_weight = 18, youngs_modulus = "100 MPa", poisson_ratio = 0.3, friction_angle = 30 }
supports = { z_min = "xyz", x_min = "x", y_min = "y" }
interfaces.walls = { friction_angle = 20 }
"""
# The cell size, the linear solver and the ranks.
ROWS = [(0.88, "direct", 1), (0.88, "iterative", 1), (0.88, "iterative", 2), (0.4, "auto", 1), (0.4, "auto", 2)]
YIELDING_ROWS = [(0.88, "direct", 1), (0.4, "auto", 1)]
_COSTS = ("Ranks", "Time", "CPU", "Memory")


def _processor_seconds() -> float:
    """Of the processes that this one has started, and that have ended."""
    used = resource.getrusage(resource.RUSAGE_CHILDREN)
    return used.ru_utime + used.ru_stime


def run(*arguments: object, ranks: int) -> tuple[Summary, list[object]]:
    """The summary of `stopelab run`, and the cells of the table that say what it cost."""
    before = _processor_seconds()
    seconds, summary = timed_solve("run", *arguments, "--no-pictures", ranks=ranks)
    processor = _processor_seconds() - before
    return summary, [ranks, f"{seconds:.0f} s", f"{processor:.0f} s", f"{summary['peak_memory'] / 1e9:.2f} GB"]


def barricade_row(example: str, size: list[float]) -> list[object]:
    """Push one of the examples on cells of one size, in m."""
    summary, costs = run(
        EXAMPLES / example, f"--set=mesh.size={size}", "--set=solver.first_criterion_only=true", ranks=1
    )
    numerical = summary["numerical"]
    return [
        f"{summary['mesh']['cells']:,}",
        f"{summary['mesh']['unknowns']:,}",
        *costs,
        numerical["convergence"]["iterations"],
        numerical["verdict"],
        "none" if numerical["load_factor"] is None else f"{numerical['load_factor']:.3f}",
    ]


def cube_row(size: float, solver: str, ranks: int, poisson_ratio: float) -> list[object]:
    """Settle the cube on cells of one size, in m."""
    with case_file(CASE) as case:
        out = case.with_name("out")
        settings = [f"mesh.size={size}", f"solver.linear={solver}", f"materials.all.poisson_ratio={poisson_ratio}"]
        summary, costs = run(case, f"--out={out}", *(f"--set={setting}" for setting in settings), ranks=ranks)
        yielded = np.mean(pyvista.read(out / "fields.pvd")[0]["yield_state"] > 0)
    numerical = summary["numerical"]
    on_walls = -numerical["interface_forces"]["walls"][2] / numerical["weight"]
    return [
        f"{summary['mesh']['unknowns']:,}",
        numerical["linear_solver"],
        *costs,
        numerical["convergence"]["iterations"],
        numerical["convergence"]["linear_iterations"],
        f"{yielded:.0%}",
        f"{on_walls:.2%}",
        f"{numerical['force_balance']:.4%}",
    ]


def barricades(example: str, usual_size: list[float]) -> None:
    """Print a barricade's table."""
    print_headings("Cells", "Unknowns", *_COSTS, "Iterations", "Verdict", "Load factor")
    for times in (1, 10):
        print_row(*barricade_row(example, [round(length / times ** (1 / 3), 4) for length in usual_size]))


def cubes(rows: list[tuple[float, str, int]], poisson_ratio: float) -> None:
    """Print a table of the cube."""
    print_headings("Unknowns", "Solver", *_COSTS, "Iterations", "CG iterations", "Yielded", "On walls", "Not carried")
    for row in rows:
        print_row(*cube_row(*row, poisson_ratio))


TABLES: dict[str, Callable[[], None]] = {
    "sliding": partial(barricades, "barricade.toml", [0.21, 0.42, 0.21]),
    "rough": partial(barricades, "barricade_rough.toml", [0.1, 0.25, 0.2]),
    "cube": partial(cubes, ROWS, 0.3),
    "yielding": partial(cubes, YIELDING_ROWS, 0.2),
}


def main() -> None:
    """Print the tables of docs/clusters.md."""
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("tables", nargs="*", choices=TABLES)
    for table in parser.parse_args().tables or TABLES:
        TABLES[table]()
        print()


if __name__ == "__main__":
    main()
