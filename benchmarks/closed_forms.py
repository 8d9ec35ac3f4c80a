"""Time `stopelab calc` on each example, and 1,000 barricade designs, and print the table of docs/verification.md."""

import csv
import statistics
import sys
import tempfile
import timeit
from collections.abc import Mapping
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from printing import print_headings, print_row
from timing import command_line, timed

import stopelab
from analytical import barricade
from verification.problems.registry import EXAMPLES

REPEATS = 5
DESIGNS = 1000
RANGES = {
    "geometry.height": (3, 7),
    "geometry.width": (3, 8),
    "geometry.top_length": (0.5, 6),
    "fill.height": (9, 14),
    "waste_rock.friction_angle": (38, 42),
    "interface.friction_angle": (15, 38),
}


def whole_process(*arguments: str | Path) -> float:
    """The median time of one command in s, start-up included."""
    return timed(command_line(*arguments), repeats=REPEATS).seconds


def from_python(columns: Mapping[str, NDArray[np.float64]]) -> float:
    """The median time in s of both closed forms on all designs at once, from a column for each key of `RANGES`."""
    top, base = barricade.fill_pressures(
        fill_height=columns["fill.height"], unit_weight=19.6, barricade_height=columns["geometry.height"]
    )
    designs = barricade.Barricade(
        height=columns["geometry.height"],
        width=columns["geometry.width"],
        upstream_angle=37,
        downstream_angle=37,
        unit_weight=19.6,
        friction_angle=columns["waste_rock.friction_angle"],
        interface_angle=columns["interface.friction_angle"],
        top_pressure=top,
        base_pressure=base,
    )

    def required_lengths() -> None:
        np.maximum(barricade.global_top_length(designs), barricade.local_top_length(designs))

    return statistics.median(timeit.repeat(required_lengths, number=1, repeat=REPEATS))


def main(folder: Path) -> bool:
    """Print each time beside its target, and say whether all were met."""
    for name in EXAMPLES:
        (folder / f"{name}.toml").write_text(stopelab.new(name), encoding="utf-8")
    calc = {name: whole_process("calc", folder / f"{name}.toml") for name in EXAMPLES}
    rare_unit = whole_process("calc", folder / "barricade.toml", "--set", "fill.height=13 yard")

    random = np.random.default_rng(0)
    columns = {key: random.uniform(low, high, DESIGNS) for key, (low, high) in RANGES.items()}
    with (folder / "designs.csv").open("w", newline="") as file:
        csv.writer(file).writerows([list(columns), *np.column_stack(list(columns.values())).tolist()])
    library = from_python(columns)
    sweep = whole_process(
        "sweep", folder / "barricade.toml", "--table", folder / "designs.csv", "--out", folder / "out"
    )

    rows = [
        ("`calc`, the slowest example", max(calc.values()), 1.5),
        ("`calc`, with a rare unit such as yard", rare_unit, 1.5),
        (f"{DESIGNS:,} barricades with the wedge search, from Python", library, 10),
        ("the same by `sweep`, with every method, the table, the chart and the report", sweep, 10),
    ]
    print_headings("work", "time", "target")
    for label, taken, target in rows:
        print_row(label, f"{taken:.1f} s", f"{target:g} s" if taken < target else f"{target:g} s, MISSED")
    return all(taken < target for _, taken, target in rows)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        sys.exit(0 if main(Path(scratch)) else 1)
