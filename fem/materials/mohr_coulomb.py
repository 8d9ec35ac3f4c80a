"""The constants of a Mohr-Coulomb solid and of a Coulomb interface."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fem.materials.stress_return import Array, Constants, update_stress


@dataclass(frozen=True, kw_only=True)
class MohrCoulomb:
    """An elastic, perfectly plastic solid with non-associated flow and a tension cut-off.

    Units are kPa, kN/m³ and degrees. The tensile strength is capped at the cone's apex,
    cohesion / tan(friction_angle); `math.inf` therefore means no cut-off. Hexahedra of a `thin` material bend as a
    plate does, however long they are beside their thickness. Such a material cannot dilate.
    """

    youngs_modulus: float
    poisson_ratio: float
    friction_angle: float
    cohesion: float = 0.0
    dilation_angle: float = 0.0
    tensile_strength: float = 0.0
    unit_weight: float = 0.0
    thin: bool = False

    def __post_init__(self) -> None:
        if not (0 < self.youngs_modulus < math.inf and 0 <= self.poisson_ratio < 0.5):
            raise ValueError("youngs_modulus must be positive, and poisson_ratio from 0 to under 0.5")
        if not 0 <= self.dilation_angle <= self.friction_angle < 90:
            raise ValueError("the angles must obey 0 <= dilation_angle <= friction_angle < 90")
        if not (self.cohesion >= 0 and self.tensile_strength >= 0 and self.unit_weight >= 0):
            raise ValueError("cohesion, tensile_strength and unit_weight cannot be negative")
        if self.thin and self.dilation_angle:
            raise ValueError("a thin material cannot have a dilation_angle, under which its cells would lock")

    @classmethod
    def elastic(cls, *, youngs_modulus: float, poisson_ratio: float, unit_weight: float = 0.0) -> Self:
        """A solid that never yields."""
        return cls(
            youngs_modulus=youngs_modulus,
            poisson_ratio=poisson_ratio,
            unit_weight=unit_weight,
            friction_angle=0.0,
            cohesion=math.inf,
            tensile_strength=math.inf,
        )

    @property
    def shear_modulus(self) -> float:
        """G, in kPa."""
        return self.youngs_modulus / (2 * (1 + self.poisson_ratio))

    @property
    def bulk_modulus(self) -> float:
        """K, in kPa."""
        return self.youngs_modulus / (3 * (1 - 2 * self.poisson_ratio))

    def weakened(self, factor: float) -> Self:
        """The material with its cohesion, tensile strength and tan(friction_angle) divided by `factor`.

        The dilation angle is kept, up to the new friction angle.
        """
        friction = _weakened_angle(self.friction_angle, factor)
        return replace(
            self,
            friction_angle=friction,
            dilation_angle=min(self.dilation_angle, friction),
            cohesion=self.cohesion / factor,
            tensile_strength=self.tensile_strength / factor,
        )

    @cached_property
    def _constants(self) -> Constants:
        return kernel_constants(self)

    def update_stress(self, before: Array, strain: Array, stress: Array, shearing: Array, opening: Array) -> None:
        """Fill `stress` for a batch of strain increments from the stresses `before`. Another law overrides this.

        Rows are as in `stress_after`, but tension is positive. `shearing` gets half of each point's plastic shear
        strain, and `opening` its plastic strain in tension. It is called many times a step, and must keep no state.
        """
        update_stress(before, strain, self._constants, stress, shearing, opening)

    def stress_after(self, stress: ArrayLike, strain: ArrayLike) -> NDArray[np.float64]:
        """Return the stresses that a batch of strain increments leads to, in one backward-Euler step.

        Both arguments and the result are positive in compression, with one row a point:
        xx, yy, zz, xy, yz, xz. Shear strains are tensor components, not doubled.
        """
        before, increment = (np.ascontiguousarray(-np.asarray(a, dtype=float)) for a in (stress, strain))
        if before.shape != increment.shape or before.shape[1:] != (6,):
            raise ValueError("stress and strain must both have one row of six components a point")
        after = np.empty_like(before)
        self.update_stress(before, increment, after, np.empty(len(after)), np.empty(len(after)))
        return -after


def _weakened_angle(angle: float, factor: float) -> float:
    if not 0 < factor < math.inf:
        raise ValueError("the factor on strength must be positive")
    return angle if factor == 1 else math.degrees(math.atan(math.tan(math.radians(angle)) / factor))


def kernel_constants(material: MohrCoulomb) -> Constants:
    """Restate a material as the compiled return takes it."""
    friction, dilation = (
        (1 + math.sin(math.radians(angle))) / (1 - math.sin(math.radians(angle)))
        for angle in (material.friction_angle, material.dilation_angle)
    )
    strength = 2 * material.cohesion * math.sqrt(friction)
    apex = strength / (friction - 1) if friction > 1 else math.inf
    shear = material.shear_modulus
    lame = material.bulk_modulus - 2 * shear / 3
    return lame, shear, friction, dilation, strength, float(min(material.tensile_strength, apex))


@dataclass(frozen=True, kw_only=True)
class CoulombInterface:
    """A contact that slips at adhesion + normal stress * tan(friction_angle) and carries nothing once open.

    Units are kPa, kPa/m and degrees. With a tensile strength the two sides are bonded: a point that is pulled
    open keeps that tension and its adhesion, or if the bond is `brittle`, loses both for good. The shear stiffness
    defaults to that of the body behind the surface: K + 4G/3, times the surface's area, over the body's volume.
    The normal stiffness defaults to 500 times that. The two sides start a `gap` apart, in m.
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
        if any(k is not None and not 0 < k < math.inf for k in (self.normal_stiffness, self.shear_stiffness)):
            raise ValueError("an interface's stiffness must be positive")
        if not 0 <= self.gap < math.inf or (self.gap and self.tensile_strength):
            raise ValueError("an interface's gap cannot be negative, nor bridged by a tensile_strength")

    def weakened(self, factor: float) -> Self:
        """The contact with its adhesion, tensile strength and tan(friction_angle) divided by `factor`."""
        return replace(
            self,
            friction_angle=_weakened_angle(self.friction_angle, factor),
            adhesion=self.adhesion / factor,
            tensile_strength=self.tensile_strength / factor,
        )
