"""Steady seepage through a homogeneous, isotropic trapezoidal dike on an impervious base.

Source: Zhai 2021, chapter 4. Lengths are in m, angles in degrees, conductivity in m/s and discharge in m³/s over the
whole width. Any number may be an array. No water flows above the free surface, the abutments have no effect, and the
reservoir is no higher than the crest.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from analytical._roots import bisect
from analytical._values import (
    FRACTION,
    NOT_NEGATIVE,
    POSITIVE,
    SLOPE,
    Values,
    plain,
    ratio,
    require,
    shape_of,
    sin,
    tan,
)

__all__ = ["Dike", "Flow", "ZonedFlow", "calibrated_dupuit", "casagrande", "dupuit", "pavlovsky", "schaffernak"]


@dataclass(frozen=True, kw_only=True)
class Dike:
    """A dike and its water.

    Attributes:
        height: H_d, in m.
        width: across the flow, L_d; in m.
        top_length: of the crest, L_BT, in m; 0 is a pointed crest.
        upstream_angle: α1, in degrees; 90 is a vertical face.
        downstream_angle: α2, in degrees.
        conductivity: k, in m/s.
        upstream_level: above the base, h1; in m.
        downstream_level: above the base, h2; in m.
        base_length: L_BB, in m. It follows from the rest; give it only to repeat a source that rounds it.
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
        POSITIVE.check_fields(self, "height", "width", "conductivity", "base_length")
        NOT_NEGATIVE.check_fields(self, "top_length", "upstream_level", "downstream_level")
        SLOPE.check_fields(self, "upstream_angle", "downstream_angle")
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
    """The discharge in m³/s, and the height in m at which the free surface meets the downstream slope."""

    discharge: Values
    exit_height: Values


@dataclass(frozen=True, kw_only=True)
class ZonedFlow(Flow):
    """A flow, with the free surface's height in m under the upstream edge of the crest."""

    height_under_crest: Values


def _path(dike: Dike, tailwater_factor: Values = 1.0) -> Values:
    """The level distance between the waterlines, in m: eqs. 4.2 and 4.18."""
    upstream = tan(dike.upstream_angle)
    downstream = tan(dike.downstream_angle)
    base_length = dike.base_length
    if base_length is None:
        base_length = dike.top_length + dike.height / upstream + dike.height / downstream
    return base_length - dike.upstream_level / upstream - tailwater_factor * dike.downstream_level / downstream


def dupuit(dike: Dike) -> Values:
    """The discharge with level flow lines: Zhai 2021, eq. 4.9.

    It is exact for vertical faces. With sloping ones it rises with the tailwater, which real dikes do not.

    Args:
        dike: its shape, its conductivity and its water levels.

    Returns:
        The discharge in m³/s, over the whole width.
    """
    return calibrated_dupuit(dike, path_factor=1.0, area_factor=1.0)


def calibrated_dupuit(dike: Dike, *, path_factor: Values = 0.8, area_factor: Values = 0.6) -> Values:
    """The discharge by the thesis's own method: Zhai 2021, eq. 4.20.

    The factors were fitted to FLAC3D on a dike with slopes of 21.8° and 26.6°, and checked for slopes up to 37° and
    45°, and reservoirs from 40% of the height. A small false rise with the tailwater remains.

    Args:
        dike: its shape, its conductivity and its water levels.
        path_factor: C_L, on the tailwater in the length of the path; from 0 to 1.
        area_factor: C_A, on the tailwater in the area of flow; from 0 to 1.

    Returns:
        The discharge in m³/s, over the whole width.
    """
    mean_depth = (dike.upstream_level + FRACTION("area_factor", area_factor) * dike.downstream_level) / 2
    path = _path(dike, FRACTION("path_factor", path_factor))
    gradient = ratio(dike.upstream_level - dike.downstream_level, path, 0)
    return plain(dike.conductivity * dike.width * mean_depth * gradient)


def _shared_root(dike: Dike, path: Values) -> Values:
    """The root sqrt(path² - (h1 cot α2)²) of Schaffernak's and Casagrande's methods, in m."""
    require(np.equal(dike.downstream_level, 0), "downstream_level must be 0 for this method")
    slope_run = dike.upstream_level / tan(dike.downstream_angle)
    require(path >= slope_run * (1 - 1e-9), "base_length is too short for the slopes")
    return np.sqrt(np.maximum(path**2 - slope_run**2, 0))


def schaffernak(dike: Dike) -> Flow:
    """The flow with a seepage face and a gradient dh/dx: Zhai 2021, eqs. 4.3, 4.4 and 4.10.

    Valid for a homogeneous dike with no tailwater.

    Args:
        dike: its shape, its conductivity and its water levels.

    Returns:
        The discharge in m³/s, and the exit height in m.
    """
    path = _path(dike)
    # The printed differences of roots are multiplied out, so that vertical faces stay finite.
    unit_flow = ratio(dike.upstream_level**2, path + _shared_root(dike, path), 0)
    exit_height = unit_flow / tan(dike.downstream_angle)
    return Flow(discharge=plain(dike.conductivity * dike.width * unit_flow), exit_height=plain(exit_height))


def casagrande(dike: Dike, *, entry_correction: Values = 0.3) -> Flow:
    """The flow with a seepage face and a gradient dh/ds: Zhai 2021, eqs. 4.5 to 4.7 and 4.11.

    Valid for a homogeneous dike with no tailwater.

    Args:
        dike: its shape, its conductivity and its water levels.
        entry_correction: the share of the wetted upstream slope that is added to the path. Table 4.2's value needs
            1/3, in place of the 0.3 of eq. 4.7.

    Returns:
        The discharge in m³/s, and the exit height in m.
    """
    level = dike.upstream_level
    path = _path(dike) + FRACTION("entry_correction", entry_correction) * level / tan(dike.upstream_angle)
    unit_flow = ratio(level**2, np.hypot(level, path) + _shared_root(dike, path), 0)
    exit_height = unit_flow / sin(dike.downstream_angle)
    return Flow(discharge=plain(dike.conductivity * dike.width * unit_flow), exit_height=plain(exit_height))


class _Zones(NamedTuple):
    """What a trial seepage face implies, in m. `unit_flow` is the discharge over the conductivity and the width."""

    unit_flow: Values
    exit_height: Values
    height_under_crest: Values


def pavlovsky(dike: Dike) -> ZonedFlow:
    """The flow that is the same under both slopes and between them: Zhai 2021, eqs. 4.8 and 4.12.

    Valid for a homogeneous dike. Its level flow lines understate the discharge under a high reservoir.

    Args:
        dike: its shape, its conductivity and its water levels.

    Returns:
        The discharge in m³/s, and the free surface's heights in m.
    """
    upstream = tan(dike.upstream_angle)
    downstream = tan(dike.downstream_angle)
    head_loss = np.maximum(dike.upstream_level - dike.downstream_level, 1e-100)

    def zones_for(log_share: Values) -> _Zones:
        """For a seepage face whose height is exp(`log_share`) of the head loss."""
        face_height = head_loss * np.exp(log_share)
        exit_height = dike.downstream_level + face_height
        unit_flow = face_height * downstream * (1 + np.log(exit_height / face_height))
        middle_length = dike.top_length + np.maximum(dike.height - exit_height, 0) / downstream
        under_crest = np.sqrt(exit_height**2 + 2 * unit_flow * middle_length)
        return _Zones(unit_flow, exit_height, np.minimum(under_crest, dike.upstream_level))

    def excess_outflow(log_share: Values) -> Values:
        trial = zones_for(log_share)
        wetted_share = np.minimum(trial.height_under_crest / dike.height, 1 - 1e-15)
        inflow = (dike.upstream_level - trial.height_under_crest) * upstream * -np.log1p(-wetted_share)
        return trial.unit_flow - inflow

    # The seepage face is sought by its logarithm, since it shrinks to nothing on a vertical slope.
    zones = zones_for(bisect(excess_outflow, np.full(shape_of(dike), -120.0), 0.0))
    flowing = np.greater(dike.upstream_level, dike.downstream_level)
    return ZonedFlow(
        discharge=plain(np.where(flowing, dike.conductivity * dike.width * zones.unit_flow, 0.0)),
        exit_height=plain(np.where(flowing, zones.exit_height, dike.downstream_level)),
        height_under_crest=plain(zones.height_under_crest),
    )
