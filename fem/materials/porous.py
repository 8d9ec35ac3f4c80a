"""Porous materials, and the curves that say how they hold and pass water under suction."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from fem.parallel.arrays import Array


def _suction(pressure_head: ArrayLike) -> Array:
    return np.asarray(np.maximum(-np.asarray(pressure_head, dtype=float), 0.0))


@dataclass(frozen=True, kw_only=True)
class SharpFront:
    """Coarse rock that holds no water by suction.

    Above the free surface the pressure is zero, and water can only fall. It then fills the share of the pores
    that it needs, and the conductivity is that share of the saturated one.
    """


@dataclass(frozen=True, kw_only=True)
class VanGenuchten:
    """Van Genuchten's (1980) retention curve with m = 1 - 1/n, and Mualem's conductivity.

    Attributes:
        alpha: in 1/m; about one over the suction at which air enters.
        n: over 1; the larger, the more alike the pores.
        pore_connectivity: Mualem's exponent.
    """

    alpha: float
    n: float
    pore_connectivity: float = 0.5

    def __post_init__(self) -> None:
        if not (0 < self.alpha < math.inf and 1 < self.n < math.inf and -2 <= self.pore_connectivity < math.inf):
            raise ValueError("alpha must be positive, n over 1, and pore_connectivity at least -2")

    def _log_power(self, pressure_head: ArrayLike) -> Array:
        with np.errstate(divide="ignore"):
            return self.n * np.log(self.alpha * _suction(pressure_head))

    def saturation(self, pressure_head: ArrayLike) -> Array:
        """The effective saturation at a pressure head in m."""
        return np.asarray(np.exp((1 / self.n - 1) * np.logaddexp(0, self._log_power(pressure_head))))

    def relative_conductivity(self, pressure_head: ArrayLike) -> Array:
        """The conductivity over the saturated one, at a pressure head in m."""
        # In logarithms, since the plain formula cancels to nothing in dry soil.
        m = 1 - 1 / self.n
        power = self._log_power(pressure_head)
        with np.errstate(divide="ignore"):
            open_pores = np.log(-np.expm1(-m * np.logaddexp(0, -power)))
        return np.asarray(np.exp(2 * open_pores - self.pore_connectivity * m * np.logaddexp(0, power)))


@dataclass(frozen=True, kw_only=True)
class Gardner:
    """Gardner's (1958) curve: saturation and relative conductivity are both exp(alpha * head), with `alpha` in 1/m."""

    alpha: float

    def __post_init__(self) -> None:
        if not 0 < self.alpha < math.inf:
            raise ValueError("alpha must be positive")

    def saturation(self, pressure_head: ArrayLike) -> Array:
        """The effective saturation at a pressure head in m."""
        return np.exp(-self.alpha * _suction(pressure_head))

    def relative_conductivity(self, pressure_head: ArrayLike) -> Array:
        """The conductivity over the saturated one, at a pressure head in m."""
        return self.saturation(pressure_head)


@dataclass(frozen=True, kw_only=True)
class Haverkamp:
    """The curves of Haverkamp et al. (1977): each is 1 / (1 + (suction / head)^exponent).

    For the form a / (a + suction^b), the head is a^(1/b) and the exponent b.

    Attributes:
        saturation_head: the suction that halves the saturation, in m.
        saturation_exponent: of that curve.
        conductivity_head: the suction that halves the conductivity, in m.
        conductivity_exponent: of that curve; over 1.
    """

    saturation_head: float
    saturation_exponent: float
    conductivity_head: float
    conductivity_exponent: float

    def __post_init__(self) -> None:
        constants = (self.saturation_head, self.saturation_exponent, self.conductivity_head)
        if not (all(0 < constant < math.inf for constant in constants) and 1 < self.conductivity_exponent < math.inf):
            raise ValueError("Haverkamp's heads and exponents must be positive, and conductivity_exponent over 1")

    def saturation(self, pressure_head: ArrayLike) -> Array:
        """The effective saturation at a pressure head in m."""
        return _halving(pressure_head, self.saturation_head, self.saturation_exponent)

    def relative_conductivity(self, pressure_head: ArrayLike) -> Array:
        """The conductivity over the saturated one, at a pressure head in m."""
        return _halving(pressure_head, self.conductivity_head, self.conductivity_exponent)


def _halving(pressure_head: ArrayLike, head: float, exponent: float) -> Array:
    with np.errstate(over="ignore"):
        return 1 / (1 + (_suction(pressure_head) / head) ** exponent)


type Curve = VanGenuchten | Gardner | Haverkamp


@dataclass(frozen=True, kw_only=True)
class Porous:
    """A rigid porous material.

    Attributes:
        conductivity: when saturated, in m/s: one number, three along x, y and z, or a symmetric 3 by 3 tensor.
        retention: its behaviour under suction.
        porosity: the water content when saturated. Only transient flow needs it.
        residual_water_content: what never drains.
        specific_storage: the water taken up when saturated, per m of head, in 1/m.
    """

    conductivity: ArrayLike
    retention: SharpFront | VanGenuchten | Gardner | Haverkamp = SharpFront()
    porosity: float | None = None
    residual_water_content: float = 0.0
    specific_storage: float = 0.0

    def __post_init__(self) -> None:
        tensor = conductivity_tensor(self)
        if not (np.isfinite(tensor).all() and np.linalg.eigvalsh(tensor).min() > 0):
            raise ValueError("conductivity must be positive in every direction")
        if not np.allclose(tensor, tensor.T, rtol=0, atol=1e-9 * tensor.max()):
            raise ValueError("a conductivity tensor must be symmetric")
        if not 0 <= self.residual_water_content < (1 if self.porosity is None else self.porosity) <= 1:
            raise ValueError("the water contents must obey 0 <= residual_water_content < porosity <= 1")
        if not 0 <= self.specific_storage < math.inf:
            raise ValueError("specific_storage cannot be negative")


def conductivity_tensor(material: Porous) -> Array:
    """The saturated conductivity as a 3 by 3 array."""
    conductivity = np.asarray(material.conductivity, dtype=float)
    if conductivity.shape not in ((), (3,), (3, 3)):
        raise ValueError("conductivity must be one number, three, or a 3 by 3 tensor")
    return conductivity if conductivity.ndim == 2 else np.eye(3) * conductivity
