"""Gmsh builders. Each returns a `Mesh` with named regions and surfaces."""

from meshes._barricade import barricade, barricade_divisions
from meshes._dike import dike
from meshes._mesh import Mesh
from meshes._prism import box

__all__ = ["Mesh", "barricade", "barricade_divisions", "box", "dike"]
