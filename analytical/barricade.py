"""Limit equilibrium of a trapezoidal waste rock barricade.

Source: Y. Zhai (2021), Design of barricades made of waste rocks for backfilled stopes, PhD thesis,
Polytechnique Montréal, chapter 6. Units are m, kPa, kN/m³ and degrees. Any number may be an array.

The equations take drained, cohesionless waste rock, fill that reaches the crest, and no help from the
roof. The thesis checked them against FLAC3D for heights of 3 to 7 m, widths of 3 to 200 m, slopes of
34 to 37°, friction angles of 38 to 40° and interface angles from 15°.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from analytical import _sliding
from analytical._roots import first_crossing
from analytical._values import (
    FRICTION,
    NOT_NEGATIVE,
    POSITIVE,
    SLOPE,
    Values,
    last_axis,
    plain,
    require,
    shape_of,
    tan,
    with_last_axis,
)

__all__ = [
    "Barricade",
    "Wedge",
    "WedgeForces",
    "critical_wedge",
    "fill_pressures",
    "global_safety_factor",
    "global_top_length",
    "local_top_length",
    "sidewall_force",
    "wedge_forces",
    "wedge_safety_factor",
    "wedge_top_length",
]


@dataclass(frozen=True, kw_only=True)
class Barricade:
    """A barricade and its load, all but the top length.

    Attributes:
        height: of the barricade and the drift, H_d.
        width: of the drift, L_d.
        upstream_angle: of the loaded slope, α1.
        downstream_angle: of the free slope, α2.
        unit_weight: of the waste rock, γ_wr.
        friction_angle: of the waste rock, φ_wr.
        interface_angle: of friction against the floor and the walls, δ_wr.
        top_pressure: of the fill at the crest, p_t.
        base_pressure: of the fill at the floor, p_b.
        sidewall_coefficient: wall stress over overburden, K. The thesis takes 1.
    """

    height: Values
    width: Values
    upstream_angle: Values
    downstream_angle: Values
    unit_weight: Values
    friction_angle: Values
    interface_angle: Values
    top_pressure: Values
    base_pressure: Values
    sidewall_coefficient: Values = 1.0

    def __post_init__(self) -> None:
        POSITIVE.on(self, "height", "width", "unit_weight")
        NOT_NEGATIVE.on(self, "top_pressure", "base_pressure", "sidewall_coefficient")
        POSITIVE("top_pressure + base_pressure", self.top_pressure + self.base_pressure)
        SLOPE.on(self, "upstream_angle", "downstream_angle")
        FRICTION.on(self, "friction_angle", "interface_angle")


@dataclass(frozen=True, kw_only=True)
class Wedge:
    """A slip plane that enters the upstream slope, dips at `slip_angle`, and leaves the downstream slope.

    Depths are below the crest: `entry_depth` is the thesis's h, and `exit_depth` its h + h1.
    """

    entry_depth: Values
    exit_depth: Values
    slip_angle: Values
    safety_factor: Values


@dataclass(frozen=True, kw_only=True)
class WedgeForces:
    """The size of a trial wedge in m, and the forces on it in kN.

    Attributes:
        base_length: along the drift, at the depth of entry; a.
        drop: of the slip plane from entry to exit, h1.
        weight: of the wedge, b.
        sidewall_force: normal to both walls together, c.
        thrust: of the fill, normal to the upstream slope; P'.
    """

    base_length: Values
    drop: Values
    weight: Values
    sidewall_force: Values
    thrust: Values


def fill_pressures(*, fill_height: Values, unit_weight: Values, barricade_height: Values) -> tuple[Values, Values]:
    """The pressures of fluid fill at the crest and at the floor, in kPa: Zhai 2021, eqs. 6.7 and 6.8.

    Heights are in m and the fill's unit weight in kN/m³. The fill must reach the crest.
    """
    weight = POSITIVE("unit_weight", unit_weight)
    fill = POSITIVE("fill_height", fill_height)
    over_crest = NOT_NEGATIVE("fill_height - barricade_height", fill - POSITIVE("barricade_height", barricade_height))
    return plain(weight * over_crest), plain(weight * fill)


def global_top_length(barricade: Barricade, safety_factor: Values = 1.0) -> Values:
    """The top length, in m, that stops the whole barricade sliding: Zhai 2021, eq. 6.6.

    It is negative where the slopes alone are heavy enough. For validity see the module.
    """
    sliding = _sliding.on_floor(barricade, barricade.sidewall_coefficient)
    return plain(sliding.top_length(POSITIVE("safety_factor", safety_factor)))


def global_safety_factor(barricade: Barricade, top_length: Values) -> Values:
    """Friction over thrust for sliding as a block: Zhai 2021, eq. 6.6, solved for FS.

    `top_length` is in m. For validity see the module.
    """
    sliding = _sliding.on_floor(barricade, barricade.sidewall_coefficient)
    return plain(sliding.safety_factor(NOT_NEGATIVE("top_length", top_length)))


def sidewall_force(barricade: Barricade, top_length: Values) -> Values:
    """The normal force on one side wall, in kN: Zhai 2021, section F3, eq. E1.

    `top_length` is in m. For validity see the module.
    """
    b = barricade
    length = NOT_NEGATIVE("top_length", top_length)
    overburden = b.unit_weight * b.height**2 * (length / 2 + b.height * _sliding.spread(b) / 6)
    return plain(b.sidewall_coefficient * overburden)


def wedge_forces(barricade: Barricade, top_length: Values, entry_depth: Values, slip_angle: Values) -> WedgeForces:
    """The terms of one trial wedge: Zhai 2021, eqs. 6.9 to 6.11, 6.28 and 6.29.

    The arguments and their validity are those of `wedge_safety_factor`.
    """
    base, drop, weight, walls, push = _wedge_terms(barricade, *_trial(barricade, top_length, entry_depth, slip_angle))
    return WedgeForces(
        base_length=plain(base),
        drop=plain(drop),
        weight=plain(weight),
        sidewall_force=plain(walls),
        thrust=plain(push / np.sin(np.radians(barricade.upstream_angle))),
    )


def wedge_safety_factor(barricade: Barricade, top_length: Values, entry_depth: Values, slip_angle: Values) -> Values:
    """The safety factor of one trial wedge: Zhai 2021, eqs. 6.27 to 6.29.

    Lengths are in m, and `slip_angle` in degrees, under the downstream slope's. As in the thesis, nothing
    here stops the plane from leaving below the floor; `critical_wedge` does. For validity see the module.
    """
    return plain(_wedge_factor(barricade, *_trial(barricade, top_length, entry_depth, slip_angle)))


def wedge_top_length(
    barricade: Barricade, entry_depth: Values, slip_angle: Values, safety_factor: Values = 1.0
) -> Values:
    """The top length, in m, at which one trial wedge has the given safety factor: Zhai 2021, eq. 6.27.

    It is 0 where a pointed crest does, and inf where no length does. See `wedge_safety_factor`.
    """
    _, depth, dip = _trial(barricade, 0.0, entry_depth, slip_angle)
    target = POSITIVE("safety_factor", safety_factor)
    scale = np.broadcast_to(barricade.height, shape_of(barricade, depth, dip, target))
    return plain(first_crossing(lambda x: _wedge_factor(barricade, x, depth, dip) - target, scale))


def _trial(b: Barricade, top_length: Values, entry_depth: Values, slip_angle: Values) -> tuple[Any, Any, Any]:
    angle = NOT_NEGATIVE("slip_angle", slip_angle)
    require(angle < b.downstream_angle, f"slip_angle must be from 0 to under downstream_angle, not {slip_angle}")
    return NOT_NEGATIVE("top_length", top_length), POSITIVE("entry_depth", entry_depth), tan(angle)


def _wedge_terms(b: Barricade, length: Any, depth: Any, dip: Any) -> tuple[Any, Any, Any, Any, Any]:
    """The thesis's a, h1, b and c, and the horizontal part of P'. `dip` is tan β."""
    upstream = tan(b.upstream_angle)
    downstream = tan(b.downstream_angle)
    base = length + depth * (1 / upstream + 1 / downstream)
    drop = base * dip / (1 - dip / downstream)
    weight = b.unit_weight * b.width / 2 * ((length + base) * depth + base * drop)
    push = (b.top_pressure + (b.base_pressure - b.top_pressure) * depth / (2 * b.height)) * depth * b.width
    near = depth * (1 + dip / upstream)
    far = near + length * dip
    moment = far * far * far / (downstream - dip) + near * near * (depth / upstream + 3 * length)
    walls = b.sidewall_coefficient * b.unit_weight / 3 * (moment + length * length * dip * (far + 2 * near))
    return base, drop, weight, walls, push


def _wedge_factor(b: Barricade, length: Any, depth: Any, dip: Any) -> Any:
    """Eq. 6.27 with every force divided by cos β."""
    _, _, weight, walls, push = _wedge_terms(b, length, depth, dip)
    downward = weight + push / tan(b.upstream_angle)
    on_walls = walls * tan(b.interface_angle) * np.sqrt(1 + dip * dip)
    return ((downward - push * dip) * tan(b.friction_angle) + on_walls) / (downward * dip + push)


def critical_wedge(barricade: Barricade, top_length: Values, *, as_printed: bool = False) -> Wedge:
    """The wedge with the lowest safety factor by Zhai 2021, eq. 6.27, among those inside the barricade.

    The thesis lets the plane leave below the floor, and so does `as_printed`; otherwise h + h1 <= H_d. The edges
    of the range are searched too, since the least value often lies there. Lengths are in m. For validity see the
    module.
    """
    length = last_axis(NOT_NEGATIVE("top_length", top_length))
    shape = shape_of(barricade, top_length)
    b = with_last_axis(barricade)
    upstream = tan(b.upstream_angle)
    downstream = tan(b.downstream_angle)

    centre = np.full((2, *shape, 1), 0.5)
    reach = 0.5
    for count in (33, *[9] * 9):
        offsets = np.stack(np.meshgrid(*[np.linspace(-reach, reach, count)] * 2)).reshape(2, *[1] * len(shape), -1)
        trials = (centre + offsets).clip(0, 1)
        # Squares crowd the trials near the crest, where short crests have their wedges.
        entry = b.height * np.maximum(trials[0] ** 2, 1e-12)
        if as_printed:
            dip = tan(b.downstream_angle * np.minimum(trials[1], 1 - 1e-9))
        else:
            leaving = entry + (b.height - entry) * trials[1] ** 2
            dip = (leaving - entry) / (length + entry / upstream + leaving / downstream)
        factors = _wedge_factor(b, length, entry, dip)
        best = factors.argmin(axis=-1, keepdims=True)
        centre = np.take_along_axis(trials, best[None], axis=-1)
        reach = 3 * reach / (count - 1)

    def at_best(values: Any) -> Values:
        return plain(np.take_along_axis(values, best, axis=-1)[..., 0])

    return Wedge(
        entry_depth=at_best(entry),
        exit_depth=at_best(entry + _wedge_terms(b, length, entry, dip)[1] if as_printed else leaving),
        slip_angle=at_best(np.degrees(np.arctan(dip))),
        safety_factor=at_best(factors),
    )


def local_top_length(barricade: Barricade, safety_factor: Values = 1.0, *, as_printed: bool = False) -> Values:
    """The top length, in m, at which `critical_wedge` has the given safety factor: Zhai 2021, eq. 6.27.

    It is 0 where any length does, and inf where none does. For validity see the module.
    """
    target = POSITIVE("safety_factor", safety_factor)

    def excess(length: Any) -> Any:
        return np.asarray(critical_wedge(barricade, length, as_printed=as_printed).safety_factor - target)

    return plain(first_crossing(excess, np.broadcast_to(barricade.height, shape_of(barricade, target))))
