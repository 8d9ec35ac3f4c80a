"""Solve the dikes of docs/verification.md that are not in the suite, and print their tables."""

import json
import subprocess
import sys
import tempfile
import time
import tomllib
from pathlib import Path
from typing import Any

import stopelab
from verification.suite.seepage_benchmarks import LABORATORY, VERTICAL

BIN = Path(sys.executable).parent


def _table(headings: str, rows: list[list[Any]]) -> None:
    print(f"| {headings} |\n" + "|---" * len(rows[0]) + "|")
    print("".join(f"| {' | '.join(map(str, row))} |\n" for row in rows), flush=True)


def _timed(size: float, ranks: int) -> list[Any]:
    launcher = [str(BIN / "mpiexec"), "-n", str(ranks)] if ranks > 1 else []
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "dike.toml").write_text(stopelab.new("dike"))
        command = [*launcher, str(BIN / "stopelab"), "run", "dike.toml", f"--set=mesh.size={size}", "--json"]
        started = time.perf_counter()
        summary = json.loads(subprocess.run(command, cwd=folder, capture_output=True, check=True).stdout)
        seconds = time.perf_counter() - started
    found = summary["numerical"]
    results = [f"{found['discharge']:.4e}", f"{found['exit_height']:.2f}", f"{found['mass_balance']:.0e}"]
    return [size, ranks, summary["mesh"]["nodes"], found["iterations"], *results, f"{seconds:.0f} s"]


def _against(name: str, changes: dict[str, Any], discharge: float) -> list[Any]:
    found = stopelab.run(tomllib.loads(stopelab.new("dike")), overrides=changes).summary["numerical"]
    return [name, f"{found['discharge']:.5g}", f"{discharge:.5g}", f"{found['discharge'] / discharge - 1:+.2%}"]


def _dam(length: float, upstream: float, downstream: float) -> dict[str, Any]:
    levels = {"water.upstream_level": upstream, "water.downstream_level": downstream}
    return VERTICAL | levels | {"geometry.top_length": length, "geometry.height": upstream}


if __name__ == "__main__":
    _table(
        "cell size | ranks | nodes | iterations | discharge | exit height | mass balance | time",
        [_timed(size, ranks) for size, ranks in ((2, 1), (1, 1), (0.5, 1), (0.5, 2), (0.25, 1))],
    )
    _table(
        "dike | discharge | reference | difference",
        [
            _against(
                "length 9, levels 6 and 1.2, between abutments at 45°",
                _dam(9, 6, 1.2) | {"geometry.abutment_angle": 45},
                1.92 + (6**3 - 1.2**3) / 27,
            ),
            _against(
                "laboratory",
                LABORATORY | {"water.upstream_level": 0.25, "water.downstream_level": 0.035},
                1.61e-4,
            ),
        ],
    )
