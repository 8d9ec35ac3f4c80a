"""Time `stopelab onset` as a whole process on the cases of docs/verification.md, and print its table."""

import json
import os
import subprocess
import tempfile
import time
from pathlib import Path

from printing import print_headings, print_row
from timing import EXAMPLES, command_line

# A label, an example, its overrides, and the number of ranks.
CASES = [
    ("H 12 m, δ 15°", "barricade", [], 1),
    ("the same, 2 ranks", "barricade", [], 2),
    ("the same, cells 1.5 times finer", "barricade", ["mesh.size=[0.267,0.533,0.267]"], 1),
    ("H 9 m, δ 30°", "barricade_rough", [], 1),
    ("the same, 2 ranks", "barricade_rough", [], 2),
    ("H 12 m, δ 35°", "barricade_rough", ["fill.height=12", "interface.friction_angle=35"], 1),
]


def measure(example: str, overrides: list[str], ranks: int) -> list[str]:
    """Run one search, and return its row."""
    with tempfile.TemporaryDirectory() as out:
        options = [f"--set={override}" for override in overrides]
        command = command_line("onset", EXAMPLES / f"{example}.toml", "--out", out, *options, ranks=ranks)
        started = time.perf_counter()
        process = subprocess.Popen(command, stdout=subprocess.DEVNULL)
        # Unlike `timed`, this gives the peak memory too.
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - started
        if status:
            raise SystemExit(f"no onset from: {' '.join(command)}")
        summary = json.loads((Path(out) / "summary.json").read_text())
    onset = summary["numerical"]["onset"]
    lengths = (onset["value"], onset["displacement_jump"], onset["yield_coalescence"])
    return [
        onset["mode"],
        *("not met" if length is None else f"{length:.3f}" for length in lengths),
        " to ".join(f"{end:.3f}" for end in onset["bracket"]),
        str(summary["mesh"]["cells"]),
        str(len(onset["trials"])),
        f"{seconds:.0f} s",
        f"{usage.ru_maxrss / 1e6:.2f} GB",
    ]


if __name__ == "__main__":
    print_headings(
        "case", "mode", "onset", "jump", "coalescence", "bracket", "cells", "trials", "time", "memory per rank"
    )
    for label, example, overrides, ranks in CASES:
        print_row(label, *measure(example, overrides, ranks))
