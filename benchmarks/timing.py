"""Timing whole processes, with warm caches."""

import json
import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from verification.reporting.outcome import Summary

ROOT = Path(__file__).resolve().parent.parent
EXAMPLES = ROOT / "examples"
_BIN = Path(sys.executable).parent
# Bytecode is a cache too, so it is kept even where the environment turns it off.
_ENVIRONMENT = {name: value for name, value in os.environ.items() if name != "PYTHONDONTWRITEBYTECODE"}


class Timed(NamedTuple):
    """A process's time in seconds, and what it printed."""

    seconds: float
    output: str


class TimedSolve(NamedTuple):
    """A stopelab command's time in seconds, and its summary."""

    seconds: float
    summary: Summary


class Comparison(NamedTuple):
    """One line of docs/speed.md: ours beside another's, and the ratio of their times against its target.

    The ratio is `at_least` that where the other was stopped short of its answer.
    """

    work: str
    ours: str
    other: str
    ratio: float
    target: float | None
    at_least: bool = False

    @property
    def verdict(self) -> str:
        """The target and whether it is met; nothing if there is none."""
        if self.target is None:
            return ""
        return f"{self.target:g}: {'met' if self.ratio >= self.target else '**missed**'}"


def timed(
    command: Sequence[object], *, repeats: int = 1, folder: Path | None = None, limit: float | None = None
) -> Timed:
    """The median of some runs, each in an empty folder unless one is given. After `limit` s a run times out."""
    times = []
    for _ in range(repeats):
        with tempfile.TemporaryDirectory() as empty:
            started = time.perf_counter()
            done = subprocess.run(
                [*map(str, command)],
                cwd=folder or empty,
                env=_ENVIRONMENT,
                capture_output=True,
                text=True,
                timeout=limit,
            )
            times.append(time.perf_counter() - started)
        if done.returncode:
            raise RuntimeError(f"{' '.join(map(str, command))} failed:\n{done.stdout[-500:]}{done.stderr[-1500:]}")
    return Timed(statistics.median(times), done.stdout)


def command_line(*arguments: object, ranks: int = 1) -> list[str]:
    """A stopelab command of this environment, under MPI if it has several ranks."""
    command = [str(_BIN / "stopelab"), *map(str, arguments)]
    if ranks == 1:
        return command
    return [shutil.which("mpiexec", path=_BIN) or "mpiexec", "-n", str(ranks), *command]


def timed_solve(*arguments: object, ranks: int = 1, repeats: int = 1) -> TimedSolve:
    """Time a stopelab command, with its report and its fields."""
    seconds, output = timed(command_line(*arguments, "--json", ranks=ranks), repeats=repeats)
    return TimedSolve(seconds, json.loads(output))


@contextmanager
def case_file(text: str) -> Iterator[Path]:
    """A case file in a temporary folder of its own."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "case.toml")
        path.write_text(text, encoding="utf-8")
        yield path
