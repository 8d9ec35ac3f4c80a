"""Finite-element solids on DOLFINx and PETSc, for any number of ranks."""

from fem._continuum import Yield
from fem._machine import memory_available, memory_needed, versions
from fem._materials import CoulombInterface, MohrCoulomb
from fem._parallel import on_root, world
from fem._solid import Fields, Solid, Step

__all__ = [
    "CoulombInterface",
    "Fields",
    "MohrCoulomb",
    "Solid",
    "Step",
    "Yield",
    "memory_available",
    "memory_needed",
    "on_root",
    "versions",
    "world",
]
