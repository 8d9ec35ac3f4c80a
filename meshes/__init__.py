"""Gmsh builders, and mesh files. Each gives a `Mesh` with named regions and surfaces."""

from typing import TYPE_CHECKING

from meshes.mesh.late import import_late

if TYPE_CHECKING:
    from meshes.editing.assembly import renamed, together
    from meshes.editing.tetrahedra import quadratic
    from meshes.files import read, write
    from meshes.files.stl import from_stl
    from meshes.mesh.arrays import Mesh, MeshError
    from meshes.mesh.checks import check
    from meshes.shapes.barricade import barricade, barricade_divisions
    from meshes.shapes.dike import dike
    from meshes.shapes.hole import hole
    from meshes.shapes.prism import box
    from meshes.shapes.stope import stope
else:
    __getattr__, __dir__ = import_late(__name__)

__all__ = [
    "Mesh",
    "MeshError",
    "barricade",
    "barricade_divisions",
    "box",
    "check",
    "dike",
    "from_stl",
    "hole",
    "quadratic",
    "read",
    "renamed",
    "stope",
    "together",
    "write",
]
