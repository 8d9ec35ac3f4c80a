"""Record every kind's summary, or compare two records, to show that a change leaves the answers as they were.

It uses the public API alone, so it can record any release: put that release first on PYTHONPATH.
"""

import argparse
import json
import math
import sys
import time
import tomllib
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import stopelab

ROOT = Path(__file__).resolve().parent.parent
# These differ from one run to the next.
_CIRCUMSTANCES = {"timings", "versions", "peak_memory", "case_file"}

type Json = dict[str, Json] | list[Json] | str | float | bool | None


class Recorded(NamedTuple):
    """One command on an example of `stopelab new`, or on a case file."""

    command: str
    case: str | Path
    overrides: tuple[tuple[str, object], ...] = ()


_SOLVED = ("barricade", "shotcrete", "barricade_load", "pour", "dike", "stope", "filling", "drainage", "hole", "model")
RECORDED = {
    **{f"calc-{kind}": Recorded("calc", kind) for kind in (*_SOLVED, "exposed_fill", "wall", "timber")},
    **{f"run-{kind}": Recorded("run", kind) for kind in (*_SOLVED, "exposed_fill")},
    "run-rough": Recorded("run", ROOT / "examples" / "barricade_rough.toml"),
    "run-staged-model": Recorded("run", ROOT / "tests" / "stopelab" / "staged.toml", (("solver.tolerance", 1e-4),)),
    "run-draining-pour": Recorded("run", "pour", (("barricade.drains", True), ("fill.height", 12), ("mesh.size", 2.5))),
    "run-inclined-stope": Recorded("run", "stope", (("geometry.dip", 70), ("mesh.size", 1))),
    "onset-barricade": Recorded("onset", "barricade"),
    "onset-model": Recorded("onset", "model"),
    "onset-exposed_fill": Recorded("onset", "exposed_fill", (("mesh.size", 2.5),)),
}


def record(folder: Path) -> None:
    """Write each summary that the folder lacks, with the processor's seconds that it took."""
    folder.mkdir(parents=True, exist_ok=True)
    for name, (command, case, overrides) in RECORDED.items():
        path = folder / f"{name}.json"
        if path.exists():
            continue
        source = case if isinstance(case, Path) else tomllib.loads(stopelab.new(case))
        started = time.process_time()
        summary = getattr(stopelab, command)(source, overrides=dict(overrides)).summary
        seconds = time.process_time() - started
        path.write_text(json.dumps({"seconds": seconds, "summary": summary}))
        print(f"{name}: {seconds:.1f} s", flush=True)


def differences(before: Json, after: Json, tolerance: float, key: str = "") -> Iterator[str]:
    """Each value that is gone or has changed. A key that is new is no difference."""
    if isinstance(before, dict) and isinstance(after, dict):
        for name in before.keys() - _CIRCUMSTANCES:
            yield from differences(before[name], after.get(name, "(absent)"), tolerance, f"{key}.{name}")
    elif isinstance(before, list) and isinstance(after, list) and len(before) == len(after):
        for index, (old, new) in enumerate(zip(before, after, strict=True)):
            yield from differences(old, new, tolerance, f"{key}[{index}]")
    elif isinstance(before, float) and isinstance(after, float):
        if not math.isclose(before, after, rel_tol=tolerance, abs_tol=1e-12):
            yield f"{key}: {before:.8g} became {after:.8g}"
    elif before != after:
        yield f"{key}: {before!r:.150} became {after!r:.150}"


def compare(earlier: Path, later: Path, tolerance: float) -> bool:
    """Print what differs, and the times. Gives whether all agree."""
    agree = True
    for path in sorted(earlier.glob("*.json")):
        if not (later / path.name).exists():
            print(f"{path.stem}: not recorded")
            agree = False
            continue
        before = json.loads(path.read_text())
        after = json.loads((later / path.name).read_text())
        found = sorted(differences(before["summary"], after["summary"], tolerance))
        print(f"{path.stem}: {len(found)} differences; {before['seconds']:.1f} s, then {after['seconds']:.1f} s")
        for line in found:
            print(f"    {line}")
        agree = agree and not found
    return agree


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="where the summaries are recorded")
    parser.add_argument("--against", type=Path, help="an earlier record to compare with")
    parser.add_argument("--tolerance", type=float, default=1e-4, help="the relative difference that is allowed")
    options = parser.parse_args()
    record(options.folder)
    if options.against:
        sys.exit(0 if compare(options.against, options.folder, options.tolerance) else 1)
