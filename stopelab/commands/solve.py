"""The Python twins of `calc`, `run` and `onset`."""

import os
import resource
import shutil
import sys
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from numbers import Real
from pathlib import Path
from types import ModuleType
from typing import Any

import numpy as np

from analytical import NoSolutionError
from stopelab.reading.case_file import Source, file_name, load_case, naming
from stopelab.results import fields
from stopelab.results import folder as results_folder
from stopelab.results.summary import Result, summarise
from stopelab.results.unfinished import Unfinished
from stopelab.runtime import launch
from stopelab.runtime.faults import explaining_faults, explaining_full_disk
from stopelab.runtime.progress import progress_display
from verification.case.inputs import Case, InputError, keys, tidy
from verification.failure.push import HIGHEST_LOAD_FACTOR
from verification.problems.problem import Problem
from verification.problems.registry import PROBLEMS
from verification.reporting.outcome import Outcome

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
    if folder and launch.is_root():
        results_folder.check_writable(folder)
        summary = results_folder.write(folder, summary, outcome)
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
    resume: bool = False,
) -> Result:
    """Solve the case as given, beside its closed forms.

    The arguments are those of `calc`; `progress` reports on standard error, and `strength_reduction` also finds
    a solid's safety factor on strength. With `out`, each step is saved there as it is solved, and `resume` carries on
    from those. Under MPI every rank must call it, and all get the same result.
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
    return _solve("run", case, overrides, {}, out, progress=progress, resume=resume)


def onset(
    case: Source,
    *,
    vary: str | None = None,
    range: tuple[float | str, float | str] | None = None,  # noqa: A002 - the twin of --range
    factor: float | None = None,
    overrides: Mapping[str, Any] | None = None,
    out: Folder = None,
    progress: bool = False,
    resume: bool = False,
) -> Result:
    """Find the value of one input at which failure starts, beside its closed forms.

    `vary` is the input's dotted key: for a barricade, "geometry.top_length" by default. `range` limits
    the search. With a `factor`, such as 1.5, it finds the value that just carries that multiple of the load. The other
    arguments are those of `run`.
    """
    check_factor(factor)
    if range is not None and len(range) != 2:
        raise InputError("--range needs a low and a high end, as in --range 2,8")
    options = {"vary": vary and tidy(vary), "range": range}
    named = {} if factor in (None, 1) else {"factor": float(factor or 1)}
    return _solve("onset", case, overrides, options, out, progress=progress, resume=resume, **named)


def check_factor(factor: float | None) -> None:
    """Refuse a multiple of the load that no search could aim for."""
    if factor is None:
        return
    if isinstance(factor, bool) or not isinstance(factor, Real) or not 1 <= factor <= HIGHEST_LOAD_FACTOR / 2:
        raise InputError(f"--factor {factor}: must be a number from 1 to {HIGHEST_LOAD_FACTOR / 2:g}, such as 1.5")


def _solve(
    command: str,
    case: Source,
    overrides: Mapping[str, Any] | None,
    options: Mapping[str, Any],
    out: Folder,
    *,
    progress: bool,
    resume: bool,
    **named: float,
) -> Result:
    """`options` are the arguments that the kind's command takes after the case, and `named` those it takes by name."""
    started = time.perf_counter()
    folder = None if out is None else Path(out)
    loaded = load_case(case, overrides=overrides)
    if resume and not folder:
        raise InputError("resume needs the folder to resume from; give out=")
    with naming(case):
        solve = solving(loaded, command)
    fem = solver()
    from fem.parallel.checkpoints import Checkpoint, saving_to

    comm = fem.world()
    steps = None
    with ExitStack() as stack:
        tell = stack.enter_context(progress_display(enabled=progress and comm.rank == 0))
        job = fem.on_root(comm, lambda: folder and Unfinished(folder, command, loaded, {**options, **named}, tell))
        if folder:
            stack.callback(lambda: job and job.release())
            stack.enter_context(explaining_full_disk(folder))
            if finished := comm.bcast(fem.on_root(comm, lambda: job.begin(resume=resume))):
                tell(f"nothing to resume: {folder} has this solve's results", finished=True)
                return Result(summary=finished, folder=folder)
            steps = Checkpoint(
                comm.bcast(job and job.path),
                comm,
                resume=comm.bcast(job and job.resumes),
                prepare=lambda: job.claim(),
            )
            stack.enter_context(saving_to(steps))
            if resume:
                tell(
                    f"resuming from {steps.found} saved steps" if steps.found else "nothing to resume: starting",
                    finished=True,
                )
        with naming(case), _refusing_no_solution(), explaining_faults():
            outcome = solve(loaded, *options.values(), tell, **named)
        seconds = time.perf_counter() - started
        memory = comm.allreduce(_peak_memory())
        pieces = _write_pieces(job, outcome) if folder and outcome.size and outcome.frames else None

        def finish() -> dict[str, Any]:
            summary = summarise(command, loaded, file_name(case), outcome, seconds, comm.size, fem.versions())
            summary |= {"peak_memory": memory, "resumed_steps": steps.reused if steps else 0}
            if not folder:
                return summary
            job.claim()
            summary = results_folder.write(folder, summary | {"request": job.request}, outcome, ready=pieces)
            job.finish()
            return summary

        return Result(summary=comm.bcast(fem.on_root(comm, finish)), folder=folder)


def _write_pieces(job: Unfinished, outcome: Outcome) -> Path:
    """Have every rank write its own fields, beside the checkpoint."""
    from fem.parallel.collectives import on_all, on_root, world

    comm = world()
    piece = outcome.frames[0].fields
    staging: Path = comm.bcast(on_root(comm, lambda: job.staging()))
    holding = np.flatnonzero(comm.allgather(len(piece.in_cells["stress"]))).tolist()
    try:
        on_all(comm, lambda: fields.write_pieces(staging, outcome.frames, comm.rank, holding))
    except OSError:
        shutil.rmtree(staging, ignore_errors=True)
        raise
    return staging


def _peak_memory() -> int:
    """The most bytes that this process has held."""
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)


def solving(case: Case, command: str) -> Callable[..., Outcome]:
    """What does "run" or "onset" for a case's kind, if anything does."""
    solve: Callable[..., Outcome] | None = getattr(PROBLEMS[case.kind], command)
    if solve:
        return solve
    if PROBLEMS[case.kind].run:
        raise InputError(f'kind = "{case.kind}": has no failure to search for; use `stopelab run`')
    raise InputError(f'kind = "{case.kind}": has closed forms but no model; use `stopelab calc`')


def check_team(ranks_per_case: int | None) -> None:
    """Refuse a number of ranks that no case could have."""
    if ranks_per_case is not None and ranks_per_case < 1:
        raise InputError(f"--ranks-per-case {ranks_per_case}: must be at least 1")


def solver() -> ModuleType:
    """The `fem` package, or an error that says how to get it."""
    try:
        with launch.loading():
            import fem
    except ImportError as error:
        raise ImportError(
            f"the solver cannot be loaded ({error}). It needs DOLFINx 0.11: on Linux x86_64, "
            "`pip install dolfinx-solver-real`; elsewhere, conda-forge's fenics-dolfinx. "
            "`stopelab calc` works without it."
        ) from error
    from fem.parallel.backend import MPI

    if MPI.COMM_WORLD.size == 1 < launch.launched_ranks():
        raise InputError(
            "this mpiexec belongs to another MPI than the solver's; use the one beside the stopelab command"
        )
    return fem
