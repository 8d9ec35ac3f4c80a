"""Limit equilibrium of a waste rock barricade with shotcrete on its upper downstream slope.

Source: Zhai 2021, chapter 5. Units are m, kPa, kN/m³ and degrees. Any number may be an array.

The shotcrete is weightless, and helps by its adhesion to the roof and the walls. The side walls are pressed with
Rankine's active coefficient, so the barricade's `sidewall_coefficient` is not used. The calibration was checked
against FLAC3D for fill 9 to 18 m high, drifts 3 to 7 m high and wide, shotcrete 1 to 3 m high, friction angles of 34
to 40° and interface angles of 15 to 40°. Without it, the equations ask for no shotcrete where FLAC3D needs some.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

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


class _Calibration(NamedTuple):
    """The thesis's factors C_M, C_G and C_L."""

    global_thrust: float
    global_slopes: float
    local_thrust: float


_CALIBRATED = _Calibration(global_thrust=1.6, global_slopes=3.9, local_thrust=1.56)
_UNCALIBRATED = _Calibration(global_thrust=1.0, global_slopes=1.0, local_thrust=1.0)


@dataclass(frozen=True, kw_only=True)
class Shotcrete:
    """A prism of shotcrete, thickest at the roof.

    Attributes:
        height: below the roof, at which it tapers to nothing, H_s; in m.
        top_length: along the roof, L_SL; in m.
        cohesion: c_s, in kPa.
        adhesion_ratio: its adhesion to the rock over its cohesion, r_i.
    """

    height: Values
    top_length: Values
    cohesion: Values
    adhesion_ratio: Values = 0.5

    def __post_init__(self) -> None:
        POSITIVE.check_fields(self, "height")
        NOT_NEGATIVE.check_fields(self, "top_length", "cohesion")
        FRACTION.check_fields(self, "adhesion_ratio")


@dataclass(frozen=True, kw_only=True)
class ByMode:
    """A result for sliding as a block, for losing the top, and for whichever of the two is worse."""

    global_mode: Values
    local_mode: Values
    governing: Values


class _Mode(NamedTuple):
    """The rock's terms with their calibration, and the bonded area per metre of L_SL over the loaded area."""

    rock: _sliding.Sliding
    bonded: Values

    def factor_from_bond(self, shotcrete: Shotcrete) -> Values:
        """What the shotcrete adds to the safety factor."""
        return _bond(shotcrete) * self.bonded / self.rock.thrust

    def bond_needed(self, top_length: Values, safety_factor: Values) -> Values:
        """The product L_SL c_s r_i, in kN/m, that makes up for what the rock lacks."""
        target = POSITIVE("safety_factor", safety_factor)
        lacking = target - self.rock.safety_factor(NOT_NEGATIVE("top_length", top_length))
        return lacking * self.rock.thrust / self.bonded


def _modes(
    barricade: Barricade, shotcrete: Shotcrete, calibrated: bool, plane_depth: Values | None
) -> tuple[_Mode, _Mode]:
    """Sliding as a block, and losing the top."""
    require(np.less_equal(shotcrete.height, barricade.height), "the shotcrete's height must be at most the barricade's")
    depth = POSITIVE("plane_depth", shotcrete.height if plane_depth is None else plane_depth)
    require(depth <= barricade.height, "plane_depth must be at most the barricade's height")
    coefficient = active(barricade.friction_angle)
    whole = _sliding.on_floor(barricade, coefficient)
    top = _sliding.above(barricade, depth, barricade.friction_angle, coefficient)
    if calibrated:
        whole = whole._replace(
            thrust=_CALIBRATED.global_thrust * whole.thrust, from_slopes=_CALIBRATED.global_slopes * whole.from_slopes
        )
        top = top._replace(thrust=_CALIBRATED.local_thrust * top.thrust)

    def bonded(down_to: Values) -> Values:
        bonded_depth = np.minimum(down_to, shotcrete.height)
        on_walls = bonded_depth * (2 - bonded_depth / shotcrete.height)
        return (barricade.width + on_walls) / (down_to * barricade.width)

    return _Mode(whole, bonded(barricade.height)), _Mode(top, bonded(depth))


def _bond(shotcrete: Shotcrete) -> Values:
    """The product L_SL c_s r_i, in kN/m."""
    return shotcrete.top_length * shotcrete.cohesion * shotcrete.adhesion_ratio


def _larger_governs(global_mode: Values, local_mode: Values) -> ByMode:
    governing = np.maximum(global_mode, local_mode)
    return ByMode(global_mode=plain(global_mode), local_mode=plain(local_mode), governing=plain(governing))


def _missing_factor(modes: tuple[_Mode, _Mode], top_length: Values, target: Values, other_factors: Values) -> ByMode:
    """One factor of L_SL c_s r_i for a `target` safety factor, given the other two. If those are zero, none will do."""
    bonds = [mode.bond_needed(top_length, target) for mode in modes]
    return _larger_governs(*(ratio(bond, other_factors, np.where(bond > 0, np.inf, 0.0)) for bond in bonds))


def safety_factor(
    barricade: Barricade,
    shotcrete: Shotcrete,
    top_length: Values,
    *,
    calibrated: bool = True,
    plane_depth: Values | None = None,
) -> ByMode:
    """The safety factors against sliding and against losing the top: Zhai 2021, eq. 5.28.

    Valid for weightless shotcrete that adheres to the roof and the walls; the module gives the calibrated range.

    Args:
        barricade: its shape, rock and load.
        shotcrete: its size and strength.
        top_length: of the waste rock's crest, in m.
        calibrated: apply the thesis's factors C_M, C_G and C_L. Otherwise eq. 5.27.
        plane_depth: of the level plane on which the top slides, in m below the crest (eqs. 5.23 and 5.25); None for
            the foot of the shotcrete, where the calibration put it.

    Returns:
        The factor for each mode, and the lower.
    """
    length = NOT_NEGATIVE("top_length", top_length)
    whole, top = _modes(barricade, shotcrete, calibrated, plane_depth)
    global_factor = whole.rock.safety_factor(length) + whole.factor_from_bond(shotcrete)
    local_factor = top.rock.safety_factor(length) + top.factor_from_bond(shotcrete)
    governing = np.minimum(global_factor, local_factor)
    return ByMode(global_mode=plain(global_factor), local_mode=plain(local_factor), governing=plain(governing))


def required_cohesion(
    barricade: Barricade,
    shotcrete: Shotcrete,
    top_length: Values,
    safety_factor: Values = 1.0,
    *,
    calibrated: bool = True,
    plane_depth: Values | None = None,
) -> ByMode:
    """The shotcrete's cohesion that gives a safety factor: Zhai 2021, eq. 5.29.

    Valid for weightless shotcrete that adheres to the roof and the walls; the module gives the calibrated range.

    Args:
        barricade: its shape, rock and load.
        shotcrete: its size and adhesion ratio. Its own `cohesion` is not used.
        top_length: of the waste rock's crest, in m.
        safety_factor: the one to reach.
        calibrated: apply the thesis's factors C_M, C_G and C_L.
        plane_depth: as in `safety_factor`, in m.

    Returns:
        In kPa, for each mode, and the larger: zero or less where none is needed, inf where none is enough.
    """
    other_factors = shotcrete.top_length * shotcrete.adhesion_ratio
    modes = _modes(barricade, shotcrete, calibrated, plane_depth)
    return _missing_factor(modes, top_length, safety_factor, other_factors)


def required_length(
    barricade: Barricade,
    shotcrete: Shotcrete,
    top_length: Values,
    safety_factor: Values = 1.0,
    *,
    calibrated: bool = True,
    plane_depth: Values | None = None,
) -> ByMode:
    """The shotcrete's length along the roof that gives a safety factor: Zhai 2021, eq. 5.30.

    Valid for weightless shotcrete that adheres to the roof and the walls; the module gives the calibrated range.

    Args:
        barricade: its shape, rock and load.
        shotcrete: its height and strength. Its own `top_length` is not used.
        top_length: of the waste rock's crest, in m.
        safety_factor: the one to reach.
        calibrated: apply the thesis's factors C_M, C_G and C_L.
        plane_depth: as in `safety_factor`, in m.

    Returns:
        In m, for each mode, and the larger: zero or less where none is needed, inf where none is enough.
    """
    other_factors = shotcrete.cohesion * shotcrete.adhesion_ratio
    modes = _modes(barricade, shotcrete, calibrated, plane_depth)
    return _missing_factor(modes, top_length, safety_factor, other_factors)


def required_top_length(
    barricade: Barricade,
    shotcrete: Shotcrete,
    safety_factor: Values = 1.0,
    *,
    calibrated: bool = True,
    plane_depth: Values | None = None,
) -> ByMode:
    """The waste rock's top length that gives a safety factor: Zhai 2021, eq. 5.31.

    Valid for weightless shotcrete that adheres to the roof and the walls; the module gives the calibrated range.

    Args:
        barricade: its shape, rock and load.
        shotcrete: its size and strength.
        safety_factor: the one to reach.
        calibrated: apply the thesis's factors C_M, C_G and C_L.
        plane_depth: as in `safety_factor`, in m.

    Returns:
        In m, for each mode, and the larger: negative where none is needed.
    """
    target = POSITIVE("safety_factor", safety_factor)
    modes = _modes(barricade, shotcrete, calibrated, plane_depth)
    return _larger_governs(*(mode.rock.top_length(target - mode.factor_from_bond(shotcrete)) for mode in modes))


def critical_plane_depth(
    barricade: Barricade,
    shotcrete: Shotcrete,
    top_length: Values,
    safety_factor: Values = 1.0,
    *,
    calibrated: bool = True,
) -> Values:
    """The level plane that needs the most shotcrete: Zhai 2021, eqs. 5.23 and 5.25.

    The thesis takes the foot of the shotcrete, which is close for its own inputs but not for all.
    Valid for weightless shotcrete that adheres to the roof and the walls; the module gives the calibrated range.

    Args:
        barricade: its shape, rock and load.
        shotcrete: its size and strength.
        top_length: of the waste rock's crest, in m.
        safety_factor: the one to reach.
        calibrated: apply the thesis's factors C_M, C_G and C_L.

    Returns:
        Its depth below the crest, in m. Where no plane needs shotcrete, it is the crest.
    """
    widened_barricade = with_last_axis(barricade)
    widened_shotcrete = with_last_axis(shotcrete)
    shape = np.broadcast_shapes(shape_of(barricade, top_length, safety_factor), shape_of(shotcrete))
    # A trial is a share of the height. Each row of trials closes in on the best of the last.
    centre = np.full((*shape, 1), 0.5)
    reach = 0.5
    for _ in range(5):
        trials = (centre + np.linspace(-reach, reach, 41)).clip(1e-9, 1)
        _, top = _modes(widened_barricade, widened_shotcrete, calibrated, trials * widened_barricade.height)
        bonds = top.bond_needed(last_axis(top_length), last_axis(safety_factor))
        best = np.argmax(bonds, axis=-1, keepdims=True)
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
    """The interface angle above which the top needs more shotcrete than sliding does, from Zhai 2021, eq. 5.28.

    Valid for weightless shotcrete that adheres to the roof and the walls; the module gives the calibrated range.

    Args:
        barricade: its shape, rock and load.
        shotcrete: its size and strength.
        top_length: of the waste rock's crest, in m.
        safety_factor: the one to reach.
        calibrated: apply the thesis's factors C_M, C_G and C_L.
        as_printed: give eq. 5.28c or 5.27c, which is not where the modes cross and can pick the wrong one.

    Returns:
        The angle in degrees. It is 0 where the top always needs more, and 90 where it never does.
    """
    length = NOT_NEGATIVE("top_length", top_length)
    if as_printed:
        return _printed_angle(barricade, shotcrete, length, _CALIBRATED if calibrated else _UNCALIBRATED)

    def gap(interface_angle: float) -> Values:
        """How much more bond sliding needs than the top does."""
        whole, top = _modes(replace(barricade, interface_angle=interface_angle), shotcrete, calibrated, None)
        return whole.bond_needed(length, safety_factor) - top.bond_needed(length, safety_factor)

    # Both needs are linear in tan δ, so two angles fix their crossing.
    fall_per_tangent = (gap(15.0) - gap(45.0)) / (1 - tan(15.0))
    when_smooth = gap(45.0) + fall_per_tangent
    tangent = ratio(when_smooth, fall_per_tangent, np.where(when_smooth > 0, np.inf, 0.0))
    return plain(np.degrees(np.arctan(np.maximum(tangent, 0))))


def _printed_angle(barricade: Barricade, shotcrete: Shotcrete, top_length: Values, factors: _Calibration) -> Values:
    """Eqs. 5.27c and 5.28c, in the thesis's symbols."""
    k_a = active(barricade.friction_angle)
    h_d = barricade.height
    l_d = barricade.width
    h_s = shotcrete.height
    top = _sliding.above(barricade, h_s, barricade.friction_angle, 0.0)
    pressures = barricade.top_pressure + barricade.base_pressure
    bond = _bond(shotcrete) * (h_d * l_d + h_s * h_d - 2 * h_s * l_d - 2 * h_s**2) / (h_s * h_d * l_d)
    holding = top.safety_factor(top_length) * top.thrust + bond
    crest = top_length * (2 * l_d + 2 * k_a * h_d - k_a * h_s)
    whole_slopes = factors.global_slopes * (3 * h_d * l_d + 2 * k_a * h_d**2)
    slopes = _sliding.spread(barricade) * (whole_slopes + k_a * h_s**2) / 3
    pressing = barricade.unit_weight * (crest + slopes) / l_d + pressures / tan(barricade.upstream_angle)
    tangent = factors.global_thrust * pressures * holding / (factors.local_thrust * top.thrust * pressing)
    return plain(np.degrees(np.arctan(tangent)))
