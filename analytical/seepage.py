"""Steady seepage through a homogeneous, isotropic trapezoidal dike on an impervious base.

Source: Zhai 2021, chapter 4. Lengths are in m, angles in degrees, conductivity in m/s and discharge in m³/s over the
whole width. Any number may be an array. No water flows above the free surface, the abutments have no effect, and the
reservoir is no higher than the crest.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from analytical._roots import bisect
from analytical._values import FRACTION, NOT_NEGATIVE, POSITIVE, SLOPE, Values, plain, ratio, require, shape_of, tan

__all__ = ["Dike", "Flow", "ZonedFlow", "calibrated_dupuit", "casagrande", "dupuit", "pavlovsky", "schaffernak"]


@dataclass(frozen=True, kw_only=True)
class Dike:
    """A dike and its water.

    Attributes:
        height: H_d.
        width: across the flow, L_d.
        top_length: of the crest, L_BT; 0 is a pointed crest.
        upstream_angle: α1; 90 is a vertical face.
        downstream_angle: α2.
        conductivity: k.
        upstream_level: above the base, h1.
        downstream_level: above the base, h2.
        base_length: L_BB. It follows from the rest; give it only to repeat a source that rounds it.
    """

    height: Values
    width: Values
    top_length: Values
    upstream_angle: Values
    downstream_angle: Values
    conductivity: Values
    upstream_level: Values
    downstream_level: Values = 0.0
    base_length: Values | None = None

    def __post_init__(self) -> None:
        POSITIVE.on(self, "height", "width", "conductivity", "base_length")
        NOT_NEGATIVE.on(self, "top_length", "upstream_level", "downstream_level")
        SLOPE.on(self, "upstream_angle", "downstream_angle")
        require(np.less_equal(self.upstream_level, self.height), "upstream_level must be at most height")
        require(
            np.less_equal(self.downstream_level, self.upstream_level), "downstream_level must be at most upstream_level"
        )
        require(
            (_path(self) > 1e-9 * self.height) | np.equal(self.upstream_level, self.downstream_level),
            "top_length leaves no dike between the two waterlines",
        )


@dataclass(frozen=True, kw_only=True)
class Flow:
    """The discharge, and the height above the base at which the free surface meets the downstream slope."""

    discharge: Values
    exit_height: Values


@dataclass(frozen=True, kw_only=True)
class ZonedFlow(Flow):
    """A flow, with the free surface's height under the upstream edge of the crest."""

    height_under_crest: Values


def _path(d: Dike, tail_factor: Any = 1.0) -> Any:
    """The level distance between the waterlines: eqs. 4.2 and 4.18."""
    upstream = tan(d.upstream_angle)
    downstream = tan(d.downstream_angle)
    base = d.top_length + d.height / upstream + d.height / downstream if d.base_length is None else d.base_length
    return base - d.upstream_level / upstream - tail_factor * d.downstream_level / downstream


def dupuit(dike: Dike) -> Values:
    """The discharge with level flow lines: Zhai 2021, eq. 4.9.

    It is exact for vertical faces. With sloping ones it rises with the tailwater, which real dikes do not.
    """
    return calibrated_dupuit(dike, path_factor=1.0, area_factor=1.0)


def calibrated_dupuit(dike: Dike, *, path_factor: Values = 0.8, area_factor: Values = 0.6) -> Values:
    """The discharge by the thesis's own method: Zhai 2021, eq. 4.20, with C_L and C_A as the two factors.

    They were fitted to FLAC3D on a dike with slopes of 21.8° and 26.6°, and checked for slopes up to 37° and 45°, and
    reservoirs from 40% of the height. A small false rise with the tailwater remains.
    """
    depth = dike.upstream_level + FRACTION("area_factor", area_factor) * dike.downstream_level
    gradient = ratio(dike.upstream_level - dike.downstream_level, _path(dike, FRACTION("path_factor", path_factor)), 0)
    return plain(dike.conductivity * dike.width * depth / 2 * gradient)


def _beyond_slope(d: Dike, path: Any) -> Any:
    require(np.equal(d.downstream_level, 0), "downstream_level must be 0 for this method")
    slope_run = d.upstream_level / tan(d.downstream_angle)
    require(path >= slope_run * (1 - 1e-9), "base_length is too short for the slopes")
    return np.sqrt(np.maximum(path**2 - slope_run**2, 0))


def schaffernak(dike: Dike) -> Flow:
    """The flow with a seepage face and a gradient dh/dx: Zhai 2021, eqs. 4.3, 4.4 and 4.10. No tailwater."""
    # The printed differences of roots are multiplied out, so that vertical faces stay finite.
    path = _path(dike)
    flow = ratio(dike.upstream_level**2, path + _beyond_slope(dike, path), 0)
    return Flow(
        discharge=plain(dike.conductivity * dike.width * flow), exit_height=plain(flow / tan(dike.downstream_angle))
    )


def casagrande(dike: Dike, *, entry_correction: Values = 0.3) -> Flow:
    """The flow with a seepage face and a gradient dh/ds: Zhai 2021, eqs. 4.5 to 4.7 and 4.11. No tailwater.

    `entry_correction` is the share of the wetted upstream slope that is added to the path. Table 4.2's value needs
    1/3, in place of the 0.3 of eq. 4.7.
    """
    level = dike.upstream_level
    path = _path(dike) + FRACTION("entry_correction", entry_correction) * level / tan(dike.upstream_angle)
    flow = ratio(level**2, np.hypot(level, path) + _beyond_slope(dike, path), 0)
    exit_height = flow / np.sin(np.radians(dike.downstream_angle))
    return Flow(discharge=plain(dike.conductivity * dike.width * flow), exit_height=plain(exit_height))


def pavlovsky(dike: Dike) -> ZonedFlow:
    """The flow that is the same under both slopes and between them: Zhai 2021, eqs. 4.8 and 4.12.

    Its level flow lines understate the discharge under a high reservoir.
    """
    d = dike
    upstream = tan(dike.upstream_angle)
    downstream = tan(dike.downstream_angle)
    fall = np.maximum(d.upstream_level - d.downstream_level, 1e-100)

    def zones(log_share: Any) -> tuple[Any, Any, Any]:
        face = fall * np.exp(log_share)
        leaving = d.downstream_level + face
        flow = face * downstream * (1 + np.log(leaving / face))
        middle_length = d.top_length + np.maximum(d.height - leaving, 0) / downstream
        return flow, leaving, np.sqrt(leaving**2 + 2 * flow * middle_length)

    def excess(log_share: Any) -> Any:
        flow, _, under_crest = zones(log_share)
        level = np.minimum(under_crest, d.upstream_level)
        entering = (d.upstream_level - level) * upstream * -np.log1p(-np.minimum(level / d.height, 1 - 1e-15))
        return flow - entering

    # The seepage face is sought by its logarithm, since it shrinks to nothing on a vertical slope.
    flow, leaving, under_crest = zones(bisect(excess, np.full(shape_of(d), -120.0), 0.0))
    flows = np.greater(d.upstream_level, d.downstream_level)
    return ZonedFlow(
        discharge=plain(d.conductivity * d.width * flow * flows),
        exit_height=plain(np.where(flows, leaving, d.downstream_level)),
        height_under_crest=plain(np.minimum(under_crest, d.upstream_level)),
    )
