"""Solve the seepage problems of docs/verification.md, and print its tables."""

import json
import math
import subprocess
import sys
import tempfile
import time
import tomllib
from pathlib import Path
from typing import Any

import numpy as np

import stopelab
from verification._seepage_benchmarks import LABORATORY, TRACY_SIDE, VERTICAL, celia, tracy, tracy_head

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


def _against(name: str, changes: dict[str, Any], discharge: float, exit_height: float | None) -> list[Any]:
    found = stopelab.run(tomllib.loads(stopelab.new("dike")), overrides=changes).summary["numerical"]
    exits = [f"{found['exit_height']:.3f}", exit_height, f"{found['cell_size']:.3f}"] if exit_height else [""] * 3
    return [name, f"{found['discharge']:.5g}", f"{discharge:.5g}", f"{found['discharge'] / discharge - 1:+.2%}", *exits]


def _dam(length: float, upstream: float, downstream: float) -> dict[str, Any]:
    levels = {"water.upstream_level": upstream, "water.downstream_level": downstream}
    return VERTICAL | levels | {"geometry.top_length": length, "geometry.height": upstream}


if __name__ == "__main__":
    _table(
        "cell size | ranks | nodes | iterations | discharge | exit height | mass balance | time",
        [_timed(size, ranks) for size, ranks in ((2, 1), (1, 1), (0.5, 1), (0.5, 2), (0.25, 1))],
    )
    _table(
        "dike | discharge | reference | difference | exit height | reference | cell size",
        [
            _against("length 9, levels 6 and 1.2", _dam(9, 6, 1.2), 1.92, 1.774),
            _against("length 0.5, levels 1 and 0.5", _dam(0.5, 1, 0.5), 0.75, 0.6624),
            _against(
                "the first, between abutments at 45°",
                _dam(9, 6, 1.2) | {"geometry.abutment_angle": 45},
                1.92 + (6**3 - 1.2**3) / 27,
                None,
            ),
            _against(
                "laboratory",
                LABORATORY | {"water.upstream_level": 0.25, "water.downstream_level": 0.035},
                1.61e-4,
                None,
            ),
        ],
    )
    exact = float(tracy_head(np.full((1, 3), TRACY_SIDE / 2))[0])
    cubes = {count: tracy(count) for count in (8, 16, 32)}
    orders = {
        count: f"{math.log2(cubes[count // 2].largest_error / cubes[count].largest_error):.2f}" for count in (16, 32)
    }
    _table(
        "cells a side | head at the centre | error | largest error | order",
        [
            [
                count,
                f"{cube.centre:.4f}",
                f"{abs(cube.centre / exact - 1):.2%}",
                f"{cube.largest_error:.4f}",
                orders.get(count, ""),
            ]
            for count, cube in cubes.items()
        ],
    )
    columns = {tolerance: celia(40, tolerance=tolerance) for tolerance in (1e-2, 1e-3, 1e-4)}
    _table(
        "tolerance | steps | depth of the front | water taken in | mass balance",
        [
            [
                f"{tolerance:.0e}",
                each.steps,
                f"{each.front:.4f}",
                f"{each.infiltration:.5f}",
                f"{each.mass_balance:.0e}",
            ]
            for tolerance, each in columns.items()
        ],
    )
