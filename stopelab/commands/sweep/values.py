"""The keys that a sweep varies, and the lists and ranges of --vary."""

import math
import re
from collections.abc import Iterable
from typing import Any

from stopelab.reading import text as text_files
from verification.case.inputs import ANY_NAME, Case, InputError, keys, tidy, unit_of_each, unknown_key
from verification.case.units import Unit

MOST_DESIGNS = 100_000


def key_named(written: str, case: type[Case]) -> str:
    """The input that a name stands for. The dot, or a table that only one input could be in, may be left out."""
    name = tidy(written)
    inputs = [key for key in keys(case).like(name) if "." in key and ANY_NAME not in key]
    matches = [key for key in inputs if name in (key, key.replace(".", "_"))]
    shortened = [key for key in inputs if not {key, key.partition(".")[0]} & set(case._named_in_full)]
    matches = matches or [key for key in shortened if key.endswith(f".{name}")]
    if len(matches) == 1:
        return matches[0]
    if matches:
        raise InputError(f"{written}: could be {' or '.join(matches)}; write the one that is meant")
    if name in keys(case):
        raise InputError(f"{written}: cannot be varied; name one input, such as {inputs[0]}")
    raise InputError(unknown_key(name, case))


def listed(key: str, given: str | Iterable[Any], case: type[Case]) -> list[Any]:
    """The values of one --vary: a sequence, or text such as "9,10,12" or "15:40:5"."""
    try:
        if isinstance(given, str):
            values = _from_text(given, unit_of_each(keys(case)[key]))
        else:
            values = list(given) if isinstance(given, Iterable) else [given]
        if not values:
            raise ValueError("has no values; write them as in 9,10,12 or 15:40:5")
    except ValueError as error:
        raise InputError(f"--vary {key}: {error}") from None
    return values


def _from_text(text: str, unit: Unit | None) -> list[Any]:
    if ";" in text:
        raise ValueError("has a semicolon; put commas between values, and write decimal points")
    # A comma inside brackets belongs to a list, such as a mesh size.
    items = [item.strip() for item in re.split(r",(?![^\[]*\])", text) if item.strip()]
    parts = [text_files.value(part.strip()) for item in items for part in item.split(":")]
    has_unit = [
        isinstance(part, str) and bool(re.match(r"[-+]?[\d.]+(?:e[-+]?\d+)?\s*[^\d\s.e]", part)) for part in parts
    ]
    if any(has_unit) and any(type(part) in (int, float) and part != 0 for part in parts):
        raise ValueError("only some values have a unit; give each its own, as in 30ft,40ft")
    return [value for item in items for value in (_stepped(item, unit) if ":" in item else [text_files.value(item)])]


def _stepped(text: str, unit: Unit | None) -> list[float]:
    parts = text.split(":")
    if unit is None:
        raise ValueError("is not a single number, so it takes a list and not a range")
    if len(parts) != 3:
        raise ValueError(f"write the range {text} as START:STOP:STEP, as in 15:40:5")
    try:
        start, stop, step = map(unit.read, parts)
    except ValueError as error:
        raise ValueError(f"each part of {text} {error}") from None
    if step == 0:
        raise ValueError(f"the step of {text} is 0; make it larger")
    count = math.floor(abs((stop - start) / step) + 1e-9) + 1
    if count > MOST_DESIGNS:
        raise ValueError(f"{text} has {count:,} values, over the limit of {MOST_DESIGNS:,}; make the step larger")
    step = math.copysign(step, stop - start)
    # Rounded, so that 0.1:0.3:0.1 ends on 0.3, and 0.3:0:0.1 on 0.
    digits = 12 - math.ceil(math.log10(max(abs(start), abs(stop), abs(step))))
    return [round(start + number * step, digits) + 0.0 for number in range(count)]
