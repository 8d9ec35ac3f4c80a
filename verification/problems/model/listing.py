"""What `calc` and `export` do for a model, without the solver: list its groups and check it, or hand over its mesh."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

import meshes
from meshes.mesh.measures import volumes
from meshes.mesh.topology import area_vectors
from verification.problems.model.case import ModelCase
from verification.problems.model.groups import extent
from verification.problems.model.preprocess import named_mesh, preprocess
from verification.reporting.outcome import Outcome, Row

_SHAPES = {"hexahedron": "hexahedra", "tetra": "tetrahedra", "tetra10": "tetrahedra"}


def calc(case: ModelCase) -> Outcome:
    """A case with no materials yet gets the list alone."""
    loaded, groups = named_mesh(case, lambda _: None)
    mesh = loaded.mesh
    status = "The case has no materials yet."
    warnings: Sequence[str] = loaded.warnings
    if case.materials:
        description = preprocess(case, loaded, groups).description
        status = f"The case is ready to run, with {description.unknowns:,} unknowns."
        warnings = description.warnings
    sizes = volumes(mesh.points, mesh.cells, mesh.cell_type)
    listed = {
        f"Region {name}": f"{len(cells):,} cells, {sizes[cells].sum():.6g} m³" for name, cells in mesh.regions.items()
    }
    for name, faces in mesh.surfaces.items():
        area = np.linalg.norm(area_vectors(mesh.points, faces), axis=1).sum()
        listed[f"Surface {name}"] = f"{len(faces):,} faces, {area:.6g} m²"
    return Outcome(
        headline=f"A model has no closed forms. Its mesh has {len(mesh.cells):,} {_SHAPES[mesh.cell_type]}. {status}",
        rows=[Row(name, value, "computed here") for name, value in listed.items()],
        closed_form={},
        method=[extent(mesh.points, loaded.origin)],
        warnings=warnings,
    )


def mesh(case: ModelCase) -> meshes.Mesh:
    """With all its groups, cut at its lifts, in metres on the user's grid."""
    loaded, _ = named_mesh(case, lambda _: None)
    return replace(loaded.mesh, points=loaded.mesh.points + loaded.origin)
