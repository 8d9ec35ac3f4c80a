"""Closed forms as plain, vectorised functions. They need NumPy alone.

Input that a form has no answer for raises `NoSolutionError`, a `ValueError`. Where a source's printed equation is
wrong, the corrected one is the default, and `as_printed=True` gives the source's.
"""

from analytical import (
    barricade,
    barricade_earlier,
    barricade_load,
    drainage,
    earth_pressure,
    exposed_fill,
    filling,
    hole,
    pour,
    punching,
    seepage,
    shotcrete,
    stope,
    walls,
)
from analytical._values import NoSolutionError

__all__ = [
    "NoSolutionError",
    "barricade",
    "barricade_earlier",
    "barricade_load",
    "drainage",
    "earth_pressure",
    "exposed_fill",
    "filling",
    "hole",
    "pour",
    "punching",
    "seepage",
    "shotcrete",
    "stope",
    "walls",
]
