"""The commands that make many solves. Their docstrings are their help."""

import sys
from pathlib import Path
from typing import Literal

import stopelab
from stopelab import InputError
from stopelab.cli.exit_status import ANSWERED, BAD_INPUT, NO_ANSWER, signed
from stopelab.cli.options import (
    DEFAULTS,
    ListOption,
    PetscOption,
    PicturesOption,
    RangeOption,
    SolverOptions,
    key_and_value,
    range_ends,
)
from stopelab.cli.terminal import present
from stopelab.runtime import launch
from stopelab.runtime.solver import load_solver

_MOST_ERRORS = 20


def sweep(
    case: Path,
    /,
    *,
    vary: tuple[str, ...] = (),
    table: Path | None = None,
    sheet: str | None = None,
    command: Literal["calc", "run", "onset"] = "calc",
    search: str | None = None,
    limits: RangeOption = None,
    factor: float | None = None,
    plot: tuple[str, ...] = (),
    jobs: int = 1,
    ranks_per_case: int | None = None,
    options: SolverOptions = DEFAULTS,
) -> int:
    """Repeat calc, run or onset over values or a table's rows; write a table and a design chart.

    Args:
        case: The case file, with the inputs that do not vary.
        vary: KEY=A,B,C or KEY=START:STOP:STEP. Repeat it for every combination of several keys.
        table: A CSV file or an .xlsx workbook with one design a row, whose headers are case keys.
        sheet: The workbook's sheet to read, where several hold tables.
        command: What to do with each design. By default, calc.
        search: For onset, the input to search. By default, geometry.top_length.
        limits: For onset, the range to search, as LOW,HIGH.
        factor: For onset, the multiple of the load to carry. By default, 1.
        plot: A result to chart, such as safety_factor, in place of the usual ones. Repeatable.
        jobs: For run and onset, how many rows to solve at once. By default, 1.
        ranks_per_case: Under mpiexec, the fewest ranks that solve one row. By default, 1.
    """
    listed = dict(key_and_value("--vary", text, "fill.height=9,10,12") for text in vary)
    if len(listed) < len(vary):
        raise InputError("--vary names one key twice; list all of its values once")
    result = stopelab.sweep(
        case,
        vary=listed,
        table=table,
        sheet=sheet,
        command=command,
        search=search,
        range=range_ends(limits),
        factor=factor,
        plot=plot,
        jobs=jobs,
        ranks_per_case=ranks_per_case,
        **options.solver_arguments(case, "sweep"),
    )
    status = present(result, as_json=options.json)
    errors = result.summary["errors"]
    if not errors:
        return status
    if len(errors) > _MOST_ERRORS:
        errors = [*errors[:_MOST_ERRORS], f"{len(errors) - _MOST_ERRORS} more are in the table's error column"]
    if launch.is_root():
        print(signed("\n".join(errors)), file=sys.stderr)
    return BAD_INPUT


def verify(
    *names: str,
    full: bool = False,
    jobs: int = 1,
    ranks_per_case: int | None = None,
    resume: bool = False,
    petsc: PetscOption = None,
    listing: ListOption = False,
    out: Path = Path("results") / "verify",
    cache: Path | None = None,
    json: bool = False,
    pictures: PicturesOption = None,
) -> int:
    """Solve problems with known answers, and judge each against its reference. Exits 1 on a miss.

    Args:
        names: Checks or groups of them, such as prandtl or table-5.1. By default, a set that takes minutes.
        full: Add the long comparisons, which take hours. An interrupted run resumes.
        jobs: How many checks to solve at once. By default, 1.
        ranks_per_case: Under mpiexec, the fewest ranks that solve one check. By default, 1.
        resume: Changes nothing, since this command always resumes.
        petsc: Options for PETSc, as in --petsc="-pc_type gamg".
        listing: List the checks, and solve none.
        out: Folder for the results. By default, results/verify.
        cache: Folder that keeps every finished check and solve, for later runs and for figures.
        json: Print the summary alone, as JSON.
        pictures: Draw the report's pictures, as by default, or none.
    """
    from stopelab.cli import suite

    launch.pass_to_petsc(petsc)
    if listing:
        load_solver()
        if launch.is_root():
            suite.show_list(as_json=json)
        return ANSWERED
    result = stopelab.verify(
        names,
        full=full,
        jobs=jobs,
        out=out,
        cache=cache,
        progress=True,
        ranks_per_case=ranks_per_case,
        pictures=pictures is not False,
    )
    present(result, as_json=json, show=suite.show_results)
    return ANSWERED if result.summary["verify"]["passed"] else NO_ANSWER


def figures(
    *names: str,
    full: bool = False,
    jobs: int | None = None,
    ranks_per_case: int | None = None,
    resume: bool = False,
    petsc: PetscOption = None,
    listing: ListOption = False,
    out: Path = Path("results") / "figures",
    cache: Path | None = None,
    json: bool = False,
) -> int:
    """Redraw the papers' validation figures, each as PNG, PDF and CSV, in one HTML gallery.

    Args:
        names: Figures or papers, such as zhai2021-6.8 or wang2020. By default, all.
        full: Use the papers' own programmes and meshes, which take hours. An interrupted run resumes.
        jobs: How many solves to make at once. By default, one for each core.
        ranks_per_case: Under mpiexec, the fewest ranks that make one solve. By default, 1.
        resume: Changes nothing, since this command always resumes.
        petsc: Options for PETSc, as in --petsc="-pc_type gamg".
        listing: List the figures, and draw none.
        out: Folder for the figures and their solves. By default, results/figures.
        cache: Another folder to keep the solves in, which verify may share.
        json: Print the summary alone, as JSON.
    """
    from stopelab.cli import figure_list
    from stopelab.runtime.jobs import default_jobs

    launch.pass_to_petsc(petsc)
    fem = load_solver()
    if listing:
        if launch.is_root():
            figure_list.show(names, as_json=json)
        return ANSWERED
    if jobs is None:
        jobs = 1 if fem.world().size > 1 else default_jobs(fem.memory_available(fem.world()))
    result = stopelab.figures(
        names, full=full, jobs=jobs, out=out, progress=True, ranks_per_case=ranks_per_case, cache=cache
    )
    return present(result, as_json=json)
