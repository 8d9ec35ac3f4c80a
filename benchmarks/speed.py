"""Print the table of docs/speed.md. Name some of its parts to time only those."""

import argparse
import os
import platform
import re
from collections.abc import Callable, Iterator
from pathlib import Path

import against_peers
import against_relaxation
import stress_update
from timing import Row


def _stress() -> Iterator[Row]:
    rate, share = stress_update.measure()
    target = f"a target of {stress_update.TARGET / 1e6:g} million"
    yield Row(
        f"Stress update, {share:.0%} yielding",
        f"{rate / 1e6:.1f} million points/s",
        target,
        rate / stress_update.TARGET,
        1,
    )


PARTS: dict[str, Callable[[], Iterator[Row]]] = {
    "stress": _stress,
    "onset": against_relaxation.onset,
    "ranks": against_relaxation.ranks,
    "dike": against_peers.dike,
    "hole": against_peers.hole,
}


def _hardware() -> str:
    listed = Path("/proc/cpuinfo")
    named = re.search(r"model name\s*: (.*)", listed.read_text()) if listed.exists() else None
    return f"{os.cpu_count()} cores of {named[1] if named else platform.machine()}, Python {platform.python_version()}"


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"any of {', '.join(PARTS)}")
    parts = parser.parse_args().parts or list(PARTS)
    if unknown := set(parts) - set(PARTS):
        parser.error(f"no part named {', '.join(unknown)}; choose from {', '.join(PARTS)}")
    print(f"{_hardware()}\n\n| Work | Ours | Against | Ratio | Target |\n|---|---|---|---|---|", flush=True)
    for part in parts:
        for row in PARTS[part]():
            print(row, flush=True)
