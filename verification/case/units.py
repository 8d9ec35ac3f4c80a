"""Numbers that may carry a unit, such as "100 MPa"."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass
from functools import cache
from typing import TYPE_CHECKING, NamedTuple, SupportsFloat

if TYPE_CHECKING:
    import pint

_NUMBER_AND_UNIT = re.compile(r"\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*(.*?)\s*", re.DOTALL)
# Names with small powers, multiplied or divided: nothing that the unit library would have to evaluate.
_FACTOR = r"[^\W\d_]+(?:_[^\W\d_]+)*(?:\^-?\d)?"
_UNIT = re.compile(rf"{_FACTOR}(?:(?:\s*[*/]\s*|\s+){_FACTOR}){{0,4}}")
_SPELLINGS = str.maketrans({"²": "2", "³": "3", "°": "degree", "º": "degree", "˚": "degree", "·": "*"})
_MINUS_SIGNS = str.maketrans("−–⁻", "---")
# Sizes beyond these are slips of the pen, and their powers could overflow.
_LARGEST = 1e12
_SMALLEST = 1e-12
# Rates of flow are small in metres and seconds: liners and intact rock conduct 1e-13 m/s, and rock salt 1e-16.
_SMALLEST_RATE = 1e-20

# The everyday units, in any letter case, without the half second that it takes to load the unit library.
_LENGTHS = {"m": 1.0, "cm": 0.01, "mm": 0.001, "ft": 0.3048, "in": 0.0254}
_TIMES = {"s": 1.0, "min": 60.0, "h": 3600.0, "hr": 3600.0, "d": 86400.0, "day": 86400.0, "days": 86400.0}
_POUND = 4.4482216152605e-3
_EVERYDAY = {
    "m": _LENGTHS,
    "s": _TIMES,
    "kPa": {"pa": 1e-3, "kpa": 1.0, "mpa": 1e3, "gpa": 1e6, "psi": _POUND / 0.0254**2, "psf": _POUND / 0.3048**2},
    "kN/m³": {"kn/m^3": 1.0, "n/m^3": 1e-3, "pcf": _POUND / 0.3048**3, "lbf/ft^3": _POUND / 0.3048**3},
    "kN": {"kn": 1.0, "n": 1e-3, "lbf": _POUND},
    "°": {"degree": 1.0, "degrees": 1.0, "deg": 1.0},
    "m/s": {f"{a}/{b}": length / time for a, length in _LENGTHS.items() for b, time in _TIMES.items()},
    "m²/s": {f"{a}^2/{b}": length**2 / time for a, length in _LENGTHS.items() for b, time in _TIMES.items()},
}


@dataclass(frozen=True)
class Unit:
    """The unit of an input's bare numbers.

    Attributes:
        symbol: as it is printed; empty for a plain number.
        noun: what it measures, for messages.
        example: of how a case writes it.
        smallest: the least size that an input may have, other than 0.
    """

    symbol: str
    noun: str
    example: str
    smallest: float = _SMALLEST

    def show(self, value: float, digits: int = 3) -> str:
        """The value to a few significant digits, with this unit."""
        rounded = float(f"{value:.{digits}g}") + 0.0  # Never -0.
        gap = "" if self.symbol in ("", "°") else " "
        return f"{rounded:.10g}{gap}{self.symbol}"

    def show_at_least(self, value: float, digits: int = 3) -> str:
        """As `show`, but never less than the value: for a size or a strength that is needed."""
        return self.show(_rounded_up(value, self._last_place(value, digits)), digits)

    def show_at_most(self, value: float, digits: int = 3) -> str:
        """As `show`, but never more than the value: for a load that is carried."""
        return self.show(-_rounded_up(-value, self._last_place(value, digits)), digits)

    def axis_label(self, name: str) -> str:
        """A name, followed by this unit in brackets if it has a symbol."""
        return f"{name} ({self.symbol})" if self.symbol else name

    def _last_place(self, value: float, digits: int) -> float:
        """The place value of the last digit that is shown."""
        if not 0 < abs(value) < math.inf:
            return 1.0
        return 10.0 ** (math.floor(math.log10(abs(value))) + 1 - digits)

    def read(self, written: object) -> float:
        """Convert a number, or text holding a number and a unit, to this unit. Raises `ValueError` with the remedy."""
        match = _NUMBER_AND_UNIT.fullmatch(written.translate(_MINUS_SIGNS)) if isinstance(written, str) else None
        if match:
            value = self._converted(number=match[1], unit=match[2])
        elif isinstance(written, bool) or not hasattr(written, "__float__"):
            raise ValueError(f"must be {self.noun}; write it as in {self.example}")
        else:
            value = _as_float(written)
        if not (value == 0 or self.smallest <= abs(value) <= _LARGEST):
            raise ValueError(f"must be 0, or between {self.smallest:g} and {_LARGEST:g} in size")
        return value

    def _converted(self, number: str, unit: str) -> float:
        if re.match(r",\d", unit):
            raise ValueError("has a comma; write a decimal point, and no thousands separator")
        if not unit:
            return float(number)
        # Rounded, so that "36 ft" is exactly 10.9728 m.
        return float(f"{float(number) * self._size_of(unit):.14g}")

    def _size_of(self, written: str) -> float:
        text = _spelled_out(written)
        if text.startswith("m") and text.lower().startswith("mpa"):
            raise ValueError(f"has the unit '{written}', whose small m means milli (letter case matters); write MPa")
        everyday = _EVERYDAY.get(self.symbol, {})
        return everyday.get(text.lower().replace(" ", "")) or self._size_by_library(written)

    def _size_by_library(self, written: str) -> float:
        theirs = _root_units(written)
        ours = _root_units(self.symbol) if self.symbol else None
        if theirs is None:
            raise ValueError(f"has the unknown unit '{written}' (letter case matters); write it as in {self.example}")
        if ours is None or theirs.units != ours.units:
            raise ValueError(f"must be {self.noun}, which '{written}' does not measure; write it as in {self.example}")
        return theirs.size / ours.size


def _as_float(number: SupportsFloat) -> float:
    try:
        return float(number)
    except OverflowError:
        return math.inf


def _rounded_up(value: float, place: float) -> float:
    # A value that is round but for the arithmetic stays as it is.
    return math.ceil(value / place - 1e-6) * place + 0.0 if math.isfinite(value) else value


def _spelled_out(written: str) -> str:
    """A unit with its powers written as ^N."""
    plain = written.translate(_SPELLINGS).replace("**", "^").replace("¹", "1")
    text = re.sub(r"(?<=[^\W\d_])(?=-?\d)", "^", plain)
    return re.sub(r"^1?\s*/\s*(\w+)$", r"\1^-1", text)


@cache
def _registry() -> pint.UnitRegistry[float]:
    import pint

    registry: pint.UnitRegistry[float] = pint.UnitRegistry()
    registry.define("psf = force_pound / foot ** 2")
    registry.define("pcf = force_pound / foot ** 3")
    return registry


class _InRootUnits(NamedTuple):
    """A unit's size in its root units. Those tell an angle from a plain ratio, which dimensions do not."""

    size: float
    units: object


def _root_units(written: str) -> _InRootUnits | None:
    """None for a unit that the library does not know."""
    import pint

    text = _spelled_out(written)
    if len(text) > 60 or not _UNIT.fullmatch(text):
        return None
    try:
        size, units = _registry().get_root_units(text)
    except (pint.PintError, ValueError):
        return None
    return _InRootUnits(float(size.real), units)


class _Elevation(Unit):
    def show(self, value: float, digits: int = 3) -> str:
        """To so many decimals as a few metres would get, since a mine's datum may be thousands away."""
        return f"{round(value, max(digits - 1, 0)) + 0.0:.12g} {self.symbol}"

    def _last_place(self, value: float, digits: int) -> float:
        return 10.0 ** -max(digits - 1, 0)


ELEVATION = _Elevation("m", "a height on the mesh's grid", '12.0 (m) or "40 ft"')
METRES = Unit("m", "a length", '5.0 (m) or "16.4 ft"')
KILOPASCALS = Unit("kPa", "a stress", '100 (kPa) or "0.1 MPa"')
UNIT_WEIGHT = Unit("kN/m³", "a weight per volume", '19.6 (kN/m³) or "125 lbf/ft3"')
STIFFNESS = Unit("kPa/m", "a stress per length", '1e6 (kPa/m) or "1 GPa/m"')
DEGREES = Unit("°", "an angle", '38 (degrees) or "0.66 rad"')
RATIO = Unit("", "a plain number", "0.3")
KILONEWTONS = Unit("kN", "a force", '500 (kN) or "0.5 MN"')
SECONDS = Unit("s", "a time", '86400 (s) or "1 day"')
SPEED = Unit("m/s", "a speed", '1e-5 (m/s) or "0.1 m/h"', _SMALLEST_RATE)
DIFFUSIVITY = Unit("m²/s", "an area per time", '1e-3 (m²/s) or "5 m2/h"', _SMALLEST_RATE)
DISCHARGE = Unit("m³/s", "a volume per time", '1e-5 (m³/s) or "2 L/min"', _SMALLEST_RATE)
PER_METRE = Unit("1/m", "one over a length", '0.049 (1/m) or "0.015 /ft"')
