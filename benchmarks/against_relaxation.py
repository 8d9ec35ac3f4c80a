"""A barricade's onset against dynamic relaxation with bisection, and on two ranks against one."""

from collections.abc import Iterator
from functools import cache

from timing import EXAMPLES, Comparison, TimedSolve, timed_solve

_SLIDING = "barricade"
_LOCAL = "barricade_rough"
_FIRST_ONLY = "solver.first_criterion_only=true"
_THOROUGH = "solver.search=thorough"
_RELAXING = "solver.method=dynamic_relaxation"
_FINER = "mesh.size=[0.067,0.167,0.133]"
_LOCAL_SECONDS = 120


@cache
def _warm() -> None:
    """Compile every kernel and form that the timed runs use."""
    for settings in ([], [f"--set={_RELAXING}", "--set=solver.bracket=0.4", "--set=mesh.size=1"]):
        timed_solve("run", EXAMPLES / f"{_SLIDING}.toml", *settings)
    timed_solve("run", EXAMPLES / f"{_LOCAL}.toml", f"--set={_FIRST_ONLY}")


@cache
def _solved(command: str, example: str, *settings: str, ranks: int = 1) -> TimedSolve:
    _warm()
    options = [f"--set={setting}" for setting in settings]
    return timed_solve(command, EXAMPLES / f"{example}.toml", *options, ranks=ranks)


def _search_words(solve: TimedSolve, criterion: str = "value") -> str:
    search = solve.summary["numerical"]["onset"]
    coarse = f" and {len(search['coarse_trials'])} coarse ones" if search["coarse_trials"] else ""
    return f"{solve.seconds:.1f} s, {search[criterion]:.3f} m in {len(search['trials'])} trials{coarse}"


def _iteration_words(solve: TimedSolve) -> str:
    return f"{solve.seconds:.1f} s, {solve.summary['numerical']['convergence']['iterations']:,} iterations"


def onset() -> Iterator[Comparison]:
    """Whole commands on one rank, with the same mesh, stress update, first guess and width of bracket.

    Relaxation sees the displacement jump alone, so that is the onset beside it.
    """
    for work, example in {"Global onset": _SLIDING, "Local onset, the thesis's mesh": _LOCAL}.items():
        ours = _solved("onset", example)
        relaxed = _solved("onset", example, _RELAXING)
        baseline = f"{_search_words(relaxed)} of relaxation"
        yield Comparison(work, _search_words(ours, "displacement_jump"), baseline, relaxed.seconds / ours.seconds, 10)
    relaxing = _solved("onset", _LOCAL, _RELAXING).seconds
    first = _solved("onset", _LOCAL, _FIRST_ONLY)
    words = _search_words(first)
    yield Comparison("The same, to the first criterion alone", words, "the same", relaxing / first.seconds, 10)
    thorough = _solved("onset", _LOCAL, _THOROUGH)
    words = _search_words(thorough, "displacement_jump")
    yield Comparison("The same, by a thorough search", words, "the same", relaxing / thorough.seconds, None)
    parallel = _solved("onset", _LOCAL, ranks=2)
    limit = f"a limit of {_LOCAL_SECONDS} s"
    yield Comparison("Local onset on 2 ranks", _search_words(parallel), limit, _LOCAL_SECONDS / parallel.seconds, 1)


def ranks() -> Iterator[Comparison]:
    """Two ranks against one, as whole commands; their reports are drawn on one."""
    works = {
        "2 ranks: that local onset, whose trials can differ": ("onset", _LOCAL),
        "2 ranks: `run` on cells 1.5 times finer, to the first criterion": ("run", _LOCAL, _FINER, _FIRST_ONLY),
    }
    for work, arguments in works.items():
        two = _solved(*arguments, ranks=2)
        one = _solved(*arguments)
        yield Comparison(
            work, _iteration_words(two), f"{_iteration_words(one)} on 1 rank", one.seconds / two.seconds, 1.6
        )
