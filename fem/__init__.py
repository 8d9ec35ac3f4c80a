"""Finite-element solids and seepage on DOLFINx and PETSc, for any number of ranks."""

from fem._consolidation import Consolidation
from fem._continuum import Yield
from fem._fields import Fields
from fem._linear import NotConvergedError
from fem._machine import memory_available, memory_needed, versions
from fem._materials import CoulombInterface, MohrCoulomb
from fem._motion import Motion
from fem._parallel import on_root, world
from fem._porous import Gardner, Haverkamp, Porous, SharpFront, VanGenuchten
from fem._seepage import Flow, Seepage
from fem._solid import Solid, Step
from fem._water_boundaries import Flux, Head, NoFlow, Reservoir, SeepageFace

__all__ = [
    "Consolidation",
    "CoulombInterface",
    "Fields",
    "Flow",
    "Flux",
    "Gardner",
    "Haverkamp",
    "Head",
    "MohrCoulomb",
    "Motion",
    "NoFlow",
    "NotConvergedError",
    "Porous",
    "Reservoir",
    "Seepage",
    "SeepageFace",
    "SharpFront",
    "Solid",
    "Step",
    "VanGenuchten",
    "Yield",
    "memory_available",
    "memory_needed",
    "on_root",
    "versions",
    "world",
]
