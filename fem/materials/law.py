"""The seam for a constitutive law: strain increments, its own state and the time in; stress and trial state out.

Tension is positive in a law. Tensors are rows of xx, yy, zz, xy, yz, xz, and shear strains are not doubled.
"""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any, NamedTuple, Self

import numpy as np

from fem.parallel.arrays import Array

_IDENTITY = np.array([1.0, 1.0, 1.0, 0.0, 0.0, 0.0])
# Takes a tensor to its spherical part.
_SPHERICAL = np.outer(_IDENTITY, _IDENTITY) / 3

# A NamedTuple of arrays of real numbers, each with a row for each point; or an empty tuple.
type State = tuple[Array, ...]


class Interval(NamedTuple):
    """The time that a strain increment takes, in s since the solid was made. Only `advance` and `pour` take any.

    Attributes:
        start: when it starts.
        end: when it ends.
    """

    start: float
    end: float

    @property
    def duration(self) -> float:
        """In s."""
        return self.end - self.start


class Response[S: State](NamedTuple):
    """What a law gives for a strain increment, with a row for each point.

    Attributes:
        stress: at the increment's end, in kPa.
        state: the law's own, at the increment's end. It is a trial until the step is kept.
        shearing: half of the plastic shear strain that the increment adds. Shear bands are found from it.
        opening: the plastic strain in tension that it adds.
    """

    stress: Array
    state: S
    shearing: Array
    opening: Array


@dataclass(frozen=True, kw_only=True)
class Law[S: State](ABC):
    """How a solid's stress follows its strain. A new law is a frozen dataclass with `initial_state` and `respond`.

    The solver iterates with the elastic stiffness, so a law needs no tangent. It must be no stiffer than that.

    Attributes:
        youngs_modulus: in kPa.
        poisson_ratio: from 0 to under 0.5.
        unit_weight: in kN/m³.
        thin: whether hexahedra of it bend as a plate does, however long they are beside their thickness.
    """

    youngs_modulus: float
    poisson_ratio: float
    unit_weight: float = 0.0
    thin: bool = False

    def __post_init__(self) -> None:
        if not (0 < self.youngs_modulus < math.inf and 0 <= self.poisson_ratio < 0.5):
            raise ValueError("youngs_modulus must be positive, and poisson_ratio from 0 to under 0.5")

    @property
    def shear_modulus(self) -> float:
        """G, in kPa."""
        return self.youngs_modulus / (2 * (1 + self.poisson_ratio))

    @property
    def bulk_modulus(self) -> float:
        """K, in kPa."""
        return self.youngs_modulus / (3 * (1 - 2 * self.poisson_ratio))

    @property
    def constrained_modulus(self) -> float:
        """K + 4G/3, in kPa: the stiffness with no strain sideways."""
        return self.bulk_modulus + 4 * self.shear_modulus / 3

    def elasticity(self) -> Array:
        """The elastic stress, in kPa, of a unit of each strain: 6 by 6, or more for an element with more strains."""
        return np.asarray(3 * self.bulk_modulus * _SPHERICAL + 2 * self.shear_modulus * (np.eye(6) - _SPHERICAL))

    @abstractmethod
    def initial_state(self, points: int, time: float) -> S:
        """The state of cells that come into place.

        Args:
            points: the number of rows that each of its arrays must have.
            time: when they come, in s.
        """

    @abstractmethod
    def respond(self, stress: Array, strain: Array, state: S, time: Interval) -> Response[S]:
        """Take all points through a strain increment. It is called many times a step, and must change no argument.

        Args:
            stress: at the increment's start, in kPa.
            strain: the increment.
            state: at the increment's start.
            time: that the increment takes.

        Returns:
            The stress and the state at its end, and the plastic strains that it adds.
        """

    def share_dilation(self, stress: Array, volumes: Array, strain: Array) -> None:  # noqa: B027 - most laws need none
        """Change the volumetric part of a B-bar cell's strain, for a law that would otherwise lock as it dilates.

        Args:
            stress: at the increment's start, by cell, point and component.
            volumes: that each point stands for, in m³.
            strain: the increment, in the shape of `stress`. It is changed in place.
        """

    def weakened(self, factor: float) -> Self:
        """The law with its strengths divided by `factor`. A law that strength reduction is to weaken overrides this."""
        if factor != 1:
            raise NotImplementedError(f"{type(self).__name__} does not say how it is weakened; override `weakened`")
        return self


# A law's state is its own affair, so whoever holds several laws leaves its type open.
type AnyLaw = Law[Any]


def weakened_angle(angle: float, factor: float) -> float:
    """A friction angle, in degrees, with its tangent divided by `factor`."""
    if not 0 < factor < math.inf:
        raise ValueError("the factor on strength must be positive")
    return angle if factor == 1 else math.degrees(math.atan(math.tan(math.radians(angle)) / factor))
