"""Gmsh builders. Each returns a `Mesh` with named regions and surfaces."""

from meshes._assembly import renamed, together
from meshes._barricade import barricade, barricade_divisions
from meshes._dike import dike
from meshes._hole import hole
from meshes._mesh import Mesh
from meshes._prism import box
from meshes._stope import stope

__all__ = ["Mesh", "barricade", "barricade_divisions", "box", "dike", "hole", "renamed", "stope", "together"]
