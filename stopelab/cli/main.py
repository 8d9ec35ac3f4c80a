"""The command line."""

import sys
import traceback
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Annotated, Any, Literal

from cyclopts import App, CycloptsError, Parameter

import stopelab
from stopelab import InputError, Result
from stopelab.cli import figure_list, suite, terminal
from stopelab.cli.options import Options, SolverOptions, pair
from stopelab.commands.figures.command import USUAL_FOLDER
from stopelab.commands.solve import solver
from stopelab.results.summary import as_json
from stopelab.runtime import launch
from stopelab.runtime.jobs import usual

ANSWERED = 0
NO_ANSWER = 1
BAD_INPUT = 2
INTERRUPTED = 130
TERMINATED = 143
_MOST_ERRORS = 20

app = App(
    name="stopelab",
    help="Check the closed forms that size mine backfill barricades against a 3D finite-element model.",
    version=stopelab.__version__,
    default_parameter=Parameter(negative=(), show_default=False),
    suppress_keyboard_interrupt=False,
    result_action="return_value",
)


_DEFAULTS = SolverOptions()


@app.command(sort_key=0)
def new(kind: str, /) -> int:
    """Print a commented case file that runs as it is.

    Args:
        kind: barricade, shotcrete, barricade_load, pour, wall, timber, dike, stope, filling, drainage, exposed_fill,
            hole, or model for a mesh of your own.
    """
    text = stopelab.new(kind)
    if launch.is_root():
        print(text, end="")
    return ANSWERED


@app.command(sort_key=1)
def calc(case: Path, /, *, options: Options = _DEFAULTS) -> int:
    """Answer by the closed forms alone. For a model, check it and list its mesh's names.

    Args:
        case: The case file.
    """
    return _present(stopelab.calc(case, overrides=options.overrides(), out=options.out), options)


@app.command(sort_key=2)
def run(case: Path, /, *, strength_reduction: bool = False, options: SolverOptions = _DEFAULTS) -> int:
    """Solve the case as given, beside its closed forms.

    Args:
        case: The case file.
        strength_reduction: Also find the safety factor on strength, which takes several more solves.
    """
    result = stopelab.run(case, strength_reduction=strength_reduction, **options.solving(case, "run"))
    return _present(result, options)


@app.command(sort_key=3)
def onset(
    case: Path,
    /,
    *,
    vary: str | None = None,
    limits: Annotated[str | None, Parameter(name="--range", allow_leading_hyphen=True)] = None,
    factor: float | None = None,
    options: SolverOptions = _DEFAULTS,
) -> int:
    """Find the value of one input at which failure starts.

    Args:
        case: The case file.
        vary: The input's key, such as fill.height. By default, geometry.top_length.
        limits: The range to search, as LOW,HIGH.
        factor: Find the value that carries this multiple of the load, such as 1.5. By default, 1.
    """
    result = stopelab.onset(case, vary=vary, range=_ends(limits), factor=factor, **options.solving(case, "onset"))
    return _present(result, options)


@app.command(sort_key=4)
def sweep(
    case: Path,
    /,
    *,
    vary: tuple[str, ...] = (),
    table: Path | None = None,
    command: Literal["calc", "run", "onset"] = "calc",
    search: str | None = None,
    limits: Annotated[str | None, Parameter(name="--range", allow_leading_hyphen=True)] = None,
    factor: float | None = None,
    plot: tuple[str, ...] = (),
    ranks_per_case: int | None = None,
    options: SolverOptions = _DEFAULTS,
) -> int:
    """Repeat calc, run or onset over values or a table's rows; write a table and a design chart.

    Args:
        case: The case file, with the inputs that do not vary.
        vary: KEY=A,B,C or KEY=START:STOP:STEP. Repeat it for every combination of several keys.
        table: A CSV file with one design a row, whose headers are case keys.
        command: What to do with each design. By default, calc.
        search: For onset, the input to search. By default, geometry.top_length.
        limits: For onset, the range to search, as LOW,HIGH.
        factor: For onset, the multiple of the load to carry. By default, 1.
        plot: A result to chart, such as safety_factor, in place of the usual ones. Repeatable.
        ranks_per_case: Under mpiexec, the fewest ranks that solve one row. By default, 1.
    """
    listed = dict(pair("--vary", text, "fill.height=9,10,12") for text in vary)
    if len(listed) < len(vary):
        raise InputError("--vary names one key twice; list all of its values once")
    result = stopelab.sweep(
        case,
        vary=listed,
        table=table,
        command=command,
        search=search,
        range=_ends(limits),
        factor=factor,
        plot=plot,
        ranks_per_case=ranks_per_case,
        **options.solving(case, "sweep"),
    )
    status = _present(result, options)
    errors = result.summary["errors"]
    more = [f"{len(errors) - _MOST_ERRORS} more are in the table's error column"] * (len(errors) > _MOST_ERRORS)
    if errors and launch.is_root():
        print(_signed("\n".join(errors[:_MOST_ERRORS] + more)), file=sys.stderr)
    return BAD_INPUT if errors else status


@app.command(sort_key=5)
def converge(
    case: Path,
    /,
    *,
    command: Literal["run", "onset"] | None = None,
    vary: str | None = None,
    limits: Annotated[str | None, Parameter(name="--range", allow_leading_hyphen=True)] = None,
    factor: float | None = None,
    levels: int = 3,
    ratio: float = 1.5,
    coarser: int = 0,
    options: SolverOptions = _DEFAULTS,
) -> int:
    """Repeat run or onset on finer meshes: the observed order, the extrapolated value and its error band.

    Args:
        case: The case file.
        command: What to repeat. By default, run; or onset, with --vary, --range or --factor.
        vary: For onset, the input to search. By default, geometry.top_length.
        limits: For onset, the range to search, as LOW,HIGH.
        factor: For onset, the multiple of the load to carry. By default, 1.
        levels: How many meshes. By default, 3.
        ratio: Of one mesh's cell size to the next one's. By default, 1.5.
        coarser: How many of the meshes are coarser than the case's own. By default, none.
    """
    result = stopelab.converge(
        case,
        command=command,
        vary=vary,
        range=_ends(limits),
        factor=factor,
        levels=levels,
        ratio=ratio,
        coarser=coarser,
        **options.solving(case, "converge"),
    )
    return _present(result, options)


@app.command(sort_key=6)
def verify(
    *names: str,
    full: bool = False,
    jobs: int = 1,
    ranks_per_case: int | None = None,
    resume: bool = False,
    petsc: Annotated[str | None, Parameter(allow_leading_hyphen=True)] = None,
    listing: Annotated[bool, Parameter(name="--list")] = False,
    out: Path = Path("results") / "verify",
    json: bool = False,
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
        json: Print the summary alone, as JSON.
    """
    launch.pass_to_petsc(petsc)
    if listing:
        solver()
        if launch.is_root():
            suite.show_list(as_json=json)
        return ANSWERED
    result = stopelab.verify(names, full=full, jobs=jobs, out=out, progress=True, ranks_per_case=ranks_per_case)
    _present(result, Options(json=json), suite.show_results)
    return ANSWERED if result.summary["verify"]["passed"] else NO_ANSWER


@app.command(sort_key=7)
def figures(
    *names: str,
    full: bool = False,
    jobs: int | None = None,
    ranks_per_case: int | None = None,
    resume: bool = False,
    petsc: Annotated[str | None, Parameter(allow_leading_hyphen=True)] = None,
    listing: Annotated[bool, Parameter(name="--list")] = False,
    out: Path = USUAL_FOLDER,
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
        json: Print the summary alone, as JSON.
    """
    launch.pass_to_petsc(petsc)
    fem = solver()
    if listing:
        if launch.is_root():
            figure_list.show(names, as_json=json)
        return ANSWERED
    if jobs is None:
        jobs = 1 if fem.world().size > 1 else usual(fem.memory_available(fem.world()))
    result = stopelab.figures(names, full=full, jobs=jobs, out=out, progress=True, ranks_per_case=ranks_per_case)
    return _present(result, Options(json=json))


@app.command(sort_key=8)
def view(
    folder: Path,
    /,
    *,
    field: str | None = None,
    step: int | None = None,
    warp: float | None = None,
    clip: str | None = None,
    screenshot: Path | None = None,
) -> int:
    """Open results in a 3D window, or save a picture of them.

    Args:
        folder: A folder that run or onset wrote.
        field: What to colour by, such as yield_state or saturation. By default, displacement or pressure_head.
        step: Which step; 0 is the first, and -1 the last. By default, the last in equilibrium.
        warp: How many times to magnify displacements; 0 for none. By default, enough to see.
        clip: Cut through the middle with x, y or z; or at a coordinate, as in y=1.2.
        screenshot: Save a PNG or JPEG here instead of opening a window. Needs no display.
    """
    if launch.is_root():
        stopelab.view(folder, field=field, step=step, warp=warp, clip=clip, screenshot=screenshot)
        if screenshot:
            print(f"Saved {screenshot}")
    return ANSWERED


@app.command(sort_key=9)
def export(
    case: Path,
    file: Path,
    /,
    *,
    model: Path | None = None,
    values: Annotated[tuple[str, ...], Parameter(name="--set")] = (),
    overwrite: bool = False,
    json: bool = False,
) -> int:
    """Write a case's mesh with its groups, for FLAC3D or another program.

    Args:
        case: The case file.
        file: The mesh file: .f3grid, .msh, .inp, .vtu or .xdmf.
        model: For a barricade, also write a case of kind "model" that solves the same problem on that file.
        values: Override one input, as in --set fill.height=9. Repeatable.
        overwrite: Replace files that exist.
        json: Print the summary alone, as JSON.
    """
    options = Options(set=values, json=json)
    return _present(
        stopelab.export(case, file, model=model, overrides=options.overrides(), overwrite=overwrite), options
    )


@app.command(sort_key=10)
def doctor(*, json: bool = False) -> int:
    """Check the libraries, MPI, the compiler and off-screen rendering, with a remedy for each fault.

    Args:
        json: Print the summary alone, as JSON.
    """
    return _present(stopelab.doctor(), Options(json=json), terminal.show_checks)


def _ends(limits: str | None) -> Any:
    return None if limits is None else tuple(limits.split(","))


def _present(result: Result, options: Options, show: Callable[[Result], None] = terminal.show) -> int:
    if launch.is_root():
        if result.folder and (earlier := result.summary["earlier_results"]):
            print(f"The folder's earlier results are now in {result.folder / earlier}", file=sys.stderr)
        if options.json:
            print(as_json(result.summary), end="")
        else:
            show(result)
    return ANSWERED if result.summary["answered"] else NO_ANSWER


def main(arguments: Sequence[str] | None = None) -> int:
    """Run one command and return its exit status."""
    if arguments is None:
        launch.exit_quickly()
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")
    words = list(sys.argv[1:2] if arguments is None else arguments[:1])
    try:
        with launch.stopping_on_sigterm():
            return app(arguments, exit_on_error=False, print_error=False) or ANSWERED
    except CycloptsError as error:
        return launch.end_with(_signed(f"{error} See `stopelab --help`."), BAD_INPUT, solving=False)
    except (Exception, KeyboardInterrupt) as error:
        solving = bool({"run", "onset", "sweep", "converge", "verify", "figures"}.intersection(words))
        with launch.undisturbed():
            return launch.end_with(*_explained(error, solving=solving), solving=solving)


def _explained(error: BaseException, *, solving: bool) -> tuple[str, int]:
    """An error's message and exit status. Only a fault of ours gets a traceback."""
    if isinstance(error, KeyboardInterrupt):
        status = TERMINATED if isinstance(error, launch.Terminated) else INTERRUPTED
        return _signed("interrupted" + "; run the same command with --resume to carry on" * solving), status
    if isinstance(error, InputError):
        return _signed(str(error)), BAD_INPUT
    unsolved = getattr(sys.modules.get("fem"), "NotConvergedError", OSError)
    if isinstance(error, (ImportError, OSError, MemoryError, unsolved)):
        return _signed(str(error) or "out of memory; make mesh.size larger"), NO_ANSWER
    return "".join(traceback.format_exception(error)).rstrip(), NO_ANSWER


def _signed(message: str) -> str:
    return "\n".join(f"stopelab: {line}" for line in message.splitlines())
