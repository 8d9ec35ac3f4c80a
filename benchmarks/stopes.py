"""Print the stopes' tables of docs/verification.md: the examples' run times, and the pour against its closed forms."""

import json
import shutil
import subprocess
import sys
import tempfile
import time
import tomllib
from pathlib import Path

import stopelab

# The command, and the result to show.
EXAMPLES = {
    "stope": ("run", "vertical_stress"),
    "barricade_load": ("run", "force"),
    "exposed_fill": ("onset", "onset.value"),
    "filling": ("run", "peak_pore_pressure.value"),
    "drainage": ("run", "peak_pore_pressure.value"),
    "pour": ("run", "peak_force.value"),
}


def examples() -> None:
    """Time each example as a whole process, with its report."""
    mpiexec = shutil.which("mpiexec", path=Path(sys.executable).parent) or "mpiexec"
    print("| example | result | ranks | value | cells | time |\n|---|---|---|---|---|---|")
    for kind, (command, key) in EXAMPLES.items():
        for ranks in (1, 2):
            with tempfile.TemporaryDirectory() as folder:
                Path(folder, "case.toml").write_text(stopelab.new(kind))
                line = [mpiexec, "-n", str(ranks), sys.executable, "-m", "stopelab", command, "case.toml", "--json"]
                started = time.perf_counter()
                summary = json.loads(subprocess.run(line, cwd=folder, capture_output=True, check=True).stdout)
                seconds = time.perf_counter() - started
            value = summary["numerical"]
            for part in key.split("."):
                value = value[part]
            cells = summary["mesh"]["cells"]
            print(f"| `{kind}` | `{key}` | {ranks} | {value:.5g} | {cells} | {seconds:.0f} s |", flush=True)


def pours() -> None:
    """The example's peak force in kN, as c_v changes."""
    case = tomllib.loads(stopelab.new("pour")) | {"waste_rock": None, "barricade": {"capacity": 400}}
    print("\n| c_v, m²/h | fluid | closed forms | model, sealed | model, draining |\n|---|---|---|---|---|")
    for spread in (0.02, 0.2, 2, 20, 200):
        given = {"fill.consolidation_coefficient": f"{spread} m2/h"}
        sealed, draining = (stopelab.run(case, overrides=given | {"barricade.drains": each}) for each in (False, True))
        closed = sealed.summary["closed_form"]
        tables = (closed["fluid"], closed, sealed.summary["numerical"], draining.summary["numerical"])
        forces = (f"{each['peak_force']['value']:.0f}" if each["peak_force"] else "no answer" for each in tables)
        print(f"| {spread:g} | {' | '.join(forces)} |", flush=True)


if __name__ == "__main__":
    examples()
    pours()
