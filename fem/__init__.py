"""Finite-element solids and seepage on DOLFINx and PETSc, for any number of ranks."""

from typing import TYPE_CHECKING

# MPI starts now, and a machine without the solver says so now.
from fem.parallel import backend as _backend  # noqa: F401
from meshes.mesh.late import import_late

if TYPE_CHECKING:
    from fem.coupled.consolidation import Consolidation, saturate
    from fem.elements.element import Cells, Element
    from fem.elements.tabulated import TabulatedElement
    from fem.linear.options import NotConvergedError
    from fem.materials.interface import CoulombInterface
    from fem.materials.law import Interval, Law, Response
    from fem.materials.mohr_coulomb import MohrCoulomb
    from fem.materials.porous import Gardner, Haverkamp, Porous, SharpFront, VanGenuchten
    from fem.parallel.collectives import on_root, world
    from fem.parallel.fields import Fields, Piece
    from fem.parallel.machine import memory_available, memory_needed, versions
    from fem.seepage.boundaries import Flux, Head, NoFlow, Rain, Reservoir, SeepageFace
    from fem.seepage.seepage import Flow, Seepage
    from fem.solid.continuum import Yield
    from fem.solid.load_path import Step
    from fem.solid.motion import Motion
    from fem.solid.solid import Solid
else:
    __getattr__, __dir__ = import_late(__name__)

__all__ = [
    "Cells",
    "Consolidation",
    "CoulombInterface",
    "Element",
    "Fields",
    "Flow",
    "Flux",
    "Gardner",
    "Haverkamp",
    "Head",
    "Interval",
    "Law",
    "MohrCoulomb",
    "Motion",
    "NoFlow",
    "NotConvergedError",
    "Piece",
    "Porous",
    "Rain",
    "Reservoir",
    "Response",
    "Seepage",
    "SeepageFace",
    "SharpFront",
    "Solid",
    "Step",
    "TabulatedElement",
    "VanGenuchten",
    "Yield",
    "memory_available",
    "memory_needed",
    "on_root",
    "saturate",
    "versions",
    "world",
]
