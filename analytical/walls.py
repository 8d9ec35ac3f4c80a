"""Flat built barricades under uniform pressure: concrete, brick or timber.

Source: as given in Zhai 2021, sections 2.4.2.1 and 2.4.2.2. Units are m and kPa, and moments are in kN·m per metre.
Any number may be an array. Strengths are nominal: no design code's factors are applied. Each form is for a thin wall
whose edges do not shear or slide.
"""

import math
from dataclasses import dataclass

import numpy as np

from analytical._values import FRACTION, KPA_PER_PSI, NOT_NEGATIVE, POSITIVE, Values, plain, require

__all__ = [
    "Timber",
    "Wall",
    "compressive_moment",
    "flexural_stress",
    "membrane_pressure",
    "membrane_thickness",
    "one_way_pressure",
    "reinforced_flexural_strength",
    "stress_block_ratio",
    "tensile_moment",
    "timber_deflection",
    "timber_pressure",
    "yield_line_coefficient",
    "yield_line_pressure",
    "yield_line_thickness",
]

_SIDES = ("left", "right")
_ENDS = ("top", "bottom")
_EDGES = (*_SIDES, *_ENDS)
# Table 2.3, by the number of clamped sides and of clamped ends.
_PRINTED = {(0, 0): 24.0, (2, 2): 48.0, (0, 2): 35.44, (1, 2): 41.36, (0, 1): 29.9}


@dataclass(frozen=True, kw_only=True)
class Wall:
    """A rectangular wall, supported on all four edges.

    Attributes:
        height: H_d, in m.
        width: L_d, in m.
        clamped_edges: those of "left", "right", "top" and "bottom" that carry the full moment. The rest can turn.
    """

    height: Values
    width: Values
    clamped_edges: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        POSITIVE.check_fields(self, "height", "width")
        require(
            set(self.clamped_edges) <= set(_EDGES), f"clamped_edges must be among {_EDGES}, not {self.clamped_edges}"
        )


@dataclass(frozen=True, kw_only=True)
class Timber:
    """One timber on two simple supports.

    Attributes:
        span: between the supports, L_fs; in m.
        width: of its loaded face, b_t; in m.
        thickness: in the direction of the load, h_t; in m.
        youngs_modulus: E_d, in kPa.
        spacing: the width of wall that it carries, in m; None for its own width. Eq. 2.16 has 0.14 m.
    """

    span: Values
    width: Values
    thickness: Values
    youngs_modulus: Values
    spacing: Values | None = None

    def __post_init__(self) -> None:
        POSITIVE.check_fields(self, "span", "width", "thickness", "youngs_modulus", "spacing")


def compressive_moment(thickness: Values, compressive_strength: Values) -> Values:
    """The plastic moment σ_c t² / 8: Beer 1986; Zhai 2021, eq. 2.10.

    An unreinforced wall has it only if the rock stops its edges from spreading, so that it arches.

    Args:
        thickness: of the wall, in m.
        compressive_strength: in kPa.

    Returns:
        The moment in kN·m per metre.
    """
    return plain(POSITIVE("compressive_strength", compressive_strength) * POSITIVE("thickness", thickness) ** 2 / 8)


def tensile_moment(thickness: Values, tensile_strength: Values) -> Values:
    """The plastic moment σ_t t² / 4: Zhai 2021, eq. 2.11.

    Valid for a ductile material; a brittle one cracks at 2/3 of it.

    Args:
        thickness: of the wall, in m.
        tensile_strength: in kPa.

    Returns:
        The moment in kN·m per metre.
    """
    return plain(POSITIVE("tensile_strength", tensile_strength) * POSITIVE("thickness", thickness) ** 2 / 4)


def yield_line_coefficient(wall: Wall, *, as_printed: bool = False) -> Values:
    """The collapse coefficient of any rectangle, by Johansen's formula: Zhai 2021, eq. 2.9 and Table 2.3.

    It is an upper bound for a thin wall, with no corner levers.

    Args:
        wall: its size and its supports.
        as_printed: read Table 2.3, which is for square walls and five kinds of support, and is 1.9% high for one
            clamped edge.

    Returns:
        w L_d² / m_p at collapse, which has no unit.
    """
    sides = len(set(wall.clamped_edges) & set(_SIDES))
    ends = len(set(wall.clamped_edges) & set(_ENDS))
    if as_printed:
        support = (min(sides, ends), max(sides, ends))
        require(np.isclose(wall.height, wall.width) & (support in _PRINTED), "Table 2.3 has no such wall")
        return plain(np.full(np.broadcast(wall.height, wall.width).shape, _PRINTED[support]))

    reduced_width = _reduced_span(wall.width, sides)
    reduced_height = _reduced_span(wall.height, ends)
    short = np.minimum(reduced_width, reduced_height)
    aspect = short / np.maximum(reduced_width, reduced_height)
    shape_factor = np.sqrt(3 + aspect**2) - aspect
    return plain(24 * (wall.width / short / shape_factor) ** 2)


def _reduced_span(span: Values, clamped_supports: int) -> Values:
    """The span on simple supports that is as strong as this one."""
    return 2 * span / (2 + clamped_supports * (math.sqrt(2) - 1))


def yield_line_pressure(wall: Wall, moment: Values, *, as_printed: bool = False) -> Values:
    """The pressure at collapse by yield lines: Zhai 2021, Table 2.3.

    It is an upper bound for a thin wall, with no corner levers.

    Args:
        wall: its size and its supports.
        moment: the plastic one, in kN·m per metre.
        as_printed: read Table 2.3, as in `yield_line_coefficient`.

    Returns:
        The pressure in kPa.
    """
    return plain(yield_line_coefficient(wall, as_printed=as_printed) * POSITIVE("moment", moment) / wall.width**2)


def yield_line_thickness(
    wall: Wall, pressure: Values, compressive_strength: Values, *, as_printed: bool = False
) -> Values:
    """The thickness that collapses at a pressure, with `compressive_moment`: Zhai 2021, Table 2.3.

    Valid as `yield_line_coefficient` and `compressive_moment` are.

    Args:
        wall: its size and its supports.
        pressure: uniform, in kPa.
        compressive_strength: in kPa.
        as_printed: read Table 2.3, as in `yield_line_coefficient`.

    Returns:
        The thickness in m.
    """
    at_unit_thickness = yield_line_pressure(wall, compressive_moment(1.0, compressive_strength), as_printed=as_printed)
    return plain(np.sqrt(NOT_NEGATIVE("pressure", pressure) / at_unit_thickness))


def one_way_pressure(span: Values, moment: Values) -> Values:
    """The pressure at collapse of a wall that spans one way: Zhai 2021, eq. 2.12.

    Valid for a thin wall on two simple supports.

    Args:
        span: between the supports, in m.
        moment: the plastic one, in kN·m per metre.

    Returns:
        The pressure in kPa.
    """
    return plain(8 * POSITIVE("moment", moment) / POSITIVE("span", span) ** 2)


def stress_block_ratio(compressive_strength: Values) -> Values:
    """ACI 318's depth of the stress block over that of the neutral axis: Zhai 2021, Table 2.4.

    Valid from 17.24 MPa. The table's formula is in psi.

    Args:
        compressive_strength: in kPa.

    Returns:
        β1, from 0.65 to 0.85.
    """
    psi = POSITIVE("compressive_strength", compressive_strength) / KPA_PER_PSI
    return plain(np.clip(0.85 - 0.05 * (psi - 4000) / 1000, 0.65, 0.85))


def membrane_pressure(wall: Wall, thickness: Values, compressive_strength: Values) -> Values:
    """The pressure at collapse with compressive membrane action: Duffield et al. 2003; Zhai 2021, eq. 2.13.

    Valid where all four edges are fully restrained by stiff rock. Its H_d is taken as the shorter span.

    Args:
        wall: its size.
        thickness: of the wall, in m.
        compressive_strength: in kPa.

    Returns:
        The pressure in kPa.
    """
    beta = stress_block_ratio(compressive_strength)
    short = np.minimum(wall.height, wall.width)
    long = np.maximum(wall.height, wall.width)
    from_aspect = long / short * (0.188 - 0.141 * beta)
    arching = beta * (from_aspect + 0.479 - 0.245 * beta)
    section = np.multiply(compressive_strength, POSITIVE("thickness", thickness) ** 2)
    return plain(20.4 * section * arching / (short * (3 * long - short)))


def membrane_thickness(wall: Wall, pressure: Values, compressive_strength: Values) -> Values:
    """The thickness at which `membrane_pressure` has a given value: Zhai 2021, eq. 2.14.

    Valid where all four edges are fully restrained by stiff rock. Its H_d is taken as the shorter span.

    Args:
        wall: its size.
        pressure: uniform, in kPa.
        compressive_strength: in kPa.

    Returns:
        The thickness in m.
    """
    pressure = NOT_NEGATIVE("pressure", pressure)
    at_unit_thickness = membrane_pressure(wall, 1.0, compressive_strength)
    return plain(np.sqrt(pressure / at_unit_thickness))


def flexural_stress(wall: Wall, thickness: Values, pressure: Values, *, coefficient: Values) -> Values:
    """The largest bending stress: Checkan 1985; Zhai 2021, eq. 2.18.

    Valid for a thin, elastic wall.

    Args:
        wall: its size.
        thickness: of the wall, in m.
        pressure: uniform, in kPa.
        coefficient: β_t, from plate tables for the wall's shape and supports. The thesis gives no values.

    Returns:
        The stress in kPa.
    """
    slenderness = wall.height / POSITIVE("thickness", thickness)
    return plain(POSITIVE("coefficient", coefficient) * NOT_NEGATIVE("pressure", pressure) * slenderness**2)


def reinforced_flexural_strength(compressive_strength: Values, steel_ratio: Values) -> Values:
    """The steel stress that balances concrete crushed over the whole depth: Zhai 2021, eq. 2.19.

    It is not a wall's capacity. Valid as `stress_block_ratio` is.

    Args:
        compressive_strength: in kPa.
        steel_ratio: A_s / (b d), over 0 and at most 1.

    Returns:
        β1 σ_c b d / A_s, in kPa.
    """
    steel = FRACTION("steel_ratio", POSITIVE("steel_ratio", steel_ratio))
    return plain(np.multiply(stress_block_ratio(compressive_strength), compressive_strength) / steel)


def timber_deflection(timber: Timber, pressure: Values) -> Values:
    """The deflection at mid-span: Zhai 2021, eqs. 2.15 to 2.17.

    Valid for a slender, elastic timber and a small deflection. It says nothing of strength.

    Args:
        timber: its size and its stiffness.
        pressure: uniform, in kPa.

    Returns:
        The deflection in m.
    """
    spacing = timber.width if timber.spacing is None else timber.spacing
    line_load = NOT_NEGATIVE("pressure", pressure) * spacing
    second_moment = timber.width * timber.thickness**3 / 12
    return plain(5 * line_load * timber.span**4 / (384 * timber.youngs_modulus * second_moment))


def timber_pressure(timber: Timber, deflection: Values) -> Values:
    """The pressure that a measured deflection implies: Zhai 2021, eq. 2.15, solved for it.

    Valid for a slender, elastic timber and a small deflection. It says nothing of strength.

    Args:
        timber: its size and its stiffness.
        deflection: at mid-span, in m.

    Returns:
        The pressure in kPa.
    """
    return plain(NOT_NEGATIVE("deflection", deflection) / timber_deflection(timber, 1.0))
