"""The commands on one case. Their docstrings are their help."""

from pathlib import Path
from typing import Literal

import stopelab
from stopelab.cli.exit_status import ANSWERED
from stopelab.cli.options import DEFAULTS, Options, RangeOption, SolverOptions, parse_overrides, range_ends
from stopelab.cli.terminal import present
from stopelab.runtime import launch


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


def calc(case: Path, /, *, options: Options = DEFAULTS) -> int:
    """Answer by the closed forms alone. For a model, check it and list its mesh's names.

    Args:
        case: The case file.
    """
    overrides = parse_overrides(options.set)
    result = stopelab.calc(case, overrides=overrides, out=options.out, pictures=options.pictures is not False)
    return present(result, as_json=options.json)


def run(case: Path, /, *, strength_reduction: bool = False, options: SolverOptions = DEFAULTS) -> int:
    """Solve the case as given, beside its closed forms.

    Args:
        case: The case file.
        strength_reduction: Also find the safety factor on strength, which takes several more solves.
    """
    result = stopelab.run(case, strength_reduction=strength_reduction, **options.solver_arguments(case, "run"))
    return present(result, as_json=options.json)


def onset(
    case: Path,
    /,
    *,
    vary: str | None = None,
    limits: RangeOption = None,
    factor: float | None = None,
    options: SolverOptions = DEFAULTS,
) -> int:
    """Find the value of one input at which failure starts.

    Args:
        case: The case file.
        vary: The input's key, such as fill.height. By default, geometry.top_length.
        limits: The range to search, as LOW,HIGH.
        factor: Find the value that carries this multiple of the load, such as 1.5. By default, 1.
    """
    result = stopelab.onset(
        case, vary=vary, range=range_ends(limits), factor=factor, **options.solver_arguments(case, "onset")
    )
    return present(result, as_json=options.json)


def converge(
    case: Path,
    /,
    *,
    command: Literal["run", "onset"] | None = None,
    vary: str | None = None,
    limits: RangeOption = None,
    factor: float | None = None,
    levels: int = 3,
    ratio: float = 1.5,
    coarser: int = 0,
    options: SolverOptions = DEFAULTS,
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
        range=range_ends(limits),
        factor=factor,
        levels=levels,
        ratio=ratio,
        coarser=coarser,
        **options.solver_arguments(case, "converge"),
    )
    return present(result, as_json=options.json)
