"""The water table and the effective stress in paste fill that drains through its barricade.

Source: N. Liu, L. Cui & Y. Wang (2020), Analytical assessment of internal stress in cemented paste backfill. Units
are m, kPa, kN/m³, degrees and seconds, with compression positive. Any number may be an array.

It is a rough model: the water table falls in proportion to the head on the barricade, pressure below it is
hydrostatic, and saturation above it is linear in depth. There is no excess pore pressure and no hydration. Wall
friction acts on total stress.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from analytical._values import FINITE, NOT_NEGATIVE, POSITIVE, Rule, Values, faded_length, plain, ratio, require
from analytical.stope import Stope, marston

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
        height: of the fill above the floor when the pour stops, in m.
        rate: at which the fill rises, in m/s.
        rest: before the next pour, in s.
    """

    height: Values
    rate: Values
    rest: Values = 0.0

    def __post_init__(self) -> None:
        POSITIVE.check_fields(self, "height", "rate")
        NOT_NEGATIVE.check_fields(self, "rest")


@dataclass(frozen=True, kw_only=True)
class Retention:
    """How the fill holds water. The defaults are the paper's means for cemented paste.

    Attributes:
        air_entry_pressure: the suction at which air enters, P_e; in kPa, and positive.
        alpha: van Genuchten's α, in 1/m; None for γ_w / P_e.
        exponent: van Genuchten's m.
        bishop_exponent: R, in χ = (suction / P_e)^R.
        water_unit_weight: γ_w, in kN/m³.
    """

    air_entry_pressure: Values = 200.0
    alpha: Values | None = None
    exponent: Values = 0.44
    bishop_exponent: Values = -0.55
    water_unit_weight: Values = 9.81

    def __post_init__(self) -> None:
        POSITIVE.check_fields(self, "air_entry_pressure", "alpha", "water_unit_weight")
        Rule("between 0 and 1", lambda x: (x > 0) & (x < 1)).check_fields(self, "exponent")
        Rule("over -1 and at most 0", lambda x: (x > -1) & (x <= 0)).check_fields(self, "bishop_exponent")

    @property
    def effective_alpha(self) -> Values:
        """α in 1/m, as given or from the air-entry pressure: Liu et al. 2020, section 3.2."""
        return self.water_unit_weight / self.air_entry_pressure if self.alpha is None else self.alpha


_PASTE = Retention()


def decay_rate(
    *, fill_conductivity: Values, barricade_area: Values, barricade_thickness: Values, stope_area: Values
) -> Values:
    """The share of the saturated thickness that drains in a second: Liu et al. 2020, eqs. 5 and 8.

    Valid where water leaves through the barricade alone. The paper's v_f K_b is the fill's conductivity, since it
    defines v_f as their ratio; to vary K_b at a fixed v_f, as its Fig. 4 does, pass that product.

    Args:
        fill_conductivity: in m/s.
        barricade_area: of its face, in m².
        barricade_thickness: in m.
        stope_area: in plan, in m².

    Returns:
        λ, in 1/s.
    """
    outflow = NOT_NEGATIVE("fill_conductivity", fill_conductivity) * POSITIVE("barricade_area", barricade_area)
    conductance = outflow / POSITIVE("barricade_thickness", barricade_thickness)
    return plain(conductance / POSITIVE("stope_area", stope_area))


class _Progress(NamedTuple):
    """A stage's rate in m/s; and at some time, the seconds that it has poured, and the seconds since it stopped."""

    rate: Values
    poured: Values
    since_stop: Values


def _progress(stages: Sequence[Stage], time: Values) -> list[_Progress]:
    require(len(stages) > 0, "stages must hold at least one pour")
    elapsed = NOT_NEGATIVE("time", time)
    level = np.asarray(0.0)
    progress = []
    for stage in stages:
        require(stage.height > level, "each stage's height must be above the one before")
        duration = (stage.height - level) / stage.rate
        progress.append(_Progress(stage.rate, np.clip(elapsed, 0, duration), np.maximum(elapsed - duration, 0)))
        elapsed = elapsed - duration - stage.rest
        level = np.asarray(stage.height)
    return progress


def fill_height(stages: Sequence[Stage], time: Values) -> Values:
    """The fill's height during a staged pour: Liu et al. 2020, eq. 7.

    Valid for fill that does not settle.

    Args:
        stages: the pours, in order.
        time: since the first pour began, in s.

    Returns:
        The height above the floor, in m.
    """
    return plain(sum(stage.rate * stage.poured for stage in _progress(stages, time)))


def water_table_depth(stages: Sequence[Stage], decay_rate: Values, time: Values, *, as_printed: bool = False) -> Values:
    """The water table during a staged pour: Liu et al. 2020, eqs. 4 to 6, integrated over the pour.

    Valid for paste with no excess pore pressure and no hydration; the module gives the model's other assumptions.

    Args:
        stages: the pours, in order.
        decay_rate: λ, in 1/s.
        time: since the first pour began, in s.
        as_printed: give eq. 8, which drains all of the fill from time zero and so understates the pore pressure.

    Returns:
        Its depth below the fill's surface, in m.
    """
    decay = NOT_NEGATIVE("decay_rate", decay_rate)
    height = fill_height(stages, time)
    if as_printed:
        return plain(height * -np.expm1(-decay * time))
    saturated_thickness: Values = 0.0
    for stage in _progress(stages, time):
        at_stop = stage.rate * faded_length(decay, stage.poured)
        saturated_thickness = saturated_thickness + at_stop * np.exp(-decay * stage.since_stop)
    return plain(np.maximum(height - saturated_thickness, 0))


def pore_pressure(
    depth: Values, water_table_depth: Values, retention: Retention = _PASTE, *, as_printed: bool = False
) -> Values:
    """The pore pressure above and below the water table: Liu et al. 2020, eqs. 10 and 11.

    Valid for paste with no excess pore pressure and no hydration; the module gives the model's other assumptions.

    Args:
        depth: below the fill's surface, in m.
        water_table_depth: below the fill's surface, in m.
        retention: how the fill holds water; by default, cemented paste's means.
        as_printed: take eq. 10's metres of head for kPa.

    Returns:
        The pressure in kPa. It is negative above the water table, and -inf at a drained surface.
    """
    depth = NOT_NEGATIVE("depth", depth)
    table = NOT_NEGATIVE("water_table_depth", water_table_depth)
    exponent = retention.exponent
    weight = retention.water_unit_weight
    with np.errstate(over="ignore"):
        inverse_saturation = np.maximum(ratio(table, depth), 1)
        suction_head = (inverse_saturation ** (1 / exponent) - 1) ** (1 - exponent) / retention.effective_alpha
    suction = suction_head if as_printed else suction_head * weight
    hydrostatic = weight * (depth - table)
    return plain(np.where(depth >= table, hydrostatic, -suction))


def total_stress(
    stope: Stope,
    depth: Values,
    water_table_depth: Values,
    *,
    unsaturated_unit_weight: Values,
    as_printed: bool = False,
) -> Values:
    """The total vertical stress with arching: Liu et al. 2020, eqs. 23 and 31.

    Valid for paste with no excess pore pressure and no hydration; the module gives the model's other assumptions.

    Args:
        stope: its size and its fill, whose unit weight is the saturated one.
        depth: below the fill's surface, in m; at most the stope's height.
        water_table_depth: below the fill's surface, in m.
        unsaturated_unit_weight: of the fill above the water table, in kN/m³.
        as_printed: carry the load on the water table down whole. Otherwise it goes on arching.

    Returns:
        The stress in kPa.
    """
    depth = stope._within_height("depth", depth)
    table = NOT_NEGATIVE("water_table_depth", water_table_depth)
    drained = replace(stope, unit_weight=POSITIVE("unsaturated_unit_weight", unsaturated_unit_weight))
    on_table = marston(drained, np.minimum(depth, table)).vertical
    below_table = np.maximum(depth - table, 0)
    if as_printed:
        return plain(on_table + marston(stope, below_table).vertical)
    return marston(stope, below_table, surcharge=on_table).vertical


def effective_stress(
    total_stress: Values, pore_pressure: Values, retention: Retention = _PASTE, *, as_printed: bool = False
) -> Values:
    """Bishop's effective stress: Liu et al. 2020, eqs. 1 to 3 and 11.

    Valid for paste with no excess pore pressure and no hydration; the module gives the model's other assumptions.

    Args:
        total_stress: in kPa.
        pore_pressure: in kPa; negative for suction.
        retention: how the fill holds water; by default, cemented paste's means.
        as_printed: let χ exceed 1 under the air-entry suction. Otherwise it is 1 there.

    Returns:
        The stress in kPa; negative where the model's pore pressure exceeds its total stress.
    """
    suction = -np.asarray(pore_pressure, dtype=float)
    air_entry = retention.air_entry_pressure
    chi_times_suction = air_entry * (np.maximum(suction, 0) / air_entry) ** (1 + retention.bishop_exponent)
    unsaturated = suction > (0 if as_printed else air_entry)
    from_water = np.where(unsaturated, chi_times_suction, suction)
    return plain(FINITE("total_stress", total_stress) + from_water)
