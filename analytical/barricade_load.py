"""The load that drained or submerged fill puts on a barricade in the drift.

Source: as given in Zhai 2021, section 2.3.2.1. Units are m, kPa, kN/m³, kN and degrees. Any number may be an array.
None of these holds for fresh slurry, which presses as a fluid: see `analytical.barricade.fill_pressures`.
"""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from analytical import earth_pressure
from analytical._values import NOT_NEGATIVE, POSITIVE, Values, plain, require, tan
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
        height: H_d.
        width: W_d, or L_d.
        distance: from the brow to the barricade, l.
        longitudinal_coefficient: stress along the drift over vertical stress, K_dl. Li & Aubertin fitted 2.
        transverse_coefficient: stress across the drift over vertical stress, K_dt; None for Rankine's active one.
    """

    height: Values
    width: Values
    distance: Values
    longitudinal_coefficient: Values = 2.0
    transverse_coefficient: Values | None = None

    def __post_init__(self) -> None:
        POSITIVE.on(self, "height", "width", "longitudinal_coefficient", "transverse_coefficient")
        NOT_NEGATIVE.on(self, "distance")


@dataclass(frozen=True, kw_only=True)
class Water:
    """Still water in the stope.

    Attributes:
        level: above the floor, H_w. It may be above the fill.
        unit_weight: γ_w.
        saturated_unit_weight: of the fill below it; None for the stope's unit weight.
    """

    level: Values
    unit_weight: Values = 9.81
    saturated_unit_weight: Values | None = None

    def __post_init__(self) -> None:
        NOT_NEGATIVE.on(self, "level")
        POSITIVE.on(self, "unit_weight", "saturated_unit_weight")


@dataclass(frozen=True, kw_only=True)
class Pressure:
    """The pressure on a barricade in kPa, and its two parts."""

    effective: Values
    pore: Values
    total: Values


def mitchell_1975_force(stope: Stope, drift: Drift) -> Values:
    """The force on the barricade, in kN: Mitchell et al. 1975; Zhai 2021, eq. 2.1, with Jaky's K_0.

    It is the thrust at rest of the whole height of drained fill, so it overstates the load under deep fill.
    """
    return plain(stope.unit_weight * stope.height**2 * drift.width * earth_pressure.at_rest(stope.friction_angle) / 2)


def smith_mitchell_pressure(stope: Stope, drift: Drift, *, as_printed: bool = False) -> Values:
    """The empirical pressure of drained fill, in kPa: Smith & Mitchell; Zhai 2021, eq. 2.2.

    It holds for a distance under width / 0.6. Beyond that it is refused, or negative if `as_printed`.
    """
    share = 1 - 0.6 * drift.distance / drift.width
    require(as_printed or share > 0, "distance must be under width / 0.6")
    return plain(0.4 * stope.unit_weight * stope.height * share)


def mitchell_wedge_force(
    stope: Stope, drift: Drift, *, wedge_length: Values, top_load: Values, cohesion: Values = 0.0
) -> Values:
    """The force, in kN, that holds a wedge of drained fill behind a smooth barricade: Zhai 2021, eq. 2.3.

    `wedge_length` is L_s in m, at most H_d / tan(45° + φ/2); `top_load` is P_0 in kN. The stope's adhesion acts on the
    wedge's sides. The force is negative where the wedge stands alone.
    """
    length = POSITIVE("wedge_length", wedge_length)
    slip = 45 + stope.friction_angle / 2
    require(length * tan(slip) <= drift.height * (1 + 1e-12), "wedge_length takes the plane above the drift's roof")
    side = length * (drift.height - length * tan(slip) / 2)
    weight = NOT_NEGATIVE("top_load", top_load) + side * (stope.unit_weight * drift.width - 2 * stope.adhesion)
    sine = np.sin(np.radians(slip))
    cosine = np.cos(np.radians(slip))
    friction = tan(stope.friction_angle)
    bond = NOT_NEGATIVE("cohesion", cohesion) * drift.width * length / cosine
    return plain((weight * (sine - cosine * friction) - bond) / (sine * friction + cosine))


def along_drift(stope: Stope, drift: Drift, *, as_printed: bool = False) -> Values:
    """The share of the effective stress at the brow that reaches the barricade: Zhai 2021, eqs. 2.4 and 2.6.

    The fill must press on the drift's roof. `as_printed` divides by K_dt as eq. 2.4 does, in place of K_dl.
    """
    given = drift.transverse_coefficient
    transverse = earth_pressure.active(stope.friction_angle) if given is None else given
    friction = 2 * stope._wall_friction / (transverse if as_printed else drift.longitudinal_coefficient)
    return plain(np.exp(-drift.distance * friction * (1 / drift.height + transverse / drift.width)))


def li_aubertin(
    stope: Stope, drift: Drift, elevation: Values, water: Water | None = None, *, as_printed: bool = False
) -> Pressure:
    """The pressure `elevation` m above the floor, with arching: Li & Aubertin 2009; Zhai 2021, eqs. 2.4, 2.6 and 2.8.

    The stresses at the brow are Marston's, with the buoyant weight below any water. The fill must be at least as high
    as the drift; eqs. 2.5 and 2.7 for lower fill contradict each other and are left out. See `along_drift`.
    """
    require(np.greater_equal(stope.height, drift.height), "the stope's height must be at least the drift's")
    h = NOT_NEGATIVE("elevation", elevation)
    require(h <= drift.height * (1 + 1e-12), "elevation must be at most the drift's height")
    roof, floor = (_at_brow(stope, depth, water) for depth in (stope.height - drift.height, stope.height))
    effective = (floor + (roof - floor) * h / drift.height) * along_drift(stope, drift, as_printed=as_printed)
    pore = np.zeros_like(effective) + (0.0 if water is None else water.unit_weight * np.maximum(water.level - h, 0))
    return Pressure(effective=plain(effective), pore=plain(pore), total=plain(effective + pore))


def _at_brow(stope: Stope, depth: Any, water: Water | None) -> Any:
    if water is None:
        return marston(stope, depth).horizontal
    saturated = stope.unit_weight if water.saturated_unit_weight is None else water.saturated_unit_weight
    require(np.greater(saturated, water.unit_weight), "saturated_unit_weight must be above the water's unit_weight")
    dry = np.clip(stope.height - water.level, 0, depth)
    submerged = replace(stope, unit_weight=saturated - water.unit_weight)
    return marston(submerged, depth - dry, surcharge=marston(stope, dry).vertical).horizontal
