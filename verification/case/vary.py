"""The input that a search varies, and the range it may cover."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass

from verification.case.inputs import Case, InputError, bounds_of, keys, unit_of
from verification.case.units import DEGREES, ELEVATION, RATIO, Unit

Limits = tuple[float | str, float | str]

# A load may have either sign, but cannot be zero. This share of the range stands in for zero there.
BESIDE_ZERO = 1e-6
# With nothing better known, a search covers from the case's value over this, to that value times this.
_SPAN = 10
_BISECTIONS = 5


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

    Args:
        case: gives the value to start from.
        key: of the input that is varied.
        limits: the user's range, which must be usable as it is.
        usual: the kind's range for this key, if it has one. This or the default is drawn in until both ends are usable.
        check: raises `InputError` for a valid case that cannot be solved.
    """
    present = case.get(key)
    unit = unit_of(keys(type(case))[key])
    if unit is None:
        raise InputError(f"--vary {key}: only an input that is a single number can be varied")
    if present is None:
        raise InputError(f"--vary {key}: the case does not give it; give it a value to start from")

    def fault_at(value: float) -> InputError | None:
        try:
            check(case.changed({key: value}))
        except InputError as error:
            return error
        return None

    if limits:
        low, high = _users_range(key, unit, limits, fault_at)
    else:
        check(case)
        ends = usual or _default_range(case, key, unit)
        low, high = sorted(_last_usable(present, end, fault_at) for end in ends)
    return Variable(key=key, unit=unit, low=low, high=high)


type _FaultAt = Callable[[float], InputError | None]


def _users_range(key: str, unit: Unit, limits: Limits, fault_at: _FaultAt) -> tuple[float, float]:
    try:
        low, high = sorted(unit.read(limit) for limit in limits)
    except ValueError as error:
        raise InputError(f"--range for {key}: each end {error}") from None
    if low == high:
        raise InputError(f"--range for {key}: the two ends are equal; give a low and a high one")
    sliver = BESIDE_ZERO * (high - low)
    if 0 in (low, high) and fault_at(0.0) and not (fault_at(sliver) or fault_at(-sliver)):
        low = low or sliver
        high = high or -sliver
    for end in (low, high):
        if fault := fault_at(end):
            raise InputError(f"--range reaches {key} = {end:g}, which cannot be solved; narrow it\n{fault}")
    return low, high


def _default_range(case: Case, key: str, unit: Unit) -> tuple[float, float]:
    """All angles, all that a plain number may be, or else a tenth to ten times the case's value."""
    present = case.get(key)
    if unit is DEGREES:
        return 0.0, max(90.0, present)
    if unit is RATIO:
        least, most = bounds_of(keys(type(case))[key])
        if least >= 0 and most <= 1:
            return 0.0, 1.0
        far = _SPAN * max(abs(present), 1.0)
        return least if math.isfinite(least) else -far, most if math.isfinite(most) else far
    # An elevation of 0 is like any other: its kind takes the range from the mesh.
    if present == 0 and unit is not ELEVATION:
        raise InputError(f"--vary {key}: it is 0, which gives no scale; add --range LOW,HIGH")
    return present / _SPAN, present * _SPAN


def _last_usable(usable: float, end: float, fault_at: _FaultAt) -> float:
    """The value nearest `end` that is usable, stopping a little short of a limit that is not."""
    if not fault_at(end):
        return end
    for _ in range(_BISECTIONS):
        middle = (usable + end) / 2
        if fault_at(middle):
            end = middle
        else:
            usable = middle
    return usable
