"""A barricade's onset against dynamic relaxation with bisection, and on two ranks against one."""

import json
from collections.abc import Iterator
from functools import cache
from typing import Any

from timing import ROOT, Row, stopelab, timed

_SLIDING = "barricade"
_LOCAL = "barricade_rough"
_FIRST_ONLY = "solver.first_criterion_only=true"
_RELAXING = "solver.method=dynamic_relaxation"
_FINER = "mesh.size=[0.067,0.167,0.133]"
_LOCAL_SECONDS = 120


@cache
def _warm() -> None:
    """Compile every kernel and form that the timed runs use."""
    for settings in ([], [f"--set={_RELAXING}", "--set=solver.bracket=0.4", "--set=mesh.size=1"]):
        timed(stopelab("run", ROOT / "examples" / f"{_SLIDING}.toml", *settings))
    timed(stopelab("run", ROOT / "examples" / f"{_LOCAL}.toml", f"--set={_FIRST_ONLY}"))


@cache
def _solved(command: str, example: str, *settings: str, ranks: int = 1) -> tuple[float, Any]:
    _warm()
    arguments = (command, ROOT / "examples" / f"{example}.toml", *(f"--set={each}" for each in settings))
    seconds, output = timed(stopelab(*arguments, ranks=ranks))
    return seconds, json.loads(output)


def _words(seconds: float, summary: Any, by: str = "value") -> str:
    found = summary["numerical"]["onset"]
    return f"{seconds:.1f} s, {found[by]:.3f} m in {len(found['trials'])} trials"


def onset() -> Iterator[Row]:
    """Whole commands on one rank, with the same mesh, stress update, first guess and width of bracket.

    Relaxation sees the displacement jump alone, so that is the onset beside it.
    """
    for work, example in {"Global onset": _SLIDING, "Local onset, the thesis's mesh": _LOCAL}.items():
        ours = _solved("onset", example)
        relaxed = _solved("onset", example, _RELAXING)
        baseline = f"{_words(*relaxed)} of relaxation"
        yield Row(work, _words(*ours, "displacement_jump"), baseline, relaxed[0] / ours[0], 10)
    first = _solved("onset", _LOCAL, _FIRST_ONLY)
    yield Row("The same, to the first criterion alone", _words(*first), "the same", relaxed[0] / first[0], None)
    both = _solved("onset", _LOCAL, ranks=2)
    yield Row("Local onset on 2 ranks", _words(*both), f"a limit of {_LOCAL_SECONDS} s", _LOCAL_SECONDS / both[0], 1)


def ranks() -> Iterator[Row]:
    """Two ranks against one, as whole commands; their reports are drawn on one."""
    works = {
        "2 ranks: that local onset, whose trials can differ": ("onset", _LOCAL),
        "2 ranks: `run` on cells 1.5 times finer, to the first criterion": ("run", _LOCAL, _FINER, _FIRST_ONLY),
    }
    for work, arguments in works.items():
        two = _solved(*arguments, ranks=2)
        one = _solved(*arguments)
        words = [
            f"{seconds:.1f} s, {summary['numerical']['convergence']['iterations']:,} iterations"
            for seconds, summary in (two, one)
        ]
        yield Row(work, words[0], f"{words[1]} on 1 rank", one[0] / two[0], 1.6)
