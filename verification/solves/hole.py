"""The fields around a hole in rock."""

import numpy as np

from verification.problems.hole import model as holes
from verification.problems.hole.case import HoleCase
from verification.reporting.outcome import Progress
from verification.solves import answers
from verification.solves.answers import Failure, no_equilibrium


def hole(case: HoleCase, _: Progress, radii: list[float]) -> answers.HoleFields | Failure:
    """The fields around a hole at some `radii`, in m; and the cells to half as far again as the last."""
    excavated = holes.excavate(case, holes.mesh(case))
    if not excavated.step.converged:
        return no_equilibrium("the hole was dug")
    near = excavated.in_cells().radius < 1.5 * radii[-1]
    corners = excavated.mesh.points[excavated.mesh.cells]
    end_faces = corners[corners[..., 2] == corners[..., 2].min()].reshape(-1, 4, 3)
    from_centre = end_faces - end_faces.mean(axis=1, keepdims=True)
    anticlockwise = np.arctan2(from_centre[..., 1], from_centre[..., 0]).argsort()
    along_x = excavated.along(0, np.array(radii))
    along_y = excavated.along(90, np.array(radii))
    return answers.HoleFields(
        radial_stress_0=along_x.radial_stress,
        hoop_stress_0=along_x.hoop_stress,
        axial_stress_0=along_x.axial_stress,
        displacement_0=along_x.displacement,
        radial_stress_90=along_y.radial_stress,
        hoop_stress_90=along_y.hoop_stress,
        axial_stress_90=along_y.axial_stress,
        displacement_90=along_y.displacement,
        corners=np.take_along_axis(end_faces, anticlockwise[..., None], axis=1)[near],
        yield_state=excavated.fields.in_cells["yield_state"][near],
    )
