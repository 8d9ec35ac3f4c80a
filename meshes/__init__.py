"""Gmsh builders, and mesh files. Each gives a `Mesh` with named regions and surfaces."""

from meshes._assembly import renamed, together
from meshes._barricade import barricade, barricade_divisions
from meshes._checks import check
from meshes._dike import dike
from meshes._files import read, write
from meshes._hole import hole
from meshes._mesh import Mesh, MeshError
from meshes._prism import box
from meshes._stl import from_stl
from meshes._stope import stope
from meshes._tetrahedra import quadratic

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
