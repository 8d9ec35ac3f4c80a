"""Flat built barricades under uniform pressure: concrete, brick or timber.

Source: as given in Zhai 2021, sections 2.4.2.1 and 2.4.2.2. Units are m and kPa, and moments are in kN·m per metre.
Any number may be an array. Strengths are nominal: no design code's factors are applied. Each form is for a thin wall
whose edges do not shear or slide.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from analytical._values import FRACTION, NOT_NEGATIVE, POSITIVE, Values, plain, require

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

_PSI = 6.894757293168
_EDGES = ("left", "right", "top", "bottom")
# Table 2.3, by the number of clamped sides and of clamped ends.
_PRINTED = {(0, 0): 24.0, (2, 2): 48.0, (0, 2): 35.44, (1, 2): 41.36, (0, 1): 29.9}


@dataclass(frozen=True, kw_only=True)
class Wall:
    """A rectangular wall, supported on all four edges.

    Attributes:
        height: H_d.
        width: L_d.
        clamped_edges: those of "left", "right", "top" and "bottom" that carry the full moment. The rest can turn.
    """

    height: Values
    width: Values
    clamped_edges: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        POSITIVE.on(self, "height", "width")
        require(
            set(self.clamped_edges) <= set(_EDGES), f"clamped_edges must be among {_EDGES}, not {self.clamped_edges}"
        )


@dataclass(frozen=True, kw_only=True)
class Timber:
    """One timber on two simple supports.

    Attributes:
        span: between the supports, L_fs.
        width: of its loaded face, b_t.
        thickness: in the direction of the load, h_t.
        youngs_modulus: E_d.
        spacing: the width of wall that it carries; None for its own width. Eq. 2.16 has 0.14 m.
    """

    span: Values
    width: Values
    thickness: Values
    youngs_modulus: Values
    spacing: Values | None = None

    def __post_init__(self) -> None:
        POSITIVE.on(self, "span", "width", "thickness", "youngs_modulus", "spacing")


def compressive_moment(thickness: Values, compressive_strength: Values) -> Values:
    """The plastic moment σ_c t² / 8: Beer 1986; Zhai 2021, eq. 2.10.

    An unreinforced wall has it only if the rock stops its edges from spreading, so that it arches.
    """
    return plain(POSITIVE("compressive_strength", compressive_strength) * POSITIVE("thickness", thickness) ** 2 / 8)


def tensile_moment(thickness: Values, tensile_strength: Values) -> Values:
    """The plastic moment σ_t t² / 4: Zhai 2021, eq. 2.11.

    It takes a ductile material; a brittle one cracks at 2/3 of it.
    """
    return plain(POSITIVE("tensile_strength", tensile_strength) * POSITIVE("thickness", thickness) ** 2 / 4)


def yield_line_coefficient(wall: Wall, *, as_printed: bool = False) -> Values:
    """w L_d² / m_p at collapse: Zhai 2021, eq. 2.9 and Table 2.3, by Johansen's formula for any rectangle.

    It is an upper bound, with no corner levers. `as_printed` reads Table 2.3, which is for square walls and five kinds
    of support, and is 1.9% high for one clamped edge.
    """
    sides, ends = (len(set(wall.clamped_edges) & set(pair)) for pair in (_EDGES[:2], _EDGES[2:]))
    if as_printed:
        support = (min(sides, ends), max(sides, ends))
        require(np.isclose(wall.height, wall.width) & (support in _PRINTED), "Table 2.3 has no such wall")
        return plain(np.full(np.broadcast(wall.height, wall.width).shape, _PRINTED[support]))

    def as_if_free_to_turn(span: Any, clamped: int) -> Any:
        return 2 * span / (2 + clamped * (np.sqrt(2) - 1))

    spans = as_if_free_to_turn(wall.width, sides), as_if_free_to_turn(wall.height, ends)
    short = np.minimum(*spans)
    aspect = short / np.maximum(*spans)
    return plain(24 * (wall.width / short / (np.sqrt(3 + aspect**2) - aspect)) ** 2)


def yield_line_pressure(wall: Wall, moment: Values, *, as_printed: bool = False) -> Values:
    """The pressure at collapse, in kPa, for a plastic moment: Zhai 2021, Table 2.3. See `yield_line_coefficient`."""
    return plain(yield_line_coefficient(wall, as_printed=as_printed) * POSITIVE("moment", moment) / wall.width**2)


def yield_line_thickness(
    wall: Wall, pressure: Values, compressive_strength: Values, *, as_printed: bool = False
) -> Values:
    """The thickness, in m, that collapses at a pressure, with `compressive_moment`: Zhai 2021, Table 2.3."""
    per_square_metre = yield_line_pressure(wall, compressive_moment(1.0, compressive_strength), as_printed=as_printed)
    return plain(np.sqrt(NOT_NEGATIVE("pressure", pressure) / per_square_metre))


def one_way_pressure(span: Values, moment: Values) -> Values:
    """The pressure at collapse, in kPa, of a wall on two simple supports `span` m apart: Zhai 2021, eq. 2.12."""
    return plain(8 * POSITIVE("moment", moment) / POSITIVE("span", span) ** 2)


def stress_block_ratio(compressive_strength: Values) -> Values:
    """ACI 318's β1, for a strength in kPa: Zhai 2021, Table 2.4, whose formula is in psi. Valid from 17.24 MPa."""
    psi = POSITIVE("compressive_strength", compressive_strength) / _PSI
    return plain(np.clip(0.85 - 0.05 * (psi - 4000) / 1000, 0.65, 0.85))


def membrane_pressure(wall: Wall, thickness: Values, compressive_strength: Values) -> Values:
    """The pressure at collapse, in kPa, with compressive membrane action: Duffield et al. 2003; Zhai 2021, eq. 2.13.

    It needs all four edges fully restrained by stiff rock. Its H_d is taken as the shorter span.
    """
    beta = stress_block_ratio(compressive_strength)
    short = np.minimum(wall.height, wall.width)
    long = np.maximum(wall.height, wall.width)
    arching = beta * (long / short * (0.188 - 0.141 * beta) + 0.479 - 0.245 * beta)
    section = np.multiply(compressive_strength, POSITIVE("thickness", thickness) ** 2)
    return plain(20.4 * section * arching / (short * (3 * long - short)))


def membrane_thickness(wall: Wall, pressure: Values, compressive_strength: Values) -> Values:
    """The thickness, in m, at which `membrane_pressure` has a given value: Zhai 2021, eq. 2.14."""
    return plain(np.sqrt(NOT_NEGATIVE("pressure", pressure) / membrane_pressure(wall, 1.0, compressive_strength)))


def flexural_stress(wall: Wall, thickness: Values, pressure: Values, *, coefficient: Values) -> Values:
    """The largest elastic bending stress, in kPa: Checkan 1985; Zhai 2021, eq. 2.18.

    `coefficient` is β_t, from plate tables for the wall's shape and supports. The thesis gives no values.
    """
    slenderness = wall.height / POSITIVE("thickness", thickness)
    return plain(POSITIVE("coefficient", coefficient) * NOT_NEGATIVE("pressure", pressure) * slenderness**2)


def reinforced_flexural_strength(compressive_strength: Values, steel_ratio: Values) -> Values:
    """β1 σ_c b d / A_s, in kPa, with `steel_ratio` for A_s / (b d): Zhai 2021, eq. 2.19.

    It is the steel stress that balances concrete crushed over the whole depth. It is not a wall's capacity.
    """
    steel = FRACTION("steel_ratio", POSITIVE("steel_ratio", steel_ratio))
    return plain(np.multiply(stress_block_ratio(compressive_strength), compressive_strength) / steel)


def timber_deflection(timber: Timber, pressure: Values) -> Values:
    """The elastic deflection at mid-span, in m, under a pressure in kPa: Zhai 2021, eqs. 2.15 to 2.17.

    It is for a slender timber and a small deflection, and says nothing of strength.
    """
    line_load = NOT_NEGATIVE("pressure", pressure) * (timber.width if timber.spacing is None else timber.spacing)
    second_moment = timber.width * timber.thickness**3 / 12
    return plain(5 * line_load * timber.span**4 / (384 * timber.youngs_modulus * second_moment))


def timber_pressure(timber: Timber, deflection: Values) -> Values:
    """The pressure, in kPa, that a measured deflection in m implies: Zhai 2021, eq. 2.15, solved for it."""
    return plain(NOT_NEGATIVE("deflection", deflection) / timber_deflection(timber, 1.0))
