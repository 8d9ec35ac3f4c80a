"""What all kinds of case share: validated sections, dotted keys and errors that name them."""

import difflib
import math
import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import Any, ClassVar, Self, get_args, get_origin

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError
from pydantic.fields import FieldInfo

from verification.case.units import Unit

CASE_FORMAT = 1

# A case file's nested tables, as TOML gives them and before they are validated.
type CaseTables = dict[str, Any]


class InputError(ValueError):
    """Input that cannot be used. The message names the key and the remedy, one fault a line."""


def quantity(unit: Unit, description: str, **rules: Any) -> Any:
    """Declare an input that takes a bare number in `unit`, or text with any unit of the same kind."""
    field = Field(description=description, json_schema_extra={"unit": unit.symbol}, **rules)
    field.metadata += [unit, BeforeValidator(lambda given: None if given is None else unit.read(given))]
    return field


@dataclass(frozen=True)
class _Each:
    unit: Unit


def quantities(unit: Unit, description: str, *, allow_zero: bool = False, **rules: Any) -> Any:
    """Declare an input that takes one positive quantity, or a list of them."""

    def read(given: Any) -> tuple[float, ...]:
        values = tuple(map(unit.read, given if isinstance(given, list | tuple) else [given]))
        if any(value < 0 or (value == 0 and not allow_zero) for value in values):
            raise ValueError(f"must be {'at least' if allow_zero else 'greater than'} {unit.show(0)}")
        return values

    field = Field(description=f"{description}, in {unit.symbol}", **rules)
    field.metadata += [_Each(unit), BeforeValidator(read)]
    return field


def choice(given: Any, options: Iterable[str]) -> str:
    """One of a few words, in any letter case."""
    if not isinstance(given, str) or tidy(given) not in options:
        raise ValueError("must be " + " or ".join(f'"{option}"' for option in options))
    return tidy(given)


@lru_cache(maxsize=1024)
def tidy(name: str) -> str:
    """A key or a word as the program spells it: "Waste Rock.Young's modulus" is waste_rock.youngs_modulus."""
    return ".".join(re.sub(r"[\s_-]+", "_", part.strip()) for part in re.sub("['’]", "", name.lower()).split("."))


def tidy_tables(tables: Mapping[Any, Any], prefix: str = "") -> dict[str, Any]:
    """Nested tables with every key tidied."""
    result: dict[str, Any] = {}
    for written, value in tables.items():
        key = tidy(str(written))
        if key in result:
            raise InputError(f"{prefix}{key}: given twice, once as {written!r}; keep one")
        result[key] = tidy_tables(value, f"{prefix}{key}.") if isinstance(value, Mapping) else value
    return result


def at_most(key: str, value: float, limit_name: str, limit: float, unit: Unit) -> None:
    """Refuse an input that exceeds another."""
    if value > limit * (1 + 1e-12):
        raise InputError(f"{key} = {value:g}: must be at most {limit_name}, which is {unit.show(limit, 6)}")


class Section(BaseModel):
    """One table of a case file."""

    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True)


class Case(Section):
    """A validated case, with every number in m, kPa, kN/m³, degrees and seconds."""

    # Tables and keys that repeat another's names. A sweep's short names, such as "height", never mean theirs.
    _named_in_full: ClassVar[tuple[str, ...]] = ()
    # Keys that hold a path, which counts from the case file's folder.
    _files: ClassVar[tuple[str, ...]] = ()

    format: int
    kind: str

    @classmethod
    def from_mapping(cls, data: Mapping[str, Any]) -> Self:
        """Validate nested tables, or raise an `InputError` that lists every fault."""
        try:
            return cls.model_validate(data)
        except ValidationError as error:
            faults = error.errors()
        hints = {_dotted(f): closest(_dotted(f), cls) for f in faults if f["type"] == "extra_forbidden"}
        # A misspelt key is also a missing one; say it once.
        faults = [f for f in faults if not (f["type"] == "missing" and _dotted(f) in hints.values())]
        raise InputError("\n".join(dict.fromkeys(_explain(fault, cls) for fault in faults)))

    def to_mapping(self) -> dict[str, Any]:
        """The case as nested tables, defaults included."""
        return self.model_dump(mode="json", exclude_none=True)

    def get(self, key: str) -> Any:
        """The value of a dotted key, such as "fill.height"."""
        key = tidy(key)
        if key not in keys(type(self)):
            raise InputError(unknown_key(key, type(self)))
        value: Any = self
        for part in key.split("."):
            if isinstance(value, Mapping) and part not in value:
                raise InputError(f"{key}: the case has no '{part}' there; it has: {', '.join(value) or 'none'}")
            value = value[part] if isinstance(value, Mapping) else getattr(value, part, None)
        return value

    def changed(self, values: Mapping[str, Any]) -> Self:
        """A validated copy with new values for some dotted keys."""
        return self.from_mapping(with_values(self.model_dump(exclude_unset=True), values))


def with_values(tables: Mapping[str, Any], values: Mapping[str, Any]) -> dict[str, Any]:
    """A copy of nested tables with some dotted keys set."""
    result = dict(tables)
    for key, value in values.items():
        head, dot, rest = tidy(key).partition(".")
        inner = result.get(head)
        result[head] = with_values(inner if isinstance(inner, Mapping) else {}, {rest: value}) if dot else value
    return result


def flattened(tables: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Every value of nested tables, by its dotted key."""
    for key, value in tables.items():
        if isinstance(value, Mapping):
            yield from flattened(value, f"{prefix}{key}.")
        else:
            yield prefix + key, value


ANY_NAME = "NAME"


class Keys(Mapping[str, FieldInfo]):
    """Declarations by dotted key. Where users choose a table's names, the key has `ANY_NAME`, and any name finds it."""

    def __init__(self, fields: Mapping[str, FieldInfo]) -> None:
        self._fields = fields
        self._named = [key.removesuffix(ANY_NAME) for key in fields if key.endswith(f".{ANY_NAME}")]

    def _name_in(self, key: str) -> tuple[str, str]:
        """The start of a key up to its user's name, as it is declared and as it is given; or nothing."""
        table = next((table for table in self._named if key.startswith(table)), None)
        return (table + ANY_NAME, table + key.removeprefix(table).partition(".")[0]) if table else ("", "")

    def like(self, key: str) -> list[str]:
        """Every key, under the name that one of them uses."""
        declared, given = self._name_in(key)
        return [given + each.removeprefix(declared) if each.startswith(declared) else each for each in self._fields]

    def __getitem__(self, key: str) -> FieldInfo:
        declared, given = self._name_in(key)
        return self._fields[declared + key.removeprefix(given)]

    def __iter__(self) -> Iterator[str]:
        return iter(self._fields)

    def __len__(self) -> int:
        return len(self._fields)


@cache
def keys(section: type[BaseModel]) -> Keys:
    """Every dotted key of a case, tables included, with its declaration."""
    found = {}
    for name, field in section.model_fields.items():
        found[name] = field
        if get_origin(field.annotation) is dict:
            found[name := f"{name}.{ANY_NAME}"] = field
        for inner in (field.annotation, *get_args(field.annotation)):
            if isinstance(inner, type) and issubclass(inner, Section):
                found |= {f"{name}.{key}": declared for key, declared in keys(inner).items()}
    return Keys(found)


def unit_of(field: FieldInfo | None) -> Unit | None:
    """The unit of an input declared with `quantity`."""
    return next((rule for rule in (field.metadata if field else ()) if isinstance(rule, Unit)), None)


def unit_of_each(field: FieldInfo) -> Unit | None:
    """The same for an input that may also be a list of `quantities`."""
    return unit_of(field) or next((rule.unit for rule in field.metadata if isinstance(rule, _Each)), None)


def bounds_of(field: FieldInfo) -> tuple[float, float]:
    """The least and the greatest value that an input is declared with, open or closed; infinite if it has none."""
    declared = {
        name: getattr(rule, name) for rule in field.metadata for name in ("gt", "ge", "lt", "le") if hasattr(rule, name)
    }
    least = declared.get("gt", declared.get("ge", -math.inf))
    most = declared.get("lt", declared.get("le", math.inf))
    return float(least), float(most)


def unknown_key(key: str, case: type[Case]) -> str:
    """Say that a key does not exist, and what was probably meant."""
    if meant := closest(key, case):
        return f"{key}: unknown key; did you mean {meant}?"
    table = key.rpartition(".")[0]
    return f"{key}: unknown key; the keys here are {_listed(case, table) or _listed(case, '')}"


def _listed(case: type[Case], table: str) -> str:
    return ", ".join(
        name for known in keys(case).like(table) for parent, _, name in [known.rpartition(".")] if parent == table
    )


def closest(key: str, case: type[Case]) -> str | None:
    """The key or keys that a misspelt one probably meant."""
    known = keys(case).like(key)
    table, _, name = key.lower().rpartition(".")
    beside: Iterable[str] = (k.rpartition(".")[2] for k in known if k.rpartition(".")[0] == table)
    if close := difflib.get_close_matches(name, list(beside), n=1, cutoff=0.7):
        return f"{table}.{close[0]}".lstrip(".")
    elsewhere = [k for k in known if k.endswith(f".{name}")]
    return " or ".join(elsewhere) or next(iter(difflib.get_close_matches(key.lower(), known, n=1, cutoff=0.85)), None)


def _dotted(fault: Mapping[str, Any]) -> str:
    return ".".join(part for part in fault["loc"] if isinstance(part, str))


_BOUNDS = {
    "greater_than": ("gt", "greater than"),
    "greater_than_equal": ("ge", "at least"),
    "less_than": ("lt", "less than"),
    "less_than_equal": ("le", "at most"),
}


def _explain(fault: Mapping[str, Any], case: type[Case]) -> str:
    key = _dotted(fault)
    kind = fault["type"]
    context = fault.get("ctx", {})
    field = keys(case).get(key)
    unit = unit_of(field)
    if kind == "extra_forbidden":
        return unknown_key(key, case)
    if isinstance(context.get("error"), InputError):
        return str(context["error"])
    members = _listed(case, key)
    if members == ANY_NAME:
        return f"{key}: must be a table of your own names; write [{key}.NAME] for each, or NAME = ... under [{key}]"
    if members and kind == "value_error":
        return f"{key}: {context['error']}"
    if members:
        return f"{key}: {'missing' if kind == 'missing' else 'must be a table'}; write [{key}], with the keys {members}"
    if kind == "missing":
        return f"{key}: missing; add it" + (f" ({field.description})" if field and field.description else "")
    given = repr(fault["input"])
    stated = f"{key} = {given if len(given) <= 60 else given[:57] + '...'}"
    if kind.startswith(("bool_", "int_")):
        return f"{stated}: must be {'true or false' if kind.startswith('bool_') else 'a whole number'}"
    if kind in _BOUNDS and unit:
        rule, words = _BOUNDS[kind]
        return f"{stated}: must be {words} {unit.show(context[rule])}"
    return f"{stated}: {context.get('error') or fault['msg'].lower()}"
