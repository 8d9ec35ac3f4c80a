"""Closed forms as plain, vectorised functions. They need NumPy alone.

Input that a form has no answer for raises `NoSolutionError`, a `ValueError`. Where a source's printed equation is
wrong, the corrected one is the default, and `as_printed=True` gives the source's.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from analytical._values import NoSolutionError

if TYPE_CHECKING:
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
else:

    def __getattr__(name: str) -> object:
        """Each module loads at its first use."""
        if name not in __all__:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return import_module(f"{__name__}.{name}")

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})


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
