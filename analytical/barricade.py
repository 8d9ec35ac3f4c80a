"""Limit equilibrium of a trapezoidal waste rock barricade.

Source: Y. Zhai (2021), Design of barricades made of waste rocks for backfilled stopes, PhD thesis,
Polytechnique Montréal, chapter 6. Units are m, kPa, kN/m³ and degrees. Any number may be an array.

The equations take drained, cohesionless waste rock, fill that reaches the crest, and no help from the
roof. The thesis checked them against FLAC3D for heights of 3 to 7 m, widths of 3 to 200 m, slopes of
34 to 37°, friction angles of 38 to 40° and interface angles from 15°.
"""

from dataclasses import dataclass

import numpy as np

from analytical import _sliding, _wedge
from analytical._roots import first_crossing
from analytical._values import (
    FRICTION,
    NOT_NEGATIVE,
    POSITIVE,
    SLOPE,
    Array,
    Values,
    last_axis,
    plain,
    require,
    shape_of,
    sin,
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

# Along each side of the grids on which the critical wedge is sought, one after another.
_GRID_POINTS = (33, *[9] * 9)


@dataclass(frozen=True, kw_only=True)
class Barricade:
    """A barricade and its load, all but the top length.

    Attributes:
        height: of the barricade and the drift, H_d; in m.
        width: of the drift, L_d; in m.
        upstream_angle: of the loaded slope, α1; in degrees.
        downstream_angle: of the free slope, α2; in degrees.
        unit_weight: of the waste rock, γ_wr; in kN/m³.
        friction_angle: of the waste rock, φ_wr; in degrees.
        interface_angle: of friction against the floor and the walls, δ_wr; in degrees.
        top_pressure: of the fill at the crest, p_t; in kPa.
        base_pressure: of the fill at the floor, p_b; in kPa.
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
        POSITIVE.check_fields(self, "height", "width", "unit_weight")
        NOT_NEGATIVE.check_fields(self, "top_pressure", "base_pressure", "sidewall_coefficient")
        POSITIVE("top_pressure + base_pressure", self.top_pressure + self.base_pressure)
        SLOPE.check_fields(self, "upstream_angle", "downstream_angle")
        FRICTION.check_fields(self, "friction_angle", "interface_angle")


@dataclass(frozen=True, kw_only=True)
class Wedge:
    """A slip plane that enters the upstream slope, dips at `slip_angle`, and leaves the downstream slope.

    Attributes:
        entry_depth: below the crest, h; in m.
        exit_depth: below the crest, h + h1; in m.
        slip_angle: from the horizontal, β; in degrees.
        safety_factor: of the rock above the plane.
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
    """The pressures of fluid fill on a barricade: Zhai 2021, eqs. 6.7 and 6.8.

    Valid for fill with no strength, which reaches the crest.

    Args:
        fill_height: above the floor, in m.
        unit_weight: of the fill, in kN/m³.
        barricade_height: in m.

    Returns:
        The pressures at the crest and at the floor, in kPa.
    """
    weight = POSITIVE("unit_weight", unit_weight)
    fill = POSITIVE("fill_height", fill_height)
    crest = POSITIVE("barricade_height", barricade_height)
    over_crest = NOT_NEGATIVE("fill_height - barricade_height", fill - crest)
    return plain(weight * over_crest), plain(weight * fill)


def global_top_length(barricade: Barricade, safety_factor: Values = 1.0) -> Values:
    """The top length that stops the whole barricade sliding: Zhai 2021, eq. 6.6.

    Valid for drained, cohesionless rock under fill that reaches the crest; the module gives the checked range.

    Args:
        barricade: its shape, rock and load.
        safety_factor: the one to reach.

    Returns:
        The length in m. It is negative where the slopes alone are heavy enough.
    """
    sliding = _sliding.on_floor(barricade, barricade.sidewall_coefficient)
    return plain(sliding.top_length(POSITIVE("safety_factor", safety_factor)))


def global_safety_factor(barricade: Barricade, top_length: Values) -> Values:
    """The safety factor against sliding as a block: Zhai 2021, eq. 6.6, solved for FS.

    Valid for drained, cohesionless rock under fill that reaches the crest; the module gives the checked range.

    Args:
        barricade: its shape, rock and load.
        top_length: of the crest, in m.

    Returns:
        Friction over thrust.
    """
    sliding = _sliding.on_floor(barricade, barricade.sidewall_coefficient)
    return plain(sliding.safety_factor(NOT_NEGATIVE("top_length", top_length)))


def sidewall_force(barricade: Barricade, top_length: Values) -> Values:
    """The normal force on one side wall: Zhai 2021, section F3, eq. E1.

    Valid where the wall's stress is one multiple of the rock's overburden throughout.

    Args:
        barricade: its shape, rock and load.
        top_length: of the crest, in m.

    Returns:
        The force in kN.
    """
    length = NOT_NEGATIVE("top_length", top_length)
    weighted_length = length / 2 + barricade.height * _sliding.spread(barricade) / 6
    overburden = barricade.unit_weight * barricade.height**2 * weighted_length
    return plain(barricade.sidewall_coefficient * overburden)


def wedge_forces(barricade: Barricade, top_length: Values, entry_depth: Values, slip_angle: Values) -> WedgeForces:
    """The terms of one trial wedge: Zhai 2021, eqs. 6.9 to 6.11, 6.28 and 6.29.

    Valid as `wedge_safety_factor` is.

    Args:
        barricade: its shape, rock and load.
        top_length: of the crest, in m.
        entry_depth: below the crest, at which the plane enters the upstream slope; in m.
        slip_angle: of the plane, in degrees; from 0 to under the downstream slope's.

    Returns:
        The wedge's size in m, and the forces on it in kN.
    """
    wedge = _wedge.terms(barricade, *_checked_trial(barricade, top_length, entry_depth, slip_angle))
    return WedgeForces(
        base_length=plain(wedge.base_length),
        drop=plain(wedge.drop),
        weight=plain(wedge.weight),
        sidewall_force=plain(wedge.sidewall_force),
        thrust=plain(wedge.horizontal_thrust / sin(barricade.upstream_angle)),
    )


def wedge_safety_factor(barricade: Barricade, top_length: Values, entry_depth: Values, slip_angle: Values) -> Values:
    """The safety factor of one trial wedge: Zhai 2021, eqs. 6.27 to 6.29.

    Valid for drained, cohesionless rock under fill that reaches the crest; the module gives the checked range.
    As in the thesis, nothing here stops the plane from leaving below the floor; `critical_wedge` does.

    Args:
        barricade: its shape, rock and load.
        top_length: of the crest, in m.
        entry_depth: below the crest, at which the plane enters the upstream slope; in m.
        slip_angle: of the plane, in degrees; from 0 to under the downstream slope's.

    Returns:
        Friction on the plane and the walls, over the force along the plane.
    """
    return plain(_wedge.safety_factor(barricade, *_checked_trial(barricade, top_length, entry_depth, slip_angle)))


def wedge_top_length(
    barricade: Barricade, entry_depth: Values, slip_angle: Values, safety_factor: Values = 1.0
) -> Values:
    """The top length at which one trial wedge has a given safety factor: Zhai 2021, eq. 6.27.

    Valid as `wedge_safety_factor` is.

    Args:
        barricade: its shape, rock and load.
        entry_depth: below the crest, at which the plane enters the upstream slope; in m.
        slip_angle: of the plane, in degrees; from 0 to under the downstream slope's.
        safety_factor: the one to reach.

    Returns:
        The length in m. It is 0 where a pointed crest is enough, and inf where no length is.
    """
    _, depth, dip = _checked_trial(barricade, 0.0, entry_depth, slip_angle)
    target = POSITIVE("safety_factor", safety_factor)

    def excess(length: Array) -> Values:
        return _wedge.safety_factor(barricade, length, depth, dip) - target

    typical_length = np.broadcast_to(barricade.height, shape_of(barricade, depth, dip, target))
    return plain(first_crossing(excess, typical_length))


def _checked_trial(
    barricade: Barricade, top_length: Values, entry_depth: Values, slip_angle: Values
) -> tuple[Array, Array, Values]:
    """The top length, the entry depth, and the slip angle's tangent."""
    angle = NOT_NEGATIVE("slip_angle", slip_angle)
    require(
        angle < barricade.downstream_angle, f"slip_angle must be from 0 to under downstream_angle, not {slip_angle}"
    )
    return NOT_NEGATIVE("top_length", top_length), POSITIVE("entry_depth", entry_depth), tan(angle)


def critical_wedge(barricade: Barricade, top_length: Values, *, as_printed: bool = False) -> Wedge:
    """The wedge with the lowest safety factor, among those inside the barricade: Zhai 2021, eq. 6.27.

    Valid for drained, cohesionless rock under fill that reaches the crest; the module gives the checked range.
    The edges of the range of wedges are searched too, since the least value often lies there.

    Args:
        barricade: its shape, rock and load.
        top_length: of the crest, in m.
        as_printed: let the plane leave below the floor, as the thesis does. Otherwise h + h1 <= H_d.

    Returns:
        The wedge's plane and its safety factor.
    """
    length = last_axis(NOT_NEGATIVE("top_length", top_length))
    shape = shape_of(barricade, top_length)
    widened = with_last_axis(barricade)
    upstream = tan(widened.upstream_angle)
    downstream = tan(widened.downstream_angle)

    # A trial is a point of the unit square: its entry, and its dip or its exit. Each grid closes in on the last's best.
    centre = np.full((2, *shape, 1), 0.5)
    reach = 0.5
    for count in _GRID_POINTS:
        steps = np.linspace(-reach, reach, count)
        offsets = np.stack(np.meshgrid(steps, steps)).reshape(2, *[1] * len(shape), -1)
        trials = (centre + offsets).clip(0, 1)
        # Squares crowd the trials near the crest, where short crests have their wedges.
        entry_depth = widened.height * np.maximum(trials[0] ** 2, 1e-12)
        if as_printed:
            dip = tan(widened.downstream_angle * np.minimum(trials[1], 1 - 1e-9))
        else:
            exit_depth = entry_depth + (widened.height - entry_depth) * trials[1] ** 2
            dip = (exit_depth - entry_depth) / (length + entry_depth / upstream + exit_depth / downstream)
        factors = np.asarray(_wedge.safety_factor(widened, length, entry_depth, dip))
        best = factors.argmin(axis=-1, keepdims=True)
        centre = np.take_along_axis(trials, best[None], axis=-1)
        reach = 3 * reach / (count - 1)
    if as_printed:
        exit_depth = entry_depth + _wedge.terms(widened, length, entry_depth, dip).drop

    def at_best(of_trials: Array) -> Values:
        return plain(np.take_along_axis(of_trials, best, axis=-1)[..., 0])

    return Wedge(
        entry_depth=at_best(entry_depth),
        exit_depth=at_best(exit_depth),
        slip_angle=at_best(np.degrees(np.arctan(dip))),
        safety_factor=at_best(factors),
    )


def local_top_length(barricade: Barricade, safety_factor: Values = 1.0, *, as_printed: bool = False) -> Values:
    """The top length at which `critical_wedge` has a given safety factor: Zhai 2021, eq. 6.27.

    Valid for drained, cohesionless rock under fill that reaches the crest; the module gives the checked range.

    Args:
        barricade: its shape, rock and load.
        safety_factor: the one to reach.
        as_printed: let the plane leave below the floor, as the thesis does.

    Returns:
        The length in m. It is 0 where any length is enough, and inf where none is.
    """
    target = POSITIVE("safety_factor", safety_factor)

    def excess(length: Array) -> Values:
        return critical_wedge(barricade, length, as_printed=as_printed).safety_factor - target

    typical_length = np.broadcast_to(barricade.height, shape_of(barricade, target))
    return plain(first_crossing(excess, typical_length))
