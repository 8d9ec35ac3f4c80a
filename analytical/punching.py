"""Punching of a concrete slab by a load on a small patch.

Source: as given in Zhai 2021, section 2.4.2.3. Units are m, kPa, kN and degrees. Any number may be an array.
Strengths are nominal. Eqs. 2.23 to 2.29 and 2.32 to 2.36 are left out: they take roots of a strength in units that
the source leaves unsettled.
"""

from typing import Literal

import numpy as np

from analytical._values import FRACTION, FRICTION, NOT_NEGATIVE, POSITIVE, SLOPE, Values, plain, require, tan
from analytical.walls import _PSI

__all__ = ["aci_capacity", "combined_capacity", "dowel_force"]

# α_s, and how many of the patch's sides of each kind lie inside the slab.
_POSITIONS = {"interior": (40, 2, 2), "edge": (30, 1, 2), "corner": (20, 1, 1)}


def aci_capacity(
    *,
    compressive_strength: Values,
    effective_depth: Values,
    patch_length: Values,
    patch_width: Values,
    position: Literal["interior", "edge", "corner"] = "interior",
    lightweight_factor: Values = 1.0,
    as_printed: bool = False,
) -> Values:
    """The punching load, in kN, with no shear steel: the least of ACI 318's three; Zhai 2021, eqs. 2.37 to 2.39.

    The critical perimeter is half the effective depth outside the patch, whose length runs along any free edge. The
    code's constants are for psi, and it caps the root of the strength at 100 psi. `as_printed` takes that root in kPa,
    as the thesis labels it, and gives 38% as much.
    """
    require(position in _POSITIONS, f"position must be one of {tuple(_POSITIONS)}, not {position!r}")
    alpha, along, across = _POSITIONS[position]
    length = POSITIVE("patch_length", patch_length)
    width = POSITIVE("patch_width", patch_width)
    depth = POSITIVE("effective_depth", effective_depth)
    strength = POSITIVE("compressive_strength", compressive_strength)
    perimeter = along * (length + across * depth / 2) + across * (width + along * depth / 2)
    by_shape = 2 + 4 * np.minimum(length, width) / np.maximum(length, width)
    factor = np.minimum(np.minimum(by_shape, 2 + alpha * depth / perimeter), 4)
    root = np.sqrt(strength) if as_printed else _PSI * np.minimum(np.sqrt(strength / _PSI), 100)
    return plain(factor * FRACTION("lightweight_factor", lightweight_factor) * root * perimeter * depth)


def combined_capacity(
    *, punching_load: Values, flexural_load: Values, crack_angle: Values, punching_angle: Values = 30.0
) -> Values:
    """The failure load, in kN, between pure punching and flexure: Menétrey 2002; Zhai 2021, eqs. 2.20 and 2.21.

    `punching_load` is the sum of eq. 2.22. The crack's angle runs from `punching_angle` up to 90° for pure flexure.
    """
    crack = SLOPE("crack_angle", crack_angle)
    pure = FRICTION("punching_angle", punching_angle)
    require(crack >= pure, "crack_angle must be at least punching_angle")
    punching = NOT_NEGATIVE("punching_load", punching_load)
    towards_flexure = np.sqrt(np.sin(np.pi / 2 * (crack - pure) / (90 - pure)))
    return plain(punching + (NOT_NEGATIVE("flexural_load", flexural_load) - punching) * towards_flexure)


def dowel_force(
    *,
    bars: Values,
    bar_diameter: Values,
    steel_strength: Values,
    compressive_strength: Values,
    punching_load: Values,
    crack_angle: Values,
) -> Values:
    """The shear, in kN, that equal bars carry across a punching crack: Menétrey 2002; Zhai 2021, eqs. 2.30 and 2.31.

    It is zero once the punching load's pull alone yields the bars.
    """
    squares = POSITIVE("bars", bars) * POSITIVE("bar_diameter", bar_diameter) ** 2
    angle = SLOPE("crack_angle", crack_angle)
    steel = POSITIVE("steel_strength", steel_strength)
    pull = NOT_NEGATIVE("punching_load", punching_load) / tan(angle) / (np.pi / 4 * squares)
    spare = POSITIVE("compressive_strength", compressive_strength) * steel * np.maximum(1 - (pull / steel) ** 2, 0)
    return plain(squares / 2 * np.sin(np.radians(angle)) * np.sqrt(spare))
