"""The Mohr-Coulomb law, with a tension cut-off."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, Self, get_args

import numpy as np
from numpy.typing import ArrayLike

from fem.materials.dilation import share_dilation
from fem.materials.law import Interval, Law, Response, weakened_angle
from fem.materials.stress_return import Constants, update_stress
from fem.parallel.arrays import Array

FlowRule = Literal["non_associated", "davis"]


@dataclass(frozen=True, kw_only=True)
class MohrCoulomb(Law[tuple[()]]):
    """An elastic, perfectly plastic solid with non-associated flow and a tension cut-off.

    Attributes:
        friction_angle: in degrees.
        cohesion: in kPa.
        dilation_angle: in degrees, up to the friction angle. A `thin` material cannot have one.
        tensile_strength: in kPa. It is capped at the cone's apex, cohesion / tan(friction_angle), so `math.inf` means
            no cut-off.
        flow_rule: "non_associated" follows the dilation angle. "davis" has associated flow instead, and lowers the
            strength to make up for that, as `davis_equivalent` does.

    The others are those of every `Law`: `youngs_modulus` in kPa, `poisson_ratio`, `unit_weight` in kN/m³, and `thin`.
    """

    friction_angle: float
    cohesion: float = 0.0
    dilation_angle: float = 0.0
    tensile_strength: float = 0.0
    flow_rule: FlowRule = "non_associated"

    def __post_init__(self) -> None:
        super().__post_init__()
        if not 0 <= self.dilation_angle <= self.friction_angle < 90:
            raise ValueError("the angles must obey 0 <= dilation_angle <= friction_angle < 90")
        if not (self.cohesion >= 0 and self.tensile_strength >= 0 and self.unit_weight >= 0):
            raise ValueError("cohesion, tensile_strength and unit_weight cannot be negative")
        if self.flow_rule not in get_args(FlowRule):
            raise ValueError('flow_rule must be "non_associated" or "davis"')
        if self.thin and self._dilates:
            raise ValueError("a thin material cannot have a dilation_angle or Davis's rule, under which it would lock")

    @property
    def _dilates(self) -> bool:
        return (self.friction_angle if self.flow_rule == "davis" else self.dilation_angle) > 0

    @classmethod
    def elastic(cls, *, youngs_modulus: float, poisson_ratio: float, unit_weight: float = 0.0) -> Self:
        """A solid that never yields, of a modulus in kPa and a unit weight in kN/m³."""
        return cls(
            youngs_modulus=youngs_modulus,
            poisson_ratio=poisson_ratio,
            unit_weight=unit_weight,
            friction_angle=0.0,
            cohesion=math.inf,
            tensile_strength=math.inf,
        )

    def weakened(self, factor: float) -> Self:
        """The material with its cohesion, tensile strength and tan(friction_angle) divided by `factor`.

        The dilation angle is kept, up to the new friction angle. Under Davis's rule its tangent is divided too, before
        the strength is lowered: variant B of Tschuchnigg, Schweiger and Sloan (2015).
        """
        friction = weakened_angle(self.friction_angle, factor)
        dilation = weakened_angle(self.dilation_angle, factor) if self.flow_rule == "davis" else self.dilation_angle
        return replace(
            self,
            friction_angle=friction,
            dilation_angle=min(dilation, friction),
            cohesion=self.cohesion / factor,
            tensile_strength=self.tensile_strength / factor,
        )

    def davis_equivalent(self) -> Self:
        """The material with associated flow that Davis (1968) puts in this one's place.

        Its cohesion and tan(friction_angle) are this one's times cos φ cos ψ / (1 - sin φ sin ψ), which gives the shear
        stress on the planes along which this one slips.
        """
        friction = math.radians(self.friction_angle)
        dilation = math.radians(self.dilation_angle)
        share = math.cos(friction) * math.cos(dilation) / (1 - math.sin(friction) * math.sin(dilation))
        angle = weakened_angle(self.friction_angle, 1 / share)
        return replace(
            self, friction_angle=angle, dilation_angle=angle, cohesion=share * self.cohesion, flow_rule="non_associated"
        )

    @cached_property
    def _constants(self) -> Constants:
        return kernel_constants(self)

    def initial_state(self, points: int, time: float) -> tuple[()]:
        """None: the stress is all that this law remembers."""
        return ()

    def respond(self, stress: Array, strain: Array, state: tuple[()], time: Interval) -> Response[tuple[()]]:
        """As for every `Law`, by `update_stress`."""
        response = Response(np.empty_like(stress), state, np.empty(len(stress)), np.empty(len(stress)))
        self.update_stress(stress, strain, response.stress, response.shearing, response.opening)
        return response

    def update_stress(self, before: Array, strain: Array, stress: Array, shearing: Array, opening: Array) -> None:
        """Fill the last three arrays, which are those of a `Response`. A subclass with no state may override this.

        Args:
            before: the stress at the increment's start, in kPa. Rows are as in `stress_after`, but tension is positive.
            strain: the increment.
            stress: gets the stress at its end.
            shearing: gets half of each point's plastic shear strain.
            opening: gets its plastic strain in tension.
        """
        update_stress(before, strain, self._constants, stress, shearing, opening)

    def share_dilation(self, stress: Array, volumes: Array, strain: Array) -> None:
        """As for every `Law`, where flow dilates."""
        if self._dilates:
            share_dilation(stress, volumes, self._constants, strain)

    def stress_after(self, stress: ArrayLike, strain: ArrayLike) -> Array:
        """The stresses that a batch of strain increments leads to, in one backward-Euler step.

        Args:
            stress: at the start, in kPa and positive in compression, with one row a point: xx, yy, zz, xy, yz, xz.
            strain: the increments, likewise. Shear strains are tensor components, not doubled.

        Returns:
            The stress at the end, likewise.
        """
        before = np.ascontiguousarray(-np.asarray(stress, dtype=float))
        increment = np.ascontiguousarray(-np.asarray(strain, dtype=float))
        if before.shape != increment.shape or before.shape[1:] != (6,):
            raise ValueError("stress and strain must both have one row of six components a point")
        return -self.respond(before, increment, (), Interval(0.0, 0.0)).stress


def kernel_constants(material: MohrCoulomb) -> Constants:
    """Restate a material as the compiled return takes it."""
    if material.flow_rule == "davis":
        material = material.davis_equivalent()
    friction = _flow_value(material.friction_angle)
    dilation = _flow_value(material.dilation_angle)
    strength = 2 * material.cohesion * math.sqrt(friction)
    apex = strength / (friction - 1) if friction > 1 else math.inf
    shear = material.shear_modulus
    lame = material.bulk_modulus - 2 * shear / 3
    return lame, shear, friction, dilation, strength, float(min(material.tensile_strength, apex))


def _flow_value(angle: float) -> float:
    sine = math.sin(math.radians(angle))
    return (1 + sine) / (1 - sine)
