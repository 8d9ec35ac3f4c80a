"""Time, iterations and memory of one plastic stage, on half a million unknowns and on a tenth of that.

A 22 m cube of fill with no cohesion settles against two Coulomb walls, with mirror planes opposite them. Each row is
a process of its own, through the command line, with its checkpoints, fields and report.

    python benchmarks/large_model.py
"""

import json
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pyvista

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


def row(folder: Path, size: float, solver: str, ranks: int) -> str:
    """Solve one row, and return its line of the table."""
    mpiexec = shutil.which("mpiexec", path=Path(sys.executable).parent) or "mpiexec"
    (case := folder / "cube.toml").write_text(CASE)
    out = folder / f"{size}-{solver}-{ranks}"
    settings = [f"--set=mesh.size={size}", f"--set=solver.linear={solver}"]
    command = [mpiexec, "-n", str(ranks), sys.executable, "-m", "stopelab", "run", str(case), f"--out={out}", "--json"]
    started = time.perf_counter()
    summary = json.loads(subprocess.run([*command, *settings], check=True, stdout=subprocess.PIPE).stdout)
    seconds = time.perf_counter() - started
    found = summary["numerical"]
    yielded = np.mean(pyvista.read(out / "fields.pvd")[0]["yield_state"] > 0)
    return (
        f"| {summary['mesh']['unknowns']:,} | {found['linear_solver']} | {ranks} | {seconds:.0f} s | "
        f"{found['convergence']['iterations']} | {found['convergence']['linear_iterations']} | "
        f"{summary['peak_memory'] / 1e9:.2f} GB | {yielded:.0%} | "
        f"{-found['interface_forces']['walls'][2] / found['weight']:.2%} | {found['force_balance']:.4%} |"
    )


def main() -> None:
    """Print the table of docs/clusters.md."""
    print(
        "| Unknowns | Solver | Ranks | Time | Iterations | CG iterations | Memory | Yielded | On walls | Not carried |"
    )
    print("|---" * 10 + "|")
    with tempfile.TemporaryDirectory() as scratch:
        for each in ROWS:
            print(row(Path(scratch), *each), flush=True)


if __name__ == "__main__":
    main()
