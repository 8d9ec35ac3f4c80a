"""The Python twin of `converge`."""

import math
import time
from collections.abc import Sequence
from dataclasses import asdict
from itertools import pairwise
from pathlib import Path
from typing import Literal

from stopelab.commands.request import Request, Search, check_solvable, solve_request
from stopelab.commands.solve import Folder
from stopelab.reading.case_file import Overrides, Source, file_name, load_case, naming
from stopelab.results import writing
from stopelab.results.summary import Result, plain_table, summarise
from stopelab.runtime.progress import progress_display
from stopelab.runtime.ranks import from_root
from stopelab.runtime.solver import load_solver
from verification.case.inputs import Case, InputError
from verification.case.vary import Limits
from verification.problems.registry import PROBLEMS
from verification.reporting.outcome import Summary, labelled_progress
from verification.studies import mesh_study
from verification.studies.refinement import Level, Refinement

_MOST_LEVELS = 10
_LOWEST_RATIO = 1.2
_HIGHEST_RATIO = 4.0


def converge(
    case: Source,
    *,
    command: Literal["run", "onset"] | None = None,
    vary: str | None = None,
    range: Limits | None = None,  # noqa: A002 - the twin of --range
    factor: float | None = None,
    levels: int = 3,
    ratio: float = 1.5,
    coarser: int = 0,
    overrides: Overrides = None,
    out: Folder = None,
    progress: bool = False,
    resume: bool = False,
    pictures: bool | None = None,
) -> Result:
    """Repeat `run` or `onset` on ever finer meshes, and say what its result tends to.

    Args:
        case: as for `calc`.
        command: what to repeat; "onset" if `vary`, `range` or `factor` is given, and otherwise "run".
        vary: for "onset", the input to search.
        range: for "onset", the limits of that search.
        factor: for "onset", the multiple of the load to carry.
        levels: how many meshes, at least 3.
        ratio: of one mesh's cell size to the next one's.
        coarser: how many of the meshes are coarser than the case's own.
        overrides: values for dotted keys.
        out: a folder for the study, with each mesh's results inside; nothing is written without it.
        progress: report on standard error.
        resume: keep the meshes that an interrupted study finished in `out`, and carry on with the next.
        pictures: True draws those of every mesh's report too, and False none at all. By default, only the study's.

    Returns:
        The result, whose `summary["converge"]` has the observed order, the extrapolated value and its error band.
    """
    started = time.perf_counter()
    folder = None if out is None else Path(out)
    search = Search(vary, range, factor)
    searches = bool(vary or range or factor)
    command = command or ("onset" if searches else "run")
    if command not in ("run", "onset") or (command == "run" and searches):
        raise InputError(f"--command {command}: choose run or onset; --vary and --range are for onset, as is --factor")
    loaded = load_case(case, overrides=overrides)
    with naming(case):
        check_solvable(loaded, command)
        refinement = PROBLEMS[loaded.kind].refinement
        assert refinement
        fem = load_solver()
        meshes = _levels(loaded, refinement, _scales(levels, ratio, coarser))
    if folder:
        from_root(lambda: writing.check_writable(folder))

    summaries = []
    with progress_display(enabled=progress and fem.world().rank == 0) as show, naming(case):
        for number, level in enumerate(meshes, start=1):
            show(f"Mesh {number} of {len(meshes)}: {level.words}", finished=True)
            request = Request(
                case=load_case(level.case),
                search=search if command == "onset" else None,
                folder=folder and folder / f"mesh-{number}",
                resume=resume,
                pictures=bool(pictures),
            )
            summaries.append(solve_request(request, labelled_progress(show, f"Mesh {number}")))

    def finish() -> Summary:
        outcome, extrapolation, table = mesh_study.judge(meshes, summaries, refinement)
        seconds = time.perf_counter() - started
        summary = summarise("converge", loaded, file_name(case), outcome, seconds, fem.world().size, fem.versions())
        summary["converge"] = plain_table({"command": command, **asdict(extrapolation), **table})
        return writing.write(folder, summary, outcome, pictures=pictures is not False) if folder else summary

    return Result(summary=from_root(finish), folder=folder)


def _scales(levels: int, ratio: float, coarser: int) -> list[float]:
    if not 3 <= levels <= _MOST_LEVELS:
        raise InputError(f"--levels {levels}: must be from 3 to {_MOST_LEVELS}, since an order needs three meshes")
    if not _LOWEST_RATIO <= ratio <= _HIGHEST_RATIO:
        raise InputError(f"--ratio {ratio:g}: must be from {_LOWEST_RATIO:g} to {_HIGHEST_RATIO:g}")
    if not 0 <= coarser < levels:
        raise InputError(f"--coarser {coarser}: must be from 0 to {levels - 1}, one less than --levels")
    return [ratio ** (coarser - level) for level in range(levels)]


def _levels(case: Case, refinement: Refinement[Case], scales: Sequence[float]) -> list[Level]:
    """Every mesh, checked before any is solved."""
    refinement.level(case, 1.0)
    try:
        meshes = [refinement.level(case, scale) for scale in scales]
    except InputError as error:
        raise InputError(
            f"{error}\nthat is one of the study's meshes; lower --levels or --ratio, or add --coarser"
        ) from None
    if any(math.isclose(coarse.size, fine.size) for coarse, fine in pairwise(meshes)):
        raise InputError(
            "mesh.size: so coarse that two meshes of the study are the same; make it smaller, or --coarser"
        )
    return meshes
