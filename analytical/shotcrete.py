"""Limit equilibrium of a waste rock barricade with shotcrete on its upper downstream slope.

Source: Zhai 2021, chapter 5. Units are m, kPa, kN/m³ and degrees. Any number may be an array.

The shotcrete is weightless, and helps by its adhesion to the roof and the walls. The side walls are pressed with
Rankine's active coefficient, so the barricade's `sidewall_coefficient` is not used. The calibration was checked
against FLAC3D for fill 9 to 18 m high, drifts 3 to 7 m high and wide, shotcrete 1 to 3 m high, friction angles of 34
to 40° and interface angles of 15 to 40°. Without it, the equations ask for no shotcrete where FLAC3D needs some.
"""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from analytical import _sliding
from analytical._values import (
    FRACTION,
    NOT_NEGATIVE,
    POSITIVE,
    Values,
    last_axis,
    plain,
    ratio,
    require,
    shape_of,
    tan,
    with_last_axis,
)
from analytical.barricade import Barricade
from analytical.earth_pressure import active

__all__ = [
    "ByMode",
    "Shotcrete",
    "critical_angle",
    "critical_plane_depth",
    "required_cohesion",
    "required_length",
    "required_top_length",
    "safety_factor",
]

_C_M = 1.6
_C_G = 3.9
_C_L = 1.56


@dataclass(frozen=True, kw_only=True)
class Shotcrete:
    """A prism of shotcrete, thickest at the roof.

    Attributes:
        height: below the roof, at which it tapers to nothing; H_s.
        top_length: along the roof, L_SL.
        cohesion: c_s.
        adhesion_ratio: its adhesion to the rock over its cohesion, r_i.
    """

    height: Values
    top_length: Values
    cohesion: Values
    adhesion_ratio: Values = 0.5

    def __post_init__(self) -> None:
        POSITIVE.on(self, "height")
        NOT_NEGATIVE.on(self, "top_length", "cohesion")
        FRACTION.on(self, "adhesion_ratio")


@dataclass(frozen=True, kw_only=True)
class ByMode:
    """A result for sliding as a block, for losing the top, and for whichever of the two is worse."""

    global_mode: Values
    local_mode: Values
    governing: Values


@dataclass(frozen=True)
class _Mode:
    """The rock's terms with their calibration, and the bonded area per metre of L_SL over the loaded area."""

    rock: _sliding.Sliding
    bonded: Any


def _modes(b: Barricade, s: Shotcrete, calibrated: bool, plane_depth: Values | None) -> tuple[_Mode, _Mode]:
    require(np.less_equal(s.height, b.height), "the shotcrete's height must be at most the barricade's")
    depth = POSITIVE("plane_depth", s.height if plane_depth is None else plane_depth)
    require(depth <= b.height, "plane_depth must be at most the barricade's height")
    coefficient = active(b.friction_angle)
    whole = _sliding.on_floor(b, coefficient)
    top = _sliding.above(b, depth, b.friction_angle, coefficient)
    if calibrated:
        whole = whole._replace(thrust=_C_M * whole.thrust, from_slopes=_C_G * whole.from_slopes)
        top = top._replace(thrust=_C_L * top.thrust)

    def bonded(down_to: Any) -> Any:
        cut = np.minimum(down_to, s.height)
        return (b.width + cut * (2 - cut / s.height)) / (down_to * b.width)

    return _Mode(whole, bonded(b.height)), _Mode(top, bonded(depth))


def _bond(s: Shotcrete) -> Any:
    return s.top_length * s.cohesion * s.adhesion_ratio


def _bond_needed(mode: _Mode, top_length: Values, target: Values) -> Any:
    """The product L_SL c_s r_i that makes up for what the rock lacks."""
    lacking = POSITIVE("safety_factor", target) - mode.rock.safety_factor(NOT_NEGATIVE("top_length", top_length))
    return lacking * mode.rock.thrust / mode.bonded


def _larger(by_mode: list[Any]) -> ByMode:
    return ByMode(global_mode=plain(by_mode[0]), local_mode=plain(by_mode[1]), governing=plain(np.maximum(*by_mode)))


def _shared_out(needed: Any, given: Any) -> Any:
    return ratio(needed, given, np.where(needed > 0, np.inf, 0.0))


def safety_factor(
    barricade: Barricade,
    shotcrete: Shotcrete,
    top_length: Values,
    *,
    calibrated: bool = True,
    plane_depth: Values | None = None,
) -> ByMode:
    """The safety factors: Zhai 2021, eq. 5.28 if `calibrated`, and otherwise eq. 5.27. The lower one governs.

    `top_length` is the waste rock's, in m. The top slides on a level plane at the foot of the shotcrete, where the
    calibration put it, or at `plane_depth` m below the crest (eqs. 5.23 and 5.25). For validity see the module.
    """
    length = NOT_NEGATIVE("top_length", top_length)
    whole, top = (
        mode.rock.safety_factor(length) + _bond(shotcrete) * mode.bonded / mode.rock.thrust
        for mode in _modes(barricade, shotcrete, calibrated, plane_depth)
    )
    return ByMode(global_mode=plain(whole), local_mode=plain(top), governing=plain(np.minimum(whole, top)))


def required_cohesion(
    barricade: Barricade,
    shotcrete: Shotcrete,
    top_length: Values,
    safety_factor: Values = 1.0,
    *,
    calibrated: bool = True,
    plane_depth: Values | None = None,
) -> ByMode:
    """The shotcrete's cohesion, in kPa, that gives a safety factor: Zhai 2021, eq. 5.29. The larger one governs.

    The shotcrete's own `cohesion` is not used. A result is zero or less where none is needed, and inf where none is
    enough. The other arguments are those of `safety_factor`.
    """
    given = shotcrete.top_length * shotcrete.adhesion_ratio
    modes = _modes(barricade, shotcrete, calibrated, plane_depth)
    return _larger([_shared_out(_bond_needed(mode, top_length, safety_factor), given) for mode in modes])


def required_length(
    barricade: Barricade,
    shotcrete: Shotcrete,
    top_length: Values,
    safety_factor: Values = 1.0,
    *,
    calibrated: bool = True,
    plane_depth: Values | None = None,
) -> ByMode:
    """The shotcrete's length along the roof, in m, that gives a safety factor: Zhai 2021, eq. 5.30.

    The shotcrete's own `top_length` is not used. Otherwise as `required_cohesion`.
    """
    given = shotcrete.cohesion * shotcrete.adhesion_ratio
    modes = _modes(barricade, shotcrete, calibrated, plane_depth)
    return _larger([_shared_out(_bond_needed(mode, top_length, safety_factor), given) for mode in modes])


def required_top_length(
    barricade: Barricade,
    shotcrete: Shotcrete,
    safety_factor: Values = 1.0,
    *,
    calibrated: bool = True,
    plane_depth: Values | None = None,
) -> ByMode:
    """The waste rock's top length, in m, that gives a safety factor: Zhai 2021, eq. 5.31.

    It is negative where none is needed. The other arguments are those of `safety_factor`.
    """
    target = POSITIVE("safety_factor", safety_factor)
    modes = _modes(barricade, shotcrete, calibrated, plane_depth)
    return _larger([m.rock.top_length(target - _bond(shotcrete) * m.bonded / m.rock.thrust) for m in modes])


def critical_plane_depth(
    barricade: Barricade,
    shotcrete: Shotcrete,
    top_length: Values,
    safety_factor: Values = 1.0,
    *,
    calibrated: bool = True,
) -> Values:
    """The depth, in m, of the level plane that needs the most shotcrete: Zhai 2021, eqs. 5.23 and 5.25.

    The thesis takes the foot of the shotcrete, which is close for its own inputs but not for all. Where no plane needs
    shotcrete, this is the crest. The arguments are those of `required_cohesion`.
    """
    b = with_last_axis(barricade)
    s = with_last_axis(shotcrete)
    shape = np.broadcast_shapes(shape_of(barricade, top_length, safety_factor), shape_of(shotcrete))
    centre = np.full((*shape, 1), 0.5)
    reach = 0.5
    for _ in range(5):
        trials = (centre + np.linspace(-reach, reach, 41)).clip(1e-9, 1)
        top = _modes(b, s, calibrated, trials * b.height)[1]
        best = _bond_needed(top, last_axis(top_length), last_axis(safety_factor)).argmax(axis=-1, keepdims=True)
        centre = np.take_along_axis(trials, best, axis=-1)
        reach = reach / 20
    return plain(centre[..., 0] * barricade.height)


def critical_angle(
    barricade: Barricade,
    shotcrete: Shotcrete,
    top_length: Values,
    safety_factor: Values = 1.0,
    *,
    calibrated: bool = True,
    as_printed: bool = False,
) -> Values:
    """The interface angle, in degrees, above which the top needs more shotcrete than sliding does.

    It is 0 where the top always does, and 90 where it never does. `as_printed` gives Zhai 2021, eq. 5.28c or 5.27c
    instead, which is not where the modes cross and can pick the wrong one. The other arguments are those of
    `required_cohesion`.
    """
    b = barricade
    length = NOT_NEGATIVE("top_length", top_length)
    if as_printed:
        return _printed_angle(b, shotcrete, length, *((_C_M, _C_G, _C_L) if calibrated else (1.0, 1.0, 1.0)))

    # Both needs are linear in tan δ, so two angles fix their crossing.
    def gap(angle: float) -> Any:
        whole, top = _modes(replace(b, interface_angle=angle), shotcrete, calibrated, None)
        return _bond_needed(whole, length, safety_factor) - _bond_needed(top, length, safety_factor)

    fall = (gap(15.0) - gap(45.0)) / (1 - tan(15.0))
    when_smooth = gap(45.0) + fall
    tangent = ratio(when_smooth, fall, np.where(when_smooth > 0, np.inf, 0.0))
    return plain(np.degrees(np.arctan(np.maximum(tangent, 0))))


def _printed_angle(b: Barricade, s: Shotcrete, length: Any, c_m: float, c_g: float, c_l: float) -> Values:
    k = active(b.friction_angle)
    tall = b.height
    wide = b.width
    deep = s.height
    top = _sliding.above(b, deep, b.friction_angle, 0.0)
    pressures = b.top_pressure + b.base_pressure
    bond = _bond(s) * (tall * wide + deep * tall - 2 * deep * wide - 2 * deep**2) / (deep * tall * wide)
    holding = top.safety_factor(length) * top.thrust + bond
    crest = length * (2 * wide + 2 * k * tall - k * deep)
    slopes = _sliding.spread(b) * (c_g * (3 * tall * wide + 2 * k * tall**2) + k * deep**2) / 3
    pressing = b.unit_weight * (crest + slopes) / wide + pressures / tan(b.upstream_angle)
    return plain(np.degrees(np.arctan(c_m * pressures * holding / (c_l * top.thrust * pressing))))
