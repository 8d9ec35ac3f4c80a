"""The one place that loads DOLFINx, PETSc and MPI."""

from importlib import import_module
from importlib.util import find_spec

# The binary wheel must set up MPI before DOLFINx loads. A cluster's own DOLFINx has no such module.
if find_spec("dolfinx_solver"):
    import_module("dolfinx_solver")

from mpi4py import MPI  # isort: skip

import basix
import basix.ufl
import dolfinx
import dolfinx.fem.petsc
import ufl
from petsc4py import PETSc

from meshes.mesh.signals import restore_handlers

restore_handlers()

__all__ = ["MPI", "PETSc", "basix", "dolfinx", "ufl"]
