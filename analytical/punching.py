"""Punching of a concrete slab by a load on a small patch.

Source: as given in Zhai 2021, section 2.4.2.3. Units are m, kPa, kN and degrees. Any number may be an array.
Strengths are nominal. Eqs. 2.23 to 2.29 and 2.32 to 2.36 are left out: they take roots of a strength in units that
the source leaves unsettled.
"""

from typing import Literal

import numpy as np

from analytical._values import (
    FRACTION,
    FRICTION,
    KPA_PER_PSI,
    NOT_NEGATIVE,
    POSITIVE,
    SLOPE,
    Values,
    plain,
    require,
    sin,
    tan,
)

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
    """The punching load, as the least of ACI 318's three: Zhai 2021, eqs. 2.37 to 2.39.

    Valid with no shear steel. The critical perimeter is half the effective depth outside the patch. The code's
    constants are for psi, and it caps the root of the strength at 100 psi.

    Args:
        compressive_strength: of the concrete, in kPa.
        effective_depth: of the slab, in m.
        patch_length: along any free edge, in m.
        patch_width: in m.
        position: of the patch on the slab.
        lightweight_factor: from 0 to 1, which is for concrete of normal weight.
        as_printed: take the root in kPa, as the thesis labels it, which gives 38% as much.

    Returns:
        The load in kN.
    """
    require(position in _POSITIONS, f"position must be one of {tuple(_POSITIONS)}, not {position!r}")
    alpha, along, across = _POSITIONS[position]
    length = POSITIVE("patch_length", patch_length)
    width = POSITIVE("patch_width", patch_width)
    depth = POSITIVE("effective_depth", effective_depth)
    strength = POSITIVE("compressive_strength", compressive_strength)
    perimeter = along * (length + across * depth / 2) + across * (width + along * depth / 2)
    by_shape = 2 + 4 * np.minimum(length, width) / np.maximum(length, width)
    by_perimeter = 2 + alpha * depth / perimeter
    factor = np.minimum(np.minimum(by_shape, by_perimeter), 4)
    root = np.sqrt(strength) if as_printed else KPA_PER_PSI * np.minimum(np.sqrt(strength / KPA_PER_PSI), 100)
    shear_strength = factor * FRACTION("lightweight_factor", lightweight_factor) * root
    return plain(shear_strength * perimeter * depth)


def combined_capacity(
    *, punching_load: Values, flexural_load: Values, crack_angle: Values, punching_angle: Values = 30.0
) -> Values:
    """The failure load between pure punching and flexure: Menétrey 2002; Zhai 2021, eqs. 2.20 and 2.21.

    Valid for cracks from `punching_angle` up to 90°, which is pure flexure.

    Args:
        punching_load: the sum of eq. 2.22, in kN.
        flexural_load: in kN.
        crack_angle: from the slab's plane, in degrees.
        punching_angle: of the crack in pure punching, in degrees.

    Returns:
        The load in kN.
    """
    crack = SLOPE("crack_angle", crack_angle)
    pure = FRICTION("punching_angle", punching_angle)
    require(crack >= pure, "crack_angle must be at least punching_angle")
    punching = NOT_NEGATIVE("punching_load", punching_load)
    flexure = NOT_NEGATIVE("flexural_load", flexural_load)
    towards_flexure = np.sqrt(np.sin(np.pi / 2 * (crack - pure) / (90 - pure)))
    return plain(punching + (flexure - punching) * towards_flexure)


def dowel_force(
    *,
    bars: Values,
    bar_diameter: Values,
    steel_strength: Values,
    compressive_strength: Values,
    punching_load: Values,
    crack_angle: Values,
) -> Values:
    """The shear that bars carry across a punching crack: Menétrey 2002; Zhai 2021, eqs. 2.30 and 2.31.

    Valid for equal bars.

    Args:
        bars: how many cross the crack.
        bar_diameter: in m.
        steel_strength: at yield, in kPa.
        compressive_strength: of the concrete, in kPa.
        punching_load: in kN.
        crack_angle: from the slab's plane, in degrees.

    Returns:
        The force in kN; zero once the punching load's pull alone yields the bars.
    """
    squared_diameters = POSITIVE("bars", bars) * POSITIVE("bar_diameter", bar_diameter) ** 2
    angle = SLOPE("crack_angle", crack_angle)
    steel = POSITIVE("steel_strength", steel_strength)
    steel_area = np.pi / 4 * squared_diameters
    axial_stress = NOT_NEGATIVE("punching_load", punching_load) / tan(angle) / steel_area
    spare_share = np.maximum(1 - (axial_stress / steel) ** 2, 0)
    dowel_strength = np.sqrt(POSITIVE("compressive_strength", compressive_strength) * steel * spare_share)
    return plain(squared_diameters / 2 * sin(angle) * dowel_strength)
