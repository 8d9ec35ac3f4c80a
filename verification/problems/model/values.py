"""The sorts of value that a model's keys take: names, points, ranges and directions."""

from collections.abc import Callable, Mapping
from typing import Annotated, Any

from pydantic import BeforeValidator

from verification.case.inputs import InputError, tidy
from verification.case.units import KILOPASCALS, METRES, RATIO, SPEED, Unit

_COMPASS = {"east": "+x", "west": "-x", "north": "+y", "south": "-y", "up": "+z", "down": "-z"}


def plain_name(name: str) -> str:
    """A group's name as a case spells it. A dot would split a key, and charts take dollar signs for mathematics."""
    return tidy(name).replace(".", "_").replace("$", "_")


def _name(given: Any) -> str:
    if isinstance(given, bool) or not isinstance(given, str | int) or not str(given).strip():
        raise ValueError('must be a name in quotes, as in "fill"')
    return plain_name(str(given))


def _names(given: Any) -> tuple[str, ...]:
    return tuple(dict.fromkeys(map(_name, given if isinstance(given, list | tuple) else [given])))


def by_name(given: Any) -> Any:
    """A table whose keys are the user's own names."""
    if not isinstance(given, Mapping):
        return given
    named = {plain_name(name): value for name, value in given.items()}
    if len(named) < len(given):
        raise InputError(f"two of the names {', '.join(given)} differ only by a dot or a dollar sign; keep one")
    return named


def _numbers(unit: Unit, count: int, example: str) -> Callable[[Any], tuple[float, ...]]:
    def read(given: Any) -> tuple[float, ...]:
        if not isinstance(given, list | tuple) or len(given) != count:
            raise ValueError(f"must be {count} numbers, as in {example}")
        return tuple(map(unit.read, given))

    return read


def _direction(given: Any) -> tuple[float, ...]:
    if isinstance(given, str):
        word = _COMPASS.get(given.strip().lower(), given.strip().lower())
        if word.lstrip("+-") not in ("x", "y", "z"):
            raise ValueError('must be "x", "-x", "y", "-y", "up" or "down", or three numbers')
        return tuple((-1.0 if word[0] == "-" else 1.0) if axis == word[-1] else 0.0 for axis in "xyz")
    vector = _numbers(RATIO, 3, "[1, 0, 0]")(given)
    if not any(vector):
        raise ValueError("must not be all zeros")
    return vector


def _axes(given: Any) -> str:
    word = "".join(given.lower().replace(",", " ").split()) if isinstance(given, str) else ""
    if not word or set(word := "xyz" if word == "fixed" else word) - set("xyz"):
        raise ValueError('must be the directions that are held, as in "y" or "xyz"')
    return "".join(sorted(set(word)))


def _conductivity(given: Any) -> float | tuple[float, ...]:
    several = isinstance(given, list | tuple)
    values = _numbers(SPEED, 3, "[1e-5, 1e-5, 1e-6], or one")(given) if several else (SPEED.read(given),)
    if min(values) <= 0:
        raise ValueError("must be greater than 0 m/s")
    return values if several else values[0]


type Vector = tuple[float, float, float]
Name = Annotated[str, BeforeValidator(_name)]
Names = Annotated[tuple[str, ...], BeforeValidator(_names)]
Point = Annotated[Vector, BeforeValidator(_numbers(METRES, 3, "[4, 2.5, 10]"))]
Between = Annotated[tuple[float, float], BeforeValidator(lambda given: sorted(_numbers(METRES, 2, "[0, 10]")(given)))]
Traction = Annotated[Vector, BeforeValidator(_numbers(KILOPASCALS, 3, "[0, 0, -50]"))]
Direction = Annotated[Vector, BeforeValidator(_direction)]
Axes = Annotated[str, BeforeValidator(_axes)]
Conductivity = Annotated[float | Vector, BeforeValidator(_conductivity)]
