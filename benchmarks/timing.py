"""Timing whole processes, with warm caches."""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).resolve().parent.parent
BIN = Path(sys.executable).parent
# Bytecode is a cache too, so it is kept even where the environment turns it off.
_ENVIRONMENT = {name: value for name, value in os.environ.items() if name != "PYTHONDONTWRITEBYTECODE"}


class Timed(NamedTuple):
    """A process's time in seconds, and what it printed."""

    seconds: float
    output: str


class Row(NamedTuple):
    """One line of the table: ours beside another's, and the ratio of their times against its target."""

    work: str
    ours: str
    other: str
    ratio: float
    target: float | None

    def __str__(self) -> str:
        verdict = (
            "" if self.target is None else f"{self.target:g}: {'met' if self.ratio >= self.target else '**missed**'}"
        )
        return f"| {self.work} | {self.ours} | {self.other} | {self.ratio:.3g} | {verdict} |"


def timed(command: Sequence[object], *, repeats: int = 1, folder: Path | None = None) -> Timed:
    """The median of some runs, each in an empty folder unless one is given."""
    times = []
    for _ in range(repeats):
        with tempfile.TemporaryDirectory() as empty:
            started = time.perf_counter()
            done = subprocess.run(
                [*map(str, command)], cwd=folder or empty, env=_ENVIRONMENT, capture_output=True, text=True
            )
            times.append(time.perf_counter() - started)
        if done.returncode:
            raise RuntimeError(f"{' '.join(map(str, command))} failed:\n{done.stdout[-500:]}{done.stderr[-1500:]}")
    return Timed(statistics.median(times), done.stdout)


def stopelab(*arguments: object, ranks: int = 1) -> list[object]:
    """The command line, which prints its summary as JSON."""
    return [*([BIN / "mpiexec", "-n", ranks] if ranks > 1 else []), BIN / "stopelab", *arguments, "--json"]
