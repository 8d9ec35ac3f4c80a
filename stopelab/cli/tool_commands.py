"""The commands that solve no case: they show results, write a mesh, or check the machine."""

from pathlib import Path
from typing import Annotated

from cyclopts import Parameter

import stopelab
from stopelab.cli import terminal
from stopelab.cli.exit_status import ANSWERED
from stopelab.cli.options import parse_overrides
from stopelab.cli.terminal import present
from stopelab.runtime import launch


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


def export(
    case: Path,
    file: Path,
    /,
    *,
    model: Path | None = None,
    settings: Annotated[tuple[str, ...], Parameter(name="--set")] = (),
    overwrite: bool = False,
    json: bool = False,
) -> int:
    """Write a case's mesh with its groups, for FLAC3D or another program.

    Args:
        case: The case file.
        file: The mesh file: .f3grid, .msh, .inp, .vtu or .xdmf.
        model: For a barricade, also write a case of kind "model" that solves the same problem on that file.
        settings: Override one input, as in --set fill.height=9. Repeatable.
        overwrite: Replace files that exist, but never the case or its mesh.
        json: Print the summary alone, as JSON.
    """
    result = stopelab.export(case, file, model=model, overrides=parse_overrides(settings), overwrite=overwrite)
    return present(result, as_json=json)


def doctor(*, json: bool = False) -> int:
    """Check the libraries, MPI, the compiler and off-screen rendering, with a remedy for each fault.

    Args:
        json: Print the summary alone, as JSON.
    """
    return present(stopelab.doctor(), as_json=json, show=terminal.show_checks)
