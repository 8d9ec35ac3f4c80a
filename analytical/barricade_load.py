"""The load that drained or submerged fill puts on a barricade in the drift.

Source: as given in Zhai 2021, section 2.3.2.1. Units are m, kPa, kN/m³, kN and degrees. Any number may be an array.
None of these holds for fresh slurry, which presses as a fluid: see `analytical.barricade.fill_pressures`.
"""

from dataclasses import dataclass, replace

import numpy as np

from analytical import earth_pressure
from analytical._values import NOT_NEGATIVE, POSITIVE, Values, cos, plain, require, sin, tan, within_height
from analytical.stope import Stope, marston

__all__ = [
    "Drift",
    "Pressure",
    "Water",
    "along_drift",
    "li_aubertin",
    "mitchell_1975_force",
    "mitchell_wedge_force",
    "smith_mitchell_pressure",
]


@dataclass(frozen=True, kw_only=True)
class Drift:
    """The access drift, with its floor at the stope's.

    Attributes:
        height: H_d, in m.
        width: W_d, or L_d; in m.
        distance: from the brow to the barricade, l; in m.
        longitudinal_coefficient: stress along the drift over vertical stress, K_dl. Li & Aubertin fitted 2.
        transverse_coefficient: stress across the drift over vertical stress, K_dt; None for Rankine's active one.
    """

    height: Values
    width: Values
    distance: Values
    longitudinal_coefficient: Values = 2.0
    transverse_coefficient: Values | None = None

    def __post_init__(self) -> None:
        POSITIVE.check_fields(self, "height", "width", "longitudinal_coefficient", "transverse_coefficient")
        NOT_NEGATIVE.check_fields(self, "distance")


@dataclass(frozen=True, kw_only=True)
class Water:
    """Still water in the stope.

    Attributes:
        level: above the floor, H_w; in m. It may be above the fill.
        unit_weight: γ_w, in kN/m³.
        saturated_unit_weight: of the fill below it, in kN/m³; None for the stope's unit weight.
    """

    level: Values
    unit_weight: Values = 9.81
    saturated_unit_weight: Values | None = None

    def __post_init__(self) -> None:
        NOT_NEGATIVE.check_fields(self, "level")
        POSITIVE.check_fields(self, "unit_weight", "saturated_unit_weight")


@dataclass(frozen=True, kw_only=True)
class Pressure:
    """The pressure on a barricade in kPa, and its two parts."""

    effective: Values
    pore: Values
    total: Values


def mitchell_1975_force(stope: Stope, drift: Drift) -> Values:
    """The force on the barricade: Mitchell et al. 1975; Zhai 2021, eq. 2.1, with Jaky's K_0.

    It is the thrust at rest of the whole height of drained fill, so it overstates the load under deep fill.

    Args:
        stope: its size and its fill.
        drift: its size, and the barricade's place in it.

    Returns:
        The force in kN.
    """
    at_rest = earth_pressure.at_rest(stope.friction_angle)
    return plain(stope.unit_weight * stope.height**2 * drift.width * at_rest / 2)


def smith_mitchell_pressure(stope: Stope, drift: Drift, *, as_printed: bool = False) -> Values:
    """The empirical pressure of drained fill: Smith & Mitchell; Zhai 2021, eq. 2.2.

    Valid for a distance from the brow under width / 0.6.

    Args:
        stope: its size and its fill.
        drift: its size, and the barricade's place in it.
        as_printed: give a negative pressure beyond that distance, in place of refusing it.

    Returns:
        The pressure in kPa.
    """
    share = 1 - 0.6 * drift.distance / drift.width
    require(as_printed or share > 0, "distance must be under width / 0.6")
    return plain(0.4 * stope.unit_weight * stope.height * share)


def mitchell_wedge_force(
    stope: Stope, drift: Drift, *, wedge_length: Values, top_load: Values, cohesion: Values = 0.0
) -> Values:
    """The force that holds a wedge of fill in the drift: Zhai 2021, eq. 2.3.

    Valid for drained fill behind a smooth barricade.

    Args:
        stope: its fill, whose adhesion acts on the wedge's sides.
        drift: its size, and the barricade's place in it.
        wedge_length: L_s, in m; at most H_d / tan(45° + φ/2).
        top_load: on the wedge, P_0; in kN.
        cohesion: of the fill, in kPa.

    Returns:
        The force in kN; negative where the wedge stands alone.
    """
    length = POSITIVE("wedge_length", wedge_length)
    slip_angle = 45 + stope.friction_angle / 2
    rise = length * tan(slip_angle)
    require(rise <= drift.height * (1 + 1e-12), "wedge_length takes the plane above the drift's roof")
    side_area = length * (drift.height - rise / 2)
    net_weight = side_area * (stope.unit_weight * drift.width - 2 * stope.adhesion)
    downward = NOT_NEGATIVE("top_load", top_load) + net_weight
    sine = sin(slip_angle)
    cosine = cos(slip_angle)
    friction = tan(stope.friction_angle)
    cohesive_force = NOT_NEGATIVE("cohesion", cohesion) * drift.width * length / cosine
    unbalanced = downward * (sine - cosine * friction) - cohesive_force
    return plain(unbalanced / (sine * friction + cosine))


def along_drift(stope: Stope, drift: Drift, *, as_printed: bool = False) -> Values:
    """The decay of effective stress from the brow to the barricade: Zhai 2021, eqs. 2.4 and 2.6.

    Valid where the fill presses on the drift's roof.

    Args:
        stope: its size and its fill.
        drift: its size, and the barricade's place in it.
        as_printed: divide by K_dt as eq. 2.4 does, in place of K_dl.

    Returns:
        The share of the stress at the brow that reaches the barricade.
    """
    transverse = drift.transverse_coefficient
    if transverse is None:
        transverse = earth_pressure.active(stope.friction_angle)
    friction = 2 * stope._wall_friction / (transverse if as_printed else drift.longitudinal_coefficient)
    roof_and_walls = 1 / drift.height + transverse / drift.width
    return plain(np.exp(-drift.distance * friction * roof_and_walls))


def li_aubertin(
    stope: Stope, drift: Drift, elevation: Values, water: Water | None = None, *, as_printed: bool = False
) -> Pressure:
    """The pressure on the barricade, with arching: Li & Aubertin 2009; Zhai 2021, eqs. 2.4, 2.6 and 2.8.

    The stresses at the brow are Marston's, with the buoyant weight below any water. Valid for fill at least as high as
    the drift; eqs. 2.5 and 2.7 for lower fill contradict each other and are left out.

    Args:
        stope: its size and its fill.
        drift: its size, and the barricade's place in it.
        elevation: above the floor, in m; at most the drift's height.
        water: still water in the stope; None for drained fill.
        as_printed: as in `along_drift`.

    Returns:
        The effective, pore and total pressures, in kPa.
    """
    require(np.greater_equal(stope.height, drift.height), "the stope's height must be at least the drift's")
    elevation = within_height("elevation", elevation, drift.height, "the drift's height")
    at_roof = _stress_at_brow(stope, stope.height - drift.height, water)
    at_floor = _stress_at_brow(stope, stope.height, water)
    at_brow = at_floor + (at_roof - at_floor) * elevation / drift.height
    effective = at_brow * along_drift(stope, drift, as_printed=as_printed)
    hydrostatic = 0.0 if water is None else water.unit_weight * np.maximum(water.level - elevation, 0)
    pore = np.zeros_like(effective) + hydrostatic
    return Pressure(effective=plain(effective), pore=plain(pore), total=plain(effective + pore))


def _stress_at_brow(stope: Stope, depth: Values, water: Water | None) -> Values:
    """The effective horizontal stress in the stope, in kPa, `depth` m below the fill's surface."""
    if water is None:
        return marston(stope, depth).horizontal
    saturated = stope.unit_weight if water.saturated_unit_weight is None else water.saturated_unit_weight
    require(np.greater(saturated, water.unit_weight), "saturated_unit_weight must be above the water's unit_weight")
    dry_depth = np.clip(stope.height - water.level, 0, depth)
    on_water_table = marston(stope, dry_depth).vertical
    submerged = replace(stope, unit_weight=saturated - water.unit_weight)
    return marston(submerged, depth - dry_depth, surcharge=on_water_table).horizontal
