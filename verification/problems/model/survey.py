"""What `calc` and `export` do for a model, without the solver: list its groups and check it, or hand over its mesh."""

from dataclasses import replace

import numpy as np

import meshes
from meshes.mesh.measures import volumes
from meshes.mesh.topology import area_vectors
from verification.problems.model import prepare
from verification.problems.model.case import ModelCase
from verification.problems.model.groups import extent
from verification.reporting.outcome import Outcome, Row

_SHAPES = {"hexahedron": "hexahedra", "tetra": "tetrahedra", "tetra10": "tetrahedra"}


def calc(case: ModelCase) -> Outcome:
    """A case with no materials yet gets the list alone."""
    found, groups = prepare.named_mesh(case, lambda _: None)
    mesh = found.mesh
    plan = prepare.prepare(case, found, groups).plan if case.materials else None
    sizes = volumes(mesh.points, mesh.cells, mesh.cell_type)
    listed = {
        f"Region {name}": f"{len(cells):,} cells, {sizes[cells].sum():.6g} m³" for name, cells in mesh.regions.items()
    }
    for name, faces in mesh.surfaces.items():
        area = np.linalg.norm(area_vectors(mesh.points, faces), axis=1).sum()
        listed[f"Surface {name}"] = f"{len(faces):,} faces, {area:.6g} m²"
    ready = f"The case is ready to run, with {3 * plan.nodes:,} unknowns." if plan else "The case has no materials yet."
    return Outcome(
        headline=f"A model has no closed forms. Its mesh has {len(mesh.cells):,} {_SHAPES[mesh.cell_type]}. {ready}",
        rows=[Row(name, value, "computed here") for name, value in listed.items()],
        closed_form={},
        method=[extent(mesh.points, found.origin)],
        warnings=plan.notes if plan else found.notes,
    )


def mesh(case: ModelCase) -> meshes.Mesh:
    """With all its groups, cut at its lifts, in metres on the user's grid."""
    found, _ = prepare.named_mesh(case, lambda _: None)
    return replace(found.mesh, points=found.mesh.points + found.origin)
