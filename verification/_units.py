"""Numbers that may carry a unit, such as "100 MPa"."""

import re
from dataclasses import dataclass
from functools import cache
from typing import Any

_NUMBER_AND_UNIT = re.compile(r"\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*(.*?)\s*", re.DOTALL)
# Names with small powers, multiplied or divided: nothing that the unit library would have to evaluate.
_FACTOR = r"[^\W\d_]+(?:_[^\W\d_]+)*(?:\^-?\d)?"
_UNIT = re.compile(rf"{_FACTOR}(?:(?:\s*[*/]\s*|\s+){_FACTOR}){{0,4}}")
_SPELLINGS = str.maketrans({"²": "2", "³": "3", "°": "degree", "º": "degree", "·": "*"})
_LARGEST, _SMALLEST = 1e12, 1e-12


@dataclass(frozen=True)
class Unit:
    """The unit of an input's bare numbers."""

    symbol: str
    noun: str
    example: str

    def show(self, value: float, digits: int = 3) -> str:
        """The value to a few significant digits, with this unit."""
        rounded = float(f"{value:.{digits}g}")
        gap = "" if self.symbol in ("", "°") else " "
        return f"{rounded:.10g}{gap}{self.symbol}"

    def read(self, given: Any) -> float:
        """Convert a number, or text holding a number and a unit, to this unit."""
        match = _NUMBER_AND_UNIT.fullmatch(given) if isinstance(given, str) else None
        if match and re.match(r",\d", match[2]):
            raise ValueError("has a comma; write a decimal point, and no thousands separator")
        if match:
            value: float = float(match[1]) * (self._size_of(match[2]) if match[2] else 1.0)
        elif isinstance(given, bool) or not hasattr(given, "__float__"):
            raise ValueError(f"must be {self.noun}; write it as in {self.example}")
        else:
            value = given
        if not (value == 0 or _SMALLEST <= abs(value) <= _LARGEST):
            raise ValueError(f"must be 0, or between {_SMALLEST:g} and {_LARGEST:g} in size")
        return float(value)

    def _size_of(self, written: str) -> float:
        given, wanted = _root_units(written), _root_units(self.symbol) if self.symbol else None
        if given is None:
            raise ValueError(f"has the unknown unit '{written}' (letter case matters); write it as in {self.example}")
        if wanted is None or given[1] != wanted[1]:
            raise ValueError(f"must be {self.noun}, which '{written}' does not measure; write it as in {self.example}")
        # Rounded, so that "100 MPa" is exactly 100000 kPa.
        return float(f"{given[0] / wanted[0]:.14g}")


@cache
def _registry() -> Any:
    import pint

    registry: Any = pint.UnitRegistry()
    registry.define("psf = force_pound / foot ** 2")
    registry.define("pcf = force_pound / foot ** 3")
    return registry


def _root_units(written: str) -> tuple[float, Any] | None:
    """A unit's size and its root units. Those tell an angle from a plain ratio, which dimensions do not."""
    import pint

    text = re.sub(r"(?<=[^\W\d_])(?=\d)", "^", written.translate(_SPELLINGS).replace("**", "^"))
    if len(text) > 60 or not _UNIT.fullmatch(text):
        return None
    try:
        size, units = _registry().get_root_units(text)
    except (pint.PintError, ValueError):
        return None
    return float(size), units


METRES = Unit("m", "a length", '5.0 (m) or "16.4 ft"')
KILOPASCALS = Unit("kPa", "a stress", '100 (kPa) or "0.1 MPa"')
UNIT_WEIGHT = Unit("kN/m³", "a weight per volume", '19.6 (kN/m³) or "125 lbf/ft3"')
STIFFNESS = Unit("kPa/m", "a stress per length", '1e6 (kPa/m) or "1 GPa/m"')
DEGREES = Unit("°", "an angle", '38 (degrees) or "0.66 rad"')
RATIO = Unit("", "a plain number", "0.3")
