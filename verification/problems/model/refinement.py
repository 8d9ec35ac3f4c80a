"""A model in a mesh study."""

import numpy as np

from verification.case.inputs import InputError
from verification.case.units import METRES
from verification.problems.model.case import ModelCase
from verification.problems.model.mesh_source import cell_size
from verification.reporting.outcome import Summary
from verification.studies.mesh_study import read_collapse
from verification.studies.refinement import Followed, Level


def level(case: ModelCase, scale: float) -> Level:
    """Only cells that are made here can be made smaller."""
    if not case.mesh.meshed_here:
        raise InputError(
            "mesh.file: a study needs an STL or a box; for meshes of your own, use "
            "`stopelab sweep --command run --vary mesh.file=A,B,C`"
        )
    if not (case.failure or case.monitors):
        raise InputError("monitors: a study needs a result to follow; add a monitor, or a [failure] table")
    size = scale * cell_size(case.mesh)
    return Level(case.changed({"mesh.size": size}), size, f"cells of {METRES.show(size)}")


def read(case: ModelCase, summary: Summary) -> Followed:
    """The onset or the load factor; or with neither, how far the first monitor moved."""
    numerical = summary["numerical"]
    if case.failure or "onset" in numerical:
        return read_collapse(case, summary, "", 0.01)
    name = next(iter(case.monitors))
    reading = summary["answered"] and numerical["verdict"] == "stable" and numerical["monitors"][name]
    moved = float(np.linalg.norm(reading["displacement"])) if reading else None
    return Followed(f"numerical.monitors.{name}.displacement", "Displacement of the first monitor", METRES, moved, None)
