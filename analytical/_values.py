"""Numbers or arrays in, checked by name; numbers or arrays out, never NaN."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, fields, replace
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike, NDArray

if TYPE_CHECKING:
    from _typeshed import DataclassInstance

type Array = NDArray[np.float64]
type Values = float | Array
type Condition = bool | np.bool_ | NDArray[np.bool_]

KPA_PER_PSI = 6.894757293168


class NoSolutionError(ValueError):
    """Input for which a closed form has no answer."""


def require(condition: Condition, message: str) -> None:
    """Refuse input unless a condition holds for every element."""
    if not np.asarray(condition).all():
        raise NoSolutionError(message)


@dataclass(frozen=True)
class Rule:
    """What an input must be. The `description` completes "must be" in an error."""

    description: str
    holds: Callable[[Array], Condition]

    def __call__(self, name: str, argument: Values) -> Array:
        """The argument as an array, once it is found to be finite and within the rule."""
        array = np.asarray(argument, dtype=float)
        if not (np.isfinite(array) & self.holds(array)).all():
            raise NoSolutionError(f"{name} must be {self.description}, not {argument}")
        return array

    def check_fields(self, inputs: DataclassInstance, *names: str) -> None:
        """Check those fields of a frozen dataclass that are not None, and store lists as arrays."""
        for name in names:
            if (argument := getattr(inputs, name)) is not None:
                object.__setattr__(inputs, name, plain(self(name, argument)))


FINITE = Rule("finite", lambda _: True)
POSITIVE = Rule("positive", lambda x: x > 0)
NOT_NEGATIVE = Rule("zero or more", lambda x: x >= 0)
FRACTION = Rule("from 0 to 1", lambda x: (x >= 0) & (x <= 1))
POISSON = Rule("from 0 to under 0.5", lambda x: (x >= 0) & (x < 0.5))
SLOPE = Rule("over 0 and at most 90 degrees", lambda x: (x > 0) & (x <= 90))
FRICTION = Rule("between 0 and 90 degrees", lambda x: (x > 0) & (x < 90))
FRICTION_OR_NONE = Rule("from 0 to under 90 degrees", lambda x: (x >= 0) & (x < 90))


def within_height(name: str, distance: Values, height: Values, height_name: str = "height") -> Array:
    """A depth or an elevation as an array, once it is found to be from zero to `height`, give or take rounding."""
    checked = NOT_NEGATIVE(name, distance)
    require(checked <= height * (1 + 1e-12), f"{name} must be at most {height_name}")
    return checked


def plain(result: ArrayLike) -> Values:
    """A float for a single number, and otherwise an array. NaN is refused."""
    array = np.asarray(result, dtype=float)
    require(~np.isnan(array), "the inputs are too extreme in size for this closed form")
    return float(array) if array.ndim == 0 else array


def shape_of(inputs: DataclassInstance, *others: Values) -> tuple[int, ...]:
    """The shape to which a dataclass's fields and some other arguments broadcast."""
    field_shapes = [np.shape(getattr(inputs, field.name)) for field in fields(inputs)]
    return np.broadcast_shapes(*map(np.shape, others), *field_shapes)


def with_last_axis[T: DataclassInstance](inputs: T) -> T:
    """The same dataclass with one more axis on each field, to hold trials or quadrature points."""
    arguments = {field.name: getattr(inputs, field.name) for field in fields(inputs)}
    widened = {name: last_axis(argument) for name, argument in arguments.items() if argument is not None}
    return replace(inputs, **widened)


def last_axis(numbers: Values) -> Array:
    """The numbers with one more axis."""
    return np.asarray(numbers, dtype=float)[..., None]


def tan(degrees: Values) -> Values:
    """The tangent of an angle in degrees."""
    return np.tan(np.radians(degrees))


def sin(degrees: Values) -> Values:
    """The sine of an angle in degrees."""
    return np.sin(np.radians(degrees))


def cos(degrees: Values) -> Values:
    """The cosine of an angle in degrees."""
    return np.cos(np.radians(degrees))


def ratio(numerator: Values, denominator: Values, otherwise: Values = np.inf) -> Array:
    """The quotient where the denominator is positive, and `otherwise` elsewhere."""
    divisible = np.greater(denominator, 0)
    return np.where(divisible, numerator / np.where(divisible, denominator, 1.0), otherwise)


def faded_length(rate: Values, length: Values) -> Array:
    """(1 - exp(-rate * length)) / rate, which is `length` itself at a rate of zero."""
    return ratio(-np.expm1(-rate * length), rate, length)
