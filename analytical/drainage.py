"""The water table and the effective stress in paste fill that drains through its barricade.

Source: N. Liu, L. Cui & Y. Wang (2020), Analytical assessment of internal stress in cemented paste backfill. Units
are m, kPa, kN/m³, degrees and seconds, with compression positive. Any number may be an array.

It is a rough model: the water table falls in proportion to the head on the barricade, pressure below it is
hydrostatic, and saturation above it is linear in depth. There is no excess pore pressure and no hydration. Wall
friction acts on total stress.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from analytical import stope as arching
from analytical._values import FINITE, NOT_NEGATIVE, POSITIVE, Rule, Values, faded_length, plain, ratio, require

__all__ = [
    "Retention",
    "Stage",
    "decay_rate",
    "effective_stress",
    "fill_height",
    "pore_pressure",
    "total_stress",
    "water_table_depth",
]


@dataclass(frozen=True, kw_only=True)
class Stage:
    """One pour and the rest after it.

    Attributes:
        height: of the fill above the floor when the pour stops.
        rate: at which the fill rises, in m/s.
        rest: before the next pour, in s.
    """

    height: Values
    rate: Values
    rest: Values = 0.0

    def __post_init__(self) -> None:
        POSITIVE.on(self, "height", "rate")
        NOT_NEGATIVE.on(self, "rest")


@dataclass(frozen=True, kw_only=True)
class Retention:
    """How the fill holds water. The defaults are the paper's means for cemented paste.

    Attributes:
        air_entry_pressure: the suction at which air enters, P_e; positive.
        alpha: van Genuchten's α, in 1/m; None for γ_w / P_e.
        exponent: van Genuchten's m.
        bishop_exponent: R, in χ = (suction / P_e)^R.
        water_unit_weight: γ_w.
    """

    air_entry_pressure: Values = 200.0
    alpha: Values | None = None
    exponent: Values = 0.44
    bishop_exponent: Values = -0.55
    water_unit_weight: Values = 9.81

    def __post_init__(self) -> None:
        POSITIVE.on(self, "air_entry_pressure", "alpha", "water_unit_weight")
        Rule("between 0 and 1", lambda x: (x > 0) & (x < 1)).on(self, "exponent")
        Rule("over -1 and at most 0", lambda x: (x > -1) & (x <= 0)).on(self, "bishop_exponent")

    @property
    def effective_alpha(self) -> Values:
        """α in 1/m, as given or from the air-entry pressure: Liu et al. 2020, section 3.2."""
        return self.water_unit_weight / self.air_entry_pressure if self.alpha is None else self.alpha


_PASTE = Retention()


def decay_rate(
    *, fill_conductivity: Values, barricade_area: Values, barricade_thickness: Values, stope_area: Values
) -> Values:
    """λ, in 1/s: the share of the saturated thickness that drains in a second. Liu et al. 2020, eqs. 5 and 8.

    Conductivity is in m/s, and areas in m². The paper's v_f K_b is the fill's conductivity, since it defines v_f as
    their ratio; to vary K_b at a fixed v_f, as its Fig. 4 does, pass that product.
    """
    outflow = NOT_NEGATIVE("fill_conductivity", fill_conductivity) * POSITIVE("barricade_area", barricade_area)
    return plain(outflow / POSITIVE("barricade_thickness", barricade_thickness) / POSITIVE("stope_area", stope_area))


def _pours(stages: Sequence[Stage], time: Values) -> list[tuple[Any, Any, Any]]:
    """Each stage's rate, how long it has poured by `time`, and how long ago it last did."""
    require(len(stages) > 0, "stages must hold at least one pour")
    elapsed = NOT_NEGATIVE("time", time)
    level = np.asarray(0.0)
    pours = []
    for stage in stages:
        require(stage.height > level, "each stage's height must be above the one before")
        duration = (stage.height - level) / stage.rate
        pours.append((stage.rate, np.clip(elapsed, 0, duration), np.maximum(elapsed - duration, 0)))
        elapsed = elapsed - duration - stage.rest
        level = np.asarray(stage.height)
    return pours


def fill_height(stages: Sequence[Stage], time: Values) -> Values:
    """The fill's height in m, `time` seconds after the first pour began: Liu et al. 2020, eq. 7."""
    return plain(sum(rate * poured for rate, poured, _ in _pours(stages, time)))


def water_table_depth(stages: Sequence[Stage], decay_rate: Values, time: Values, *, as_printed: bool = False) -> Values:
    """The water table's depth below the fill's surface, in m: Liu et al. 2020, eqs. 4 to 6, integrated over the pour.

    `as_printed` gives eq. 8, which drains all of the fill from time zero and so understates the pore pressure. For
    validity see the module.
    """
    decay = NOT_NEGATIVE("decay_rate", decay_rate)
    height = fill_height(stages, time)
    if as_printed:
        return plain(height * -np.expm1(-decay * time))
    wet = sum(rate * faded_length(decay, poured) * np.exp(-decay * ago) for rate, poured, ago in _pours(stages, time))
    return plain(np.maximum(height - wet, 0))


def pore_pressure(
    depth: Values, water_table_depth: Values, retention: Retention = _PASTE, *, as_printed: bool = False
) -> Values:
    """The pore pressure at a depth in m, negative above the water table: Liu et al. 2020, eqs. 10 and 11.

    It is -inf at a drained surface. `as_printed` takes eq. 10's metres of head for kPa. For validity see the module.
    """
    y = NOT_NEGATIVE("depth", depth)
    table = NOT_NEGATIVE("water_table_depth", water_table_depth)
    m = retention.exponent
    weight = retention.water_unit_weight
    with np.errstate(over="ignore"):
        head = (np.maximum(ratio(table, y), 1) ** (1 / m) - 1) ** (1 - m) / retention.effective_alpha
    return plain(np.where(y >= table, weight * (y - table), -head * (1.0 if as_printed else weight)))


def total_stress(
    stope: arching.Stope,
    depth: Values,
    water_table_depth: Values,
    *,
    unsaturated_unit_weight: Values,
    as_printed: bool = False,
) -> Values:
    """The total vertical stress with arching, at a depth in m: Liu et al. 2020, eqs. 23 and 31.

    The stope's unit weight is the saturated one. The load on the water table goes on arching below it; `as_printed`
    carries it down whole. For validity see the module.
    """
    y = stope._depth("depth", depth)
    table = NOT_NEGATIVE("water_table_depth", water_table_depth)
    drained = replace(stope, unit_weight=POSITIVE("unsaturated_unit_weight", unsaturated_unit_weight))
    on_table = arching.marston(drained, np.minimum(y, table)).vertical
    below = np.maximum(y - table, 0)
    if as_printed:
        return plain(on_table + arching.marston(stope, below).vertical)
    return arching.marston(stope, below, surcharge=on_table).vertical


def effective_stress(
    total_stress: Values, pore_pressure: Values, retention: Retention = _PASTE, *, as_printed: bool = False
) -> Values:
    """Bishop's effective stress, in kPa: Liu et al. 2020, eqs. 1 to 3 and 11.

    χ is 1 up to the air-entry suction; `as_printed` lets it exceed 1 there. It is negative where the model's pore
    pressure exceeds its total stress. For validity see the module.
    """
    suction = -np.asarray(pore_pressure, dtype=float)
    entry = retention.air_entry_pressure
    unsaturated = entry * (np.maximum(suction, 0) / entry) ** (1 + retention.bishop_exponent)
    from_water = np.where(suction > (0 if as_printed else entry), unsaturated, suction)
    return plain(FINITE("total_stress", total_stress) + from_water)
