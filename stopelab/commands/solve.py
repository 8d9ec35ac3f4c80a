"""The Python twins of `calc`, `run` and `onset`."""

import os
import time
from pathlib import Path

from stopelab.commands.request import Request, Search, check_solvable, closed_forms, solve_request
from stopelab.reading.case_file import Overrides, Source, file_name, load_case, naming
from stopelab.results import writing
from stopelab.results.summary import Result, summarise
from stopelab.runtime import launch
from stopelab.runtime.progress import progress_display
from stopelab.runtime.solver import load_solver
from verification.case.inputs import InputError, keys
from verification.case.vary import Limits
from verification.problems.registry import PROBLEMS

type Folder = str | os.PathLike[str] | None
_STRENGTH_REDUCTION = "solver.strength_reduction"


def calc(case: Source, *, overrides: Overrides = None, out: Folder = None, pictures: bool = True) -> Result:
    """Answer by the closed forms alone, without loading the solver.

    Args:
        case: a case file's path, nested tables of the same shape, or a loaded case.
        overrides: values for dotted keys, such as {"fill.height": 9}. Bare numbers are in m, kPa, kN/m³, degrees
            and seconds.
        out: a folder for the results; nothing is written without it.
        pictures: draw the pictures of the report in `out`.

    Returns:
        The result, with the answers in `summary["closed_form"]`.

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
        writing.check_writable(folder)
        summary = writing.write(folder, summary, outcome, pictures=pictures)
    return Result(summary=summary, folder=folder)


def run(
    case: Source,
    *,
    overrides: Overrides = None,
    out: Folder = None,
    progress: bool = False,
    strength_reduction: bool = False,
    resume: bool = False,
    pictures: bool = True,
) -> Result:
    """Solve the case as given, beside its closed forms. Under MPI every rank must call it.

    Args:
        case: as for `calc`.
        overrides: as for `calc`.
        out: a folder for the results, where each step is saved as it is solved; nothing is written without it.
        progress: report on standard error.
        strength_reduction: also find a solid's safety factor on strength.
        resume: carry on from the steps that are saved in `out`.
        pictures: as for `calc`.

    Returns:
        The result, with the model's answers in `summary["numerical"]`. It is the same on every rank.
    """
    loaded = load_case(case, overrides=overrides)
    if strength_reduction:
        with naming(case):
            check_solvable(loaded, "run")
            if _STRENGTH_REDUCTION not in keys(type(loaded)):
                raise InputError(
                    f'--strength-reduction: kind = "{loaded.kind}" has no strength to reduce; leave it out'
                )
        loaded = load_case(case, overrides={**(overrides or {}), _STRENGTH_REDUCTION: True})
    folder = None if out is None else Path(out)
    request = Request(case=loaded, file=file_name(case), folder=folder, resume=resume, pictures=pictures)
    return _answer(request, progress=progress)


def onset(
    case: Source,
    *,
    vary: str | None = None,
    range: Limits | None = None,  # noqa: A002 - the twin of --range
    factor: float | None = None,
    overrides: Overrides = None,
    out: Folder = None,
    progress: bool = False,
    resume: bool = False,
    pictures: bool = True,
) -> Result:
    """Find the value of one input at which failure starts, beside its closed forms.

    Args:
        case: as for `calc`.
        vary: the input's dotted key; for a barricade, "geometry.top_length" by default.
        range: the low and the high end of the search, in the input's bare unit or as text with another.
        factor: find the value that just carries this multiple of the load, such as 1.5.
        overrides: as for `calc`.
        out: as for `run`.
        progress: as for `run`.
        resume: as for `run`.
        pictures: as for `calc`.

    Returns:
        The result, with the value and its bracket in `summary["numerical"]["onset"]`.
    """
    search = Search(vary, range, factor)
    loaded = load_case(case, overrides=overrides)
    folder = None if out is None else Path(out)
    request = Request(case=loaded, search=search, file=file_name(case), folder=folder, resume=resume, pictures=pictures)
    return _answer(request, progress=progress)


def _answer(request: Request, *, progress: bool) -> Result:
    fem = load_solver()
    with progress_display(enabled=progress and fem.world().rank == 0) as show:
        return Result(summary=solve_request(request, show), folder=request.folder)
