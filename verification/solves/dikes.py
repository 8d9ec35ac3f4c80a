"""Steady seepage through dikes."""

from verification.problems.dike import model as dikes
from verification.problems.dike.case import DikeCase
from verification.reporting.outcome import Progress
from verification.solves import answers


def discharge(case: DikeCase, _: Progress) -> answers.DikeDischarge:
    """The flow through a dike."""
    return {"discharge": dikes.solve(case, dikes.cells(case)).discharge}


def saturation(case: DikeCase, _: Progress) -> answers.DikeSaturation | None:
    """The saturation on a dike's centre plane."""
    dike = dikes.solve(case, dikes.cells(case))
    if not dike.mesh:
        return None
    faces = dike.mesh.surfaces["symmetry"]
    on_faces = dike.fields.at_points["saturation"][faces].mean(axis=1)
    return {"corners": dike.mesh.points[faces], "saturation": on_faces, "surface": dike.free_surface}
