"""The Coulomb law of an interface."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

from numba import njit

from fem.materials.law import weakened_angle
from fem.parallel.arrays import Array


@dataclass(frozen=True, kw_only=True)
class CoulombInterface:
    """A contact that slips at adhesion + normal stress * tan(friction_angle), and carries nothing once open.

    Attributes:
        friction_angle: in degrees.
        adhesion: in kPa.
        normal_stiffness: in kPa/m; by default 500 times the default shear stiffness.
        shear_stiffness: in kPa/m; by default that of the body behind the surface: K + 4G/3, times the surface's area,
            over the body's volume.
        tensile_strength: in kPa. With one the two sides are bonded, and a point that is pulled open keeps that tension
            and its adhesion.
        brittle: whether such a point loses both for good instead.
        gap: how far apart the two sides start, in m.
    """

    friction_angle: float
    adhesion: float = 0.0
    normal_stiffness: float | None = None
    shear_stiffness: float | None = None
    tensile_strength: float = 0.0
    brittle: bool = False
    gap: float = 0.0

    def __post_init__(self) -> None:
        if not (0 <= self.friction_angle < 90 and self.adhesion >= 0 and self.tensile_strength >= 0):
            raise ValueError(
                "friction_angle must be from 0 to under 90, and adhesion cannot be negative, nor tensile_strength"
            )
        for stiffness in (self.normal_stiffness, self.shear_stiffness):
            if stiffness is not None and not 0 < stiffness < math.inf:
                raise ValueError("an interface's stiffness must be positive")
        if not 0 <= self.gap < math.inf or (self.gap and self.tensile_strength):
            raise ValueError("an interface's gap cannot be negative, nor bridged by a tensile_strength")

    def weakened(self, factor: float) -> Self:
        """The contact with its adhesion, tensile strength and tan(friction_angle) divided by `factor`."""
        return replace(
            self,
            friction_angle=weakened_angle(self.friction_angle, factor),
            adhesion=self.adhesion / factor,
            tensile_strength=self.tensile_strength / factor,
        )


class SpringState(NamedTuple):
    """What the springs of an interface remember, with a row for each. Its arrays are never changed, only replaced.

    Attributes:
        closure: the overlap along the outward normal, in m; negative when open.
        slip: in all, in m.
        shear: the shear traction, in kPa.
        tension: the most pull that the spring carries, in kPa.
        adhesion: what it has of the law's, in kPa.
    """

    closure: Array
    slip: Array
    shear: Array
    tension: Array
    adhesion: Array


@njit(cache=True, error_model="numpy")
def update_traction(
    jump: Array,
    normals: Array,
    closure: Array,
    shear: Array,
    adhesion: Array,
    tension: Array,
    constants: tuple[float, float, float],
    traction: Array,
    slip: Array,
) -> None:
    """Fill `traction` (on the other side) and the `slip` made, for an increment of the `jump` from a `SpringState`."""
    normal_stiffness, shear_stiffness, friction = constants
    for i in range(jump.shape[0]):
        closing = jump[i, 0] * normals[i, 0] + jump[i, 1] * normals[i, 1] + jump[i, 2] * normals[i, 2]
        pressure = max(normal_stiffness * (closure[i] + closing), -tension[i])
        for axis in range(3):
            traction[i, axis] = shear[i, axis] + shear_stiffness * (jump[i, axis] - closing * normals[i, axis])
        trial = math.sqrt(traction[i, 0] ** 2 + traction[i, 1] ** 2 + traction[i, 2] ** 2)
        strength = max(adhesion[i] + friction * pressure, 0.0)
        carried = strength / trial if trial > strength else 1.0
        slip[i] = (1.0 - carried) * trial / shear_stiffness
        for axis in range(3):
            traction[i, axis] = carried * traction[i, axis] + pressure * normals[i, axis]


@njit(cache=True, error_model="numpy")
def advance_springs(jump: Array, normals: Array, traction: Array, closure: Array, shear: Array) -> None:
    """Add a `jump` to `closure`, and fill `shear` from the traction that it led to."""
    for i in range(len(closure)):
        pressure = 0.0
        for axis in range(3):
            closure[i] += jump[i, axis] * normals[i, axis]
            pressure += traction[i, axis] * normals[i, axis]
        for axis in range(3):
            shear[i, axis] = traction[i, axis] - pressure * normals[i, axis]
