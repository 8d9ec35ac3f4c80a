"""Finite-element solids and seepage on DOLFINx and PETSc, for any number of ranks."""

from fem.coupled.consolidation import Consolidation
from fem.linear.solvers import NotConvergedError
from fem.materials.mohr_coulomb import CoulombInterface, MohrCoulomb
from fem.materials.porous import Gardner, Haverkamp, Porous, SharpFront, VanGenuchten
from fem.parallel.collectives import on_root, world
from fem.parallel.fields import Fields
from fem.parallel.machine import memory_available, memory_needed, versions
from fem.seepage.boundaries import Flux, Head, NoFlow, Reservoir, SeepageFace
from fem.seepage.seepage import Flow, Seepage
from fem.solid.continuum import Yield
from fem.solid.motion import Motion
from fem.solid.solid import Solid, Step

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
