"""Limit equilibrium of a trapezoidal waste rock barricade.

Source: Y. Zhai (2021), Design of barricades made of waste rocks for backfilled stopes, PhD thesis,
Polytechnique Montréal, chapter 6. Units are m, kPa, kN/m³ and degrees. Any number may be an array.

The equations take drained, cohesionless waste rock, fill that reaches the crest, and no help from the
roof. The thesis checked them against FLAC3D for heights of 3 to 7 m, widths of 3 to 200 m, slopes of
34 to 37°, friction angles of 38 to 40° and interface angles from 15°.
"""

from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from analytical._roots import first_crossing

__all__ = [
    "Barricade",
    "Wedge",
    "critical_wedge",
    "global_safety_factor",
    "global_top_length",
    "local_top_length",
    "wedge_safety_factor",
]

type _Values = float | NDArray[np.float64]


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

    height: _Values
    width: _Values
    upstream_angle: _Values
    downstream_angle: _Values
    unit_weight: _Values
    friction_angle: _Values
    interface_angle: _Values
    top_pressure: _Values
    base_pressure: _Values
    sidewall_coefficient: _Values = 1.0

    def __post_init__(self) -> None:
        for name in ("height", "width", "unit_weight"):
            _require_positive(name, getattr(self, name))
        for name in ("top_pressure", "base_pressure", "sidewall_coefficient"):
            _require(name, getattr(self, name), np.greater_equal(getattr(self, name), 0), "zero or more")
        _require_positive("top_pressure + base_pressure", np.add(self.top_pressure, self.base_pressure))
        for name in ("upstream_angle", "downstream_angle"):
            angle = np.asarray(getattr(self, name))
            _require(name, angle, (angle > 0) & (angle <= 90), "over 0 and at most 90 degrees")
        for name in ("friction_angle", "interface_angle"):
            angle = np.asarray(getattr(self, name))
            _require(name, angle, (angle > 0) & (angle < 90), "between 0 and 90 degrees")


@dataclass(frozen=True, kw_only=True)
class Wedge:
    """A slip plane that enters the upstream slope, dips at `slip_angle`, and leaves the downstream slope.

    Depths are below the crest: `entry_depth` is the thesis's h, and `exit_depth` its h + h1.
    """

    entry_depth: _Values
    exit_depth: _Values
    slip_angle: _Values
    safety_factor: _Values


def global_top_length(barricade: Barricade, safety_factor: _Values = 1.0) -> _Values:
    """The top length, in m, that stops the whole barricade sliding: Zhai 2021, eq. 6.6.

    It is negative where the slopes alone are heavy enough. For validity see the module.
    """
    _require_positive("safety_factor", safety_factor)
    mean_pressure, fixed, per_length = _sliding_terms(barricade)
    return _plain((mean_pressure * safety_factor / _tan(barricade.interface_angle) - fixed) / per_length)


def global_safety_factor(barricade: Barricade, top_length: _Values) -> _Values:
    """Friction over thrust for sliding as a block: Zhai 2021, eq. 6.6, solved for FS.

    `top_length` is in m. For validity see the module.
    """
    _require_length(top_length)
    mean_pressure, fixed, per_length = _sliding_terms(barricade)
    return _plain((fixed + per_length * top_length) * _tan(barricade.interface_angle) / mean_pressure)


def _sliding_terms(b: Barricade) -> tuple[Any, Any, Any]:
    """The mean pressure, and the normal force on floor and walls per drift section: fixed, and per top length."""
    mean_pressure = np.add(b.top_pressure, b.base_pressure) / 2
    walls = np.multiply(b.sidewall_coefficient, b.height) / b.width
    slopes = b.height * (1 / _tan(b.upstream_angle) + 1 / _tan(b.downstream_angle))
    fixed = mean_pressure / _tan(b.upstream_angle) + b.unit_weight * slopes * (1 / 2 + walls / 3)
    return mean_pressure, fixed, b.unit_weight * (1 + walls)


def wedge_safety_factor(
    barricade: Barricade, top_length: _Values, entry_depth: _Values, slip_angle: _Values
) -> _Values:
    """The safety factor of one trial wedge: Zhai 2021, eqs. 6.27 to 6.29.

    Lengths are in m, and `slip_angle` in degrees, under the downstream slope's. As in the thesis, nothing
    here stops the plane from leaving below the floor; `critical_wedge` does. For validity see the module.
    """
    _require_length(top_length)
    _require_positive("entry_depth", entry_depth)
    dip = np.asarray(slip_angle)
    _require("slip_angle", dip, (dip >= 0) & (dip < barricade.downstream_angle), "from 0 to under downstream_angle")
    return _plain(_wedge_factor(barricade, top_length, entry_depth, _tan(dip)))


def _wedge_factor(b: Barricade, length: Any, depth: Any, dip: Any) -> Any:
    """Eq. 6.27 with `dip` for tan β, and every force divided by cos β."""
    upstream, downstream = _tan(b.upstream_angle), _tan(b.downstream_angle)
    base = length + depth * (1 / upstream + 1 / downstream)
    drop = base * dip / (1 - dip / downstream)
    weight = b.unit_weight * b.width / 2 * ((length + base) * depth + base * drop)
    thrust = (b.top_pressure + np.subtract(b.base_pressure, b.top_pressure) * depth / (2 * b.height)) * depth * b.width
    near = depth * (1 + dip / upstream)
    far = near + length * dip
    moment = far * far * far / (downstream - dip) + near * near * (depth / upstream + 3 * length)
    walls = b.sidewall_coefficient * b.unit_weight / 3 * (moment + length * length * dip * (far + 2 * near))
    downward = weight + thrust / upstream
    friction = (downward - thrust * dip) * _tan(b.friction_angle) + walls * _tan(b.interface_angle) * np.sqrt(
        1 + dip * dip
    )
    return friction / (downward * dip + thrust)


def critical_wedge(barricade: Barricade, top_length: _Values) -> Wedge:
    """The wedge with the lowest safety factor by Zhai 2021, eq. 6.27, among those inside the barricade.

    The thesis lets the plane leave below the floor; here h + h1 <= H_d. The edges of that range are
    searched too, since the least value often lies there. Lengths are in m. For validity see the module.
    """
    _require_length(top_length)
    shape = _shape(barricade, top_length)
    # A last axis holds the trial wedges.
    b = replace(barricade, **{f.name: np.asarray(getattr(barricade, f.name))[..., None] for f in fields(barricade)})
    length = np.asarray(top_length)[..., None]
    upstream, downstream = _tan(b.upstream_angle), _tan(b.downstream_angle)

    centre, reach = np.full((2, *shape, 1), 0.5), 0.5
    for count in (33, *[9] * 9):
        offsets = np.stack(np.meshgrid(*[np.linspace(-reach, reach, count)] * 2)).reshape(2, *[1] * len(shape), -1)
        trials = (centre + offsets).clip(0, 1)
        # Squares crowd the trials near the crest, where short crests have their wedges.
        entry = b.height * np.maximum(trials[0] ** 2, 1e-12)
        leaving = entry + (b.height - entry) * trials[1] ** 2
        dip = (leaving - entry) / (length + entry / upstream + leaving / downstream)
        factors = _wedge_factor(b, length, entry, dip)
        best = factors.argmin(axis=-1, keepdims=True)
        centre, reach = np.take_along_axis(trials, best[None], axis=-1), 3 * reach / (count - 1)

    def at_best(values: Any) -> _Values:
        return _plain(np.take_along_axis(values, best, axis=-1)[..., 0])

    return Wedge(
        entry_depth=at_best(entry),
        exit_depth=at_best(leaving),
        slip_angle=at_best(np.degrees(np.arctan(dip))),
        safety_factor=at_best(factors),
    )


def local_top_length(barricade: Barricade, safety_factor: _Values = 1.0) -> _Values:
    """The top length, in m, at which `critical_wedge` has the given safety factor: Zhai 2021, eq. 6.27.

    It is 0 where any length does, and inf where none does. For validity see the module.
    """
    _require_positive("safety_factor", safety_factor)
    scale = np.broadcast_to(np.asarray(barricade.height, dtype=float), _shape(barricade, safety_factor))
    return _plain(
        first_crossing(lambda x: np.asarray(critical_wedge(barricade, x).safety_factor - safety_factor), scale)
    )


def _shape(barricade: Barricade, other: _Values) -> tuple[int, ...]:
    return np.broadcast_shapes(np.shape(other), *(np.shape(getattr(barricade, f.name)) for f in fields(barricade)))


def _tan(degrees: _Values) -> Any:
    return np.tan(np.radians(degrees))


def _plain(values: Any) -> _Values:
    return float(values) if np.ndim(values) == 0 else np.asarray(values)


def _require(name: str, values: Any, holds: Any, rule: str) -> None:
    if not np.all(holds & np.isfinite(values)):
        raise ValueError(f"{name} must be {rule}, not {values}")


def _require_positive(name: str, values: Any) -> None:
    _require(name, values, np.greater(values, 0), "positive")


def _require_length(top_length: _Values) -> None:
    _require("top_length", top_length, np.greater_equal(top_length, 0), "zero or more")
