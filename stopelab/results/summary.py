"""The summary of a command: building it, and opening a saved one."""

import json
import math
import os
import platform
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from stopelab.runtime.version import __version__
from verification.case.cemented import cohesions_taken
from verification.case.inputs import Case, InputError
from verification.case.units import KILOPASCALS
from verification.reporting.outcome import Outcome, Row, Summary

RESULT_FORMAT = 1
SUMMARY = "summary.json"


@dataclass(frozen=True, kw_only=True)
class Result:
    """What a command found.

    Attributes:
        summary: the contents of summary.json, in m, kPa, kN, degrees and seconds.
        folder: the folder that holds it, if one was written.
    """

    summary: Summary
    folder: Path | None = None


def load_result(folder: str | os.PathLike[str]) -> Result:
    """Open the results that a command wrote.

    Args:
        folder: one that holds a summary.json.

    Returns:
        That summary, with the folder.

    Raises:
        InputError: if the folder holds no results that this release can read.
    """
    path = Path(folder) / SUMMARY
    remedy = "give a folder that `stopelab run` or `stopelab onset` wrote"
    try:
        summary = json.loads(path.read_text(encoding="utf-8"))
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}); {remedy}") from None
    except ValueError as error:
        raise InputError(f"{path}: is damaged ({error}); run the case again") from None
    if not isinstance(summary, dict) or type(summary.get("format")) is not int or "closed_form" not in summary:
        raise InputError(f"{path}: is not stopelab's; {remedy}")
    if summary["format"] > RESULT_FORMAT:
        raise InputError(f"{path}: format = {summary['format']} is newer than this release reads; upgrade stopelab")
    return Result(summary=summary, folder=Path(folder))


def summarise(
    command: str,
    case: Case | None,
    source: str | None,
    outcome: Outcome,
    seconds: float,
    ranks: int = 1,
    solver_versions: Mapping[str, str] | None = None,
) -> Summary:
    """Gather an outcome and its circumstances into plain JSON values.

    Args:
        command: the one that was run.
        case: what it was run on, if anything.
        source: that case's file, if it has one.
        outcome: what came of it.
        seconds: how long it took.
        ranks: how many took part.
        solver_versions: those of the solver's libraries, if it was loaded.
    """
    versions = {"stopelab": __version__, "python": platform.python_version(), "numpy": np.__version__}
    if solver_versions:
        from importlib.metadata import version

        versions |= {**solver_versions, "numba": version("numba")}
    mesh_size = _mesh_size(outcome)
    if mesh_size:
        import gmsh

        versions["gmsh"] = gmsh.__version__
    # A sweep's case is only that of its first row, and each row speaks for itself.
    own_case = None if command == "sweep" else case
    implausible = tuple(own_case.implausible()) if own_case else ()
    cohesions = cohesions_taken(own_case) if own_case else {}
    taken = [_cohesion_row(own_case, key) for key in cohesions] if own_case else []
    return plain_table(
        {
            "format": RESULT_FORMAT,
            "kind": case and case.kind,
            "command": command,
            "case_file": source,
            "answered": outcome.answered,
            "headline": outcome.headline,
            "comparison": outcome.comparison,
            "table": [row._asdict() for row in (*outcome.rows, *taken)],
            "side_by_side": outcome.side_by_side,
            "closed_form": outcome.closed_form,
            "numerical": outcome.numerical,
            # A mesh study repeats those of its finest mesh, after a label.
            "warnings": [*implausible, *(text for text in outcome.warnings if not text.endswith(implausible))],
            "inputs": case.to_mapping() if case else {},
            "derived_inputs": cohesions,
            "mesh": mesh_size,
            "steps": [
                {
                    "load_factor": frame.load_factor,
                    "converged": frame.converged,
                    "stage": frame.stage,
                    "time": frame.time,
                }
                for frame in outcome.frames
            ],
            "ranks": ranks,
            "timings": {"solve": round(seconds, 3)},
            "versions": versions,
        }
    )


def _cohesion_row(case: Case, key: str) -> Row:
    """It states the UCS too, since a search may have ended at another."""
    ucs = KILOPASCALS.show(case.get(key.removesuffix("cohesion") + "ucs"), 4)
    return Row(f"{key}, for a UCS of {ucs}", KILOPASCALS.show(case.get(key), 4), "closed form")


def _mesh_size(outcome: Outcome) -> Mapping[str, int] | None:
    if outcome.size or not outcome.mesh:
        return outcome.size
    nodes = len(outcome.mesh.points)
    return {"cells": len(outcome.mesh.cells), "nodes": nodes, "unknowns": nodes * outcome.unknowns_per_node}


def plain_table(table: Mapping[str, object]) -> Summary:
    """The same table in JSON's own types, with None for a number that is not finite."""
    return {key: _plain(value) for key, value in table.items()}


def _plain(value: object) -> object:
    # Single values come first, since a sweep has millions.
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    if isinstance(value, np.generic | np.ndarray):
        return _plain(value.tolist())
    if value is None or isinstance(value, str | int):
        return value
    if isinstance(value, Mapping):
        return plain_table(value)
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return value


def summary_text(summary: Summary) -> str:
    """The text of summary.json."""
    return json.dumps(summary, indent=2, allow_nan=False) + "\n"
