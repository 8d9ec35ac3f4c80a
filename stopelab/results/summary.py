"""The summary of a command: building it, and opening a saved one."""

import json
import math
import os
import platform
from collections.abc import Mapping
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np

from stopelab.runtime.version import __version__
from verification.case.inputs import Case, InputError
from verification.reporting.outcome import Outcome

RESULT_FORMAT = 1
SUMMARY = "summary.json"


@dataclass(frozen=True, kw_only=True)
class Result:
    """What a command found: the contents of summary.json, and the folder that holds it, if one was written."""

    summary: dict[str, Any]
    folder: Path | None = None


def load_result(folder: str | os.PathLike[str]) -> Result:
    """Open the results that a command wrote. Raises `InputError` if the folder holds none."""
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
) -> dict[str, Any]:
    """Gather an outcome and its circumstances into plain JSON values."""
    versions = {"stopelab": __version__, "python": platform.python_version(), "numpy": np.__version__}
    if solver_versions:
        versions |= {**solver_versions, "numba": version("numba")}
    mesh = outcome.mesh
    nodes = len(mesh.points) if mesh else 0
    if mesh or outcome.size:
        import gmsh

        versions["gmsh"] = gmsh.__version__
    summary: dict[str, Any] = plain(
        {
            "format": RESULT_FORMAT,
            "kind": case and case.kind,
            "command": command,
            "case_file": source,
            "answered": outcome.answered,
            "headline": outcome.headline,
            "comparison": outcome.comparison,
            "table": [row._asdict() for row in outcome.rows],
            "side_by_side": outcome.side_by_side,
            "closed_form": outcome.closed_form,
            "numerical": outcome.numerical,
            "warnings": outcome.warnings,
            "inputs": case.to_mapping() if case else {},
            "mesh": outcome.size
            or (mesh and {"cells": len(mesh.cells), "nodes": nodes, "unknowns": nodes * outcome.unknowns_per_node}),
            "steps": [
                {"load_factor": frame.load_factor, "converged": frame.converged, "stage": frame.stage}
                for frame in outcome.frames
            ],
            "ranks": ranks,
            "timings": {"solve": round(seconds, 3)},
            "versions": versions,
        }
    )
    return summary


def plain(value: Any) -> Any:
    """The same data in JSON's own types, with None for a number that is not finite."""
    if isinstance(value, Mapping):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    value = plain(value.tolist()) if isinstance(value, np.generic | np.ndarray) else value
    return None if isinstance(value, float) and not math.isfinite(value) else value


def as_json(summary: Mapping[str, Any]) -> str:
    """The text of summary.json."""
    return json.dumps(summary, indent=2, allow_nan=False) + "\n"
