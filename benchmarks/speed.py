"""Print the table of docs/speed.md. Name some of its parts to time only those."""

import argparse
import os
import platform
import re
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import against_peers
import against_relaxation
import slope
import stress_update
from printing import print_headings, print_row
from timing import Comparison


def _stress() -> Iterator[Comparison]:
    rate, share = stress_update.measure()
    target = f"a target of {stress_update.TARGET / 1e6:g} million"
    yield Comparison(
        f"Stress update, {share:.0%} yielding",
        f"{rate / 1e6:.1f} million points/s",
        target,
        rate / stress_update.TARGET,
        1,
    )


PARTS: dict[str, Callable[[], Iterator[Comparison]]] = {
    "stress": _stress,
    "onset": against_relaxation.onset,
    "ranks": against_relaxation.ranks,
    "dike": against_peers.dike,
    "hole": against_peers.hole,
}


def _hardware() -> str:
    cpu_info = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.*)", cpu_info.read_text()) if cpu_info.exists() else None
    return f"{os.cpu_count()} cores of {model[1] if model else platform.machine()}, Python {platform.python_version()}"


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"any of {', '.join(PARTS)}, slope")
    parser.add_argument("--slope", type=Path, metavar="MESH", help="the public slope's mesh, for the part `slope`")
    parser.add_argument("--to-the-end", action="store_true", help="let the earlier release finish that slope")
    arguments = parser.parse_args()
    if arguments.slope:
        if not arguments.slope.is_file():
            parser.error(f"--slope: there is no file {arguments.slope}")
        PARTS["slope"] = partial(slope.compare, arguments.slope, to_the_end=arguments.to_the_end)
    elif "slope" in arguments.parts:
        parser.error("the part slope needs --slope MESH; see docs/speed.md")
    parts = arguments.parts or list(PARTS)
    unknown = set(parts) - set(PARTS)
    if unknown:
        parser.error(f"no part named {', '.join(unknown)}; choose from {', '.join(PARTS)}")
    print(f"{_hardware()}\n")
    print_headings("Work", "Ours", "Against", "Ratio", "Target")
    for part in parts:
        for row in PARTS[part]():
            print_row(row.work, row.ours, row.other, f"{'over ' * row.at_least}{row.ratio:.3g}", row.verdict)
    if not (arguments.parts or arguments.slope):
        print("\nThe slope was not run: give its mesh, as in `make benchmark SLOPE=SSR_hetero_ada_L1.msh`.")
