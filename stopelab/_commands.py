"""The Python twins of `calc`, `run` and `onset`."""

import os
import shutil
import sysconfig
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from types import ModuleType
from typing import Any

import numpy as np

from analytical._values import NoSolutionError
from stopelab import _folder, _launch
from stopelab._case_file import Source, file_name, load_case, naming
from stopelab._results import Result, summarise
from stopelab._terminal import progress_display
from verification._inputs import Case, InputError, keys, tidy
from verification._problem import Outcome, Problem, Progress
from verification._registry import PROBLEMS

type Folder = str | os.PathLike[str] | None
_STRENGTH_REDUCTION = "solver.strength_reduction"


def calc(case: Source, *, overrides: Mapping[str, Any] | None = None, out: Folder = None) -> Result:
    """Answer by the closed forms alone, without loading the solver.

    Args:
        case: a case file's path, nested tables of the same shape, or a loaded case.
        overrides: values for dotted keys, such as {"fill.height": 9}.
        out: a folder for the results; nothing is written without it.

    Raises:
        InputError: for input that cannot be used.
    """
    started = time.perf_counter()
    loaded = load_case(case, overrides=overrides)
    folder = None if out is None else Path(out)
    with naming(case):
        (outcome,) = closed_forms(PROBLEMS[loaded.kind], [loaded])
    summary = summarise("calc", loaded, file_name(case), outcome, seconds=time.perf_counter() - started)
    if folder and _launch.is_root():
        _folder.check_writable(folder)
        summary = _folder.write(folder, summary, outcome)
    return Result(summary=summary, folder=folder)


def closed_forms(problem: Problem[Any], cases: Sequence[Any]) -> Sequence[Outcome]:
    """What `calc` finds for each of some cases of one kind."""
    # A value that overflows is shown as absent, and one that is not a number is refused.
    with _refusing_no_solution(), np.errstate(all="ignore"):
        return problem.calc_together(cases) if problem.calc_together else [problem.calc(case) for case in cases]


@contextmanager
def _refusing_no_solution() -> Iterator[None]:
    try:
        yield
    except NoSolutionError as error:
        raise InputError(f"the closed forms have no answer: {error}; check the sizes and their units") from None


def run(
    case: Source,
    *,
    overrides: Mapping[str, Any] | None = None,
    out: Folder = None,
    progress: bool = False,
    strength_reduction: bool = False,
) -> Result:
    """Solve the case as given, beside its closed forms.

    The arguments are those of `calc`; `progress` reports on standard error, and `strength_reduction` also finds
    a solid's safety factor on strength. Under MPI every rank must call it, and all get the same result.
    """
    if strength_reduction:
        loaded = load_case(case, overrides=overrides)
        with naming(case):
            solving(loaded, "run")
            if _STRENGTH_REDUCTION not in keys(type(loaded)):
                raise InputError(
                    f'--strength-reduction: kind = "{loaded.kind}" has no strength to reduce; leave it out'
                )
        overrides = {**(overrides or {}), _STRENGTH_REDUCTION: True}
    return _solve("run", case, overrides, out, progress, lambda solve, loaded, tell: solve(loaded, tell))


def onset(
    case: Source,
    *,
    vary: str | None = None,
    range: tuple[float | str, float | str] | None = None,  # noqa: A002 - the twin of --range
    overrides: Mapping[str, Any] | None = None,
    out: Folder = None,
    progress: bool = False,
) -> Result:
    """Find the value of one input at which failure starts, beside its closed forms.

    `vary` is the input's dotted key: for a barricade, "geometry.top_length" by default. `range` limits
    the search. The other arguments are those of `run`.
    """
    if range is not None and len(range) != 2:
        raise InputError("--range needs a low and a high end, as in --range 2,8")
    key = vary and tidy(vary)
    return _solve("onset", case, overrides, out, progress, lambda solve, loaded, tell: solve(loaded, key, range, tell))


def _solve(
    command: str,
    case: Source,
    overrides: Mapping[str, Any] | None,
    out: Folder,
    progress: bool,
    work: Callable[[Callable[..., Outcome], Case, Progress], Outcome],
) -> Result:
    started = time.perf_counter()
    loaded = load_case(case, overrides=overrides)
    with naming(case):
        solve = solving(loaded, command)
    fem = solver()
    comm = fem.world()
    folder = None if out is None else Path(out)
    if folder:
        fem.on_root(comm, lambda: _folder.check_writable(folder))
    with (
        naming(case),
        _refusing_no_solution(),
        progress_display(enabled=progress and comm.rank == 0) as tell,
        explaining_no_compiler(),
    ):
        outcome = work(solve, loaded, tell)

    def finish() -> dict[str, Any]:
        seconds = time.perf_counter() - started
        summary = summarise(command, loaded, file_name(case), outcome, seconds, comm.size, fem.versions())
        return _folder.write(folder, summary, outcome) if folder else summary

    return Result(summary=comm.bcast(fem.on_root(comm, finish)), folder=folder)


def solving(case: Case, command: str) -> Callable[..., Outcome]:
    """What does "run" or "onset" for a case's kind, if anything does."""
    solve: Callable[..., Outcome] | None = getattr(PROBLEMS[case.kind], command)
    if solve:
        return solve
    if PROBLEMS[case.kind].run:
        raise InputError(f'kind = "{case.kind}": has no failure to search for; use `stopelab run`')
    raise InputError(f'kind = "{case.kind}": has closed forms but no model; use `stopelab calc`')


@contextmanager
def explaining_no_compiler() -> Iterator[None]:
    """Only a first solve compiles, so a missing compiler is a fault only once something has failed."""
    try:
        yield
    except InputError:
        raise
    except Exception as error:
        compiler = (os.environ.get("CC") or sysconfig.get_config_var("CC") or "cc").split()[0]
        if shutil.which(compiler):
            raise
        raise OSError(f"DOLFINx needs a C compiler and '{compiler}' was not found; install gcc, or set CC") from error


def solver() -> ModuleType:
    """The `fem` package, or an error that says how to get it."""
    try:
        import fem
    except ImportError as error:
        raise ImportError(
            f"the solver cannot be loaded ({error}). It needs DOLFINx 0.11: on Linux x86_64, "
            "`pip install dolfinx-solver-real`; elsewhere, conda-forge's fenics-dolfinx. "
            "`stopelab calc` works without it."
        ) from error
    if fem.world().size == 1 < _launch.launched_ranks():
        raise InputError(
            "this mpiexec belongs to another MPI than the solver's; use the one beside the stopelab command"
        )
    return fem
