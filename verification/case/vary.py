"""The input that a search varies, and the range it may cover."""

import re
from collections.abc import Callable
from dataclasses import dataclass

from verification.case.inputs import Case, InputError, keys, unit_of
from verification.case.units import DEGREES, RATIO, Unit

Limits = tuple[float | str, float | str]


@dataclass(frozen=True, kw_only=True)
class Variable:
    """A scalar input with its range. An elevation is searched as the height above its `datum`."""

    key: str
    unit: Unit
    low: float
    high: float
    datum: float = 0.0

    @property
    def words(self) -> str:
        """The input's name in prose."""
        return in_words(self.key)


def in_words(key: str) -> str:
    """An input's name in prose."""
    return re.sub(r"^(geometry|materials|loads|interfaces)\.", "", key).replace(".", " ").replace("_", " ")


def require_physical(key: str, *, overridden: bool = False) -> None:
    """Refuse to vary a setting, or an input that another one overrides."""
    if overridden or key.partition(".")[0] in ("design", "mesh", "solver") or key == "fill.lifts":
        raise InputError(
            f"--vary {key}: it is not one of the model's physical inputs; vary a length, a load or a strength"
        )


def variable[C: Case](
    case: C, key: str, limits: Limits | None, *, usual: tuple[float, float] | None, check: Callable[[C], object]
) -> Variable:
    """Settle the range of a search.

    Limits that the user gave must be usable as they are. Otherwise the range is `usual`, or a tenth to ten
    times the case's value, or all angles; and it is drawn in until `check` passes at both ends.
    """
    present = case.get(key)
    unit = unit_of(keys(type(case))[key])
    if unit is None:
        raise InputError(f"--vary {key}: only an input that is a single number can be varied")
    if present is None:
        raise InputError(f"--vary {key}: the case does not give it; give it a value to start from")

    if limits:
        try:
            low, high = sorted(unit.read(limit) for limit in limits)
        except ValueError as error:
            raise InputError(f"--range for {key}: each end {error}") from None
        if low == high:
            raise InputError(f"--range for {key}: the two ends are equal; give a low and a high one")
        for end in (low, high):
            try:
                check(case.changed({key: end}))
            except InputError as error:
                raise InputError(
                    f"--range reaches {key} = {end:g}, which cannot be solved; narrow it\n{error}"
                ) from None
        return Variable(key=key, unit=unit, low=low, high=high)

    def usable(value: float) -> bool:
        try:
            check(case.changed({key: value}))
        except InputError:
            return False
        return True

    check(case)
    whole = {DEGREES: (0.0, 90.0), RATIO: (0.0, 1.0)}.get(unit, (present / 10, present * 10))
    low, high = (_last_usable(present, end, usable) for end in usual or whole)
    return Variable(key=key, unit=unit, low=low, high=high)


def _last_usable(good: float, end: float, usable: Callable[[float], bool]) -> float:
    """The value nearest `end` that is usable, stopping a little short of a limit that is not."""
    if usable(end):
        return end
    for _ in range(5):
        middle = (good + end) / 2
        good, end = (middle, end) if usable(middle) else (good, middle)
    return good
