"""The statics of a wedge that slides out of a barricade's top: Zhai 2021, eqs. 6.9 to 6.11 and 6.27 to 6.29.

Nothing here checks its input. Lengths are in m and forces in kN, and `dip` is the tangent of the slip angle β.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from analytical import _sliding
from analytical._values import Values, tan

if TYPE_CHECKING:
    from analytical.barricade import Barricade


class Terms(NamedTuple):
    """The thesis's a, h1, b and c, and the horizontal part of P'."""

    base_length: Values
    drop: Values
    weight: Values
    sidewall_force: Values
    horizontal_thrust: Values


def terms(barricade: Barricade, top_length: Values, entry_depth: Values, dip: Values) -> Terms:
    """The size of the wedge, and the forces on it."""
    upstream = tan(barricade.upstream_angle)
    downstream = tan(barricade.downstream_angle)
    base_length = top_length + entry_depth * (1 / upstream + 1 / downstream)
    drop = base_length * dip / (1 - dip / downstream)
    twice_side_area = (top_length + base_length) * entry_depth + base_length * drop

    # The plane's depth under the crest's two edges. The walls' force goes with the integral of its depth squared.
    near = entry_depth * (1 + dip / upstream)
    far = near + top_length * dip
    downstream_term = far * far * far / (downstream - dip)
    upstream_term = near * near * (entry_depth / upstream + 3 * top_length)
    crest_term = top_length * top_length * dip * (far + 2 * near)
    wall_gradient = barricade.sidewall_coefficient * barricade.unit_weight
    return Terms(
        base_length=base_length,
        drop=drop,
        weight=barricade.unit_weight * barricade.width / 2 * twice_side_area,
        sidewall_force=wall_gradient / 3 * (downstream_term + upstream_term + crest_term),
        horizontal_thrust=_sliding.mean_pressure(barricade, entry_depth) * entry_depth * barricade.width,
    )


def safety_factor(barricade: Barricade, top_length: Values, entry_depth: Values, dip: Values) -> Values:
    """Eq. 6.27 with every force divided by cos β."""
    wedge = terms(barricade, top_length, entry_depth, dip)
    downward = wedge.weight + wedge.horizontal_thrust / tan(barricade.upstream_angle)
    normal = downward - wedge.horizontal_thrust * dip
    driving = downward * dip + wedge.horizontal_thrust
    wall_friction = wedge.sidewall_force * tan(barricade.interface_angle) * np.sqrt(1 + dip * dip)
    return (normal * tan(barricade.friction_angle) + wall_friction) / driving
