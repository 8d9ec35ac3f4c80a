"""Time, iterations and memory of one plastic stage, on half a million unknowns and on a tenth of that.

A 22 m cube of fill with no cohesion settles against two Coulomb walls, with mirror planes opposite them. Each row is
a process of its own, through the command line, with its checkpoints, fields and report.

    python benchmarks/large_model.py
"""

import numpy as np
import pyvista
from printing import print_headings, print_row
from timing import case_file, timed_solve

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


def measure(size: float, solver: str, ranks: int) -> list[object]:
    """Solve on cells of one size, in m, and return the row of the table."""
    with case_file(CASE) as case:
        out = case.with_name("out")
        settings = [f"--set=mesh.size={size}", f"--set=solver.linear={solver}"]
        seconds, summary = timed_solve("run", case, f"--out={out}", *settings, ranks=ranks)
        yielded = np.mean(pyvista.read(out / "fields.pvd")[0]["yield_state"] > 0)
    numerical = summary["numerical"]
    on_walls = -numerical["interface_forces"]["walls"][2] / numerical["weight"]
    return [
        f"{summary['mesh']['unknowns']:,}",
        numerical["linear_solver"],
        ranks,
        f"{seconds:.0f} s",
        numerical["convergence"]["iterations"],
        numerical["convergence"]["linear_iterations"],
        f"{summary['peak_memory'] / 1e9:.2f} GB",
        f"{yielded:.0%}",
        f"{on_walls:.2%}",
        f"{numerical['force_balance']:.4%}",
    ]


def main() -> None:
    """Print the table of docs/clusters.md."""
    print_headings(
        "Unknowns",
        "Solver",
        "Ranks",
        "Time",
        "Iterations",
        "CG iterations",
        "Memory",
        "Yielded",
        "On walls",
        "Not carried",
    )
    for size, solver, ranks in ROWS:
        print_row(*measure(size, solver, ranks))


if __name__ == "__main__":
    main()
