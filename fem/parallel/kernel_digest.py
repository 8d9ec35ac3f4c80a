"""A digest of all that Numba compiles into a kernel: its code, and the functions and constants that it reaches.

It is taken from the objects in memory, which are what gets compiled. So it does not depend on files or their dates,
and it changes neither with a comment nor with code that the kernel does not use.
"""

import hashlib
from collections.abc import Iterator, Mapping
from enum import EnumType
from functools import cache
from pathlib import Path
from types import CodeType, FunctionType, ModuleType

import numpy as np
from numba.core.dispatcher import Dispatcher
from numba.core.types import Type

_PACKAGE = Path(__file__).parent.parent


def is_ours(module_name: str) -> bool:
    """Whether a module is part of `fem`."""
    return module_name.partition(".")[0] == _PACKAGE.name


def digest(*parts: object) -> str | None:
    """Of kernels, Numba's types and plain values. None if one of them is known only by its address in this process."""
    description = "\n".join(_described(parts, (), set()))
    return None if " at 0x" in description else hashlib.sha256(description.encode()).hexdigest()[:32]


def _described(value: object, names: tuple[str, ...], seen: set[object]) -> Iterator[str]:
    """Lines that tell a value from any other. `names` are those that the code which uses it may look up."""
    yield type(value).__qualname__
    if isinstance(value, np.ndarray | np.generic):
        yield f"{value.dtype} {value.shape} {value.tobytes().hex()}"
    elif isinstance(value, set | frozenset):
        yield str(sorted(map(repr, value)))
    elif (parts := _parts(value, names, seen)) is not None:
        yield str(len(parts))
        if isinstance(value, Dispatcher):
            names = _names(value.py_func.__code__)
        for part in parts:
            yield from _described(part, names, seen)
    elif is_ours(getattr(value, "__module__", None) or ""):
        # There is no telling what Numba makes of it: an overload's code, for one, may be anywhere.
        yield _all_sources()
    elif hasattr(value, "__name__"):
        yield f"{getattr(value, '__module__', '')} {value.__name__}"
    else:
        yield repr(value)


def _parts(value: object, names: tuple[str, ...], seen: set[object]) -> list[object] | None:
    """What a value is made of, as far as Numba reads it; None for one that is not taken apart."""
    if isinstance(value, tuple | list):
        return [getattr(value, "_fields", None), *value]
    if isinstance(value, Mapping):
        return [*sorted(value.items())]
    if isinstance(value, Dispatcher):
        is_new = value not in seen
        seen.add(value)
        inside = [value.targetoptions, value.locals, *_function_parts(value.py_func)] if is_new else []
        return [value.py_func.__module__, value.py_func.__qualname__, *inside]
    if isinstance(value, CodeType):
        counts = (value.co_argcount, value.co_kwonlyargcount, value.co_flags)
        return [value.co_code, value.co_exceptiontable, value.co_consts, value.co_names, value.co_varnames, counts]
    if isinstance(value, ModuleType) and is_ours(value.__name__):
        is_new = (value, names) not in seen
        seen.add((value, names))
        return [value.__name__, _named(vars(value), names) if is_new else None]
    if isinstance(value, Type):
        # The name of a named tuple's type leaves out its fields.
        return [str(value), getattr(value, "instance_class", None), getattr(value, "types", None)]
    if isinstance(value, EnumType):
        return [value.__module__, value.__qualname__, repr(dict(value.__members__))]
    if isinstance(value, type) and hasattr(value, "_fields"):
        return [value.__module__, value.__qualname__, value._fields, getattr(value, "_field_defaults", None)]
    return None


def _function_parts(function: FunctionType) -> list[object]:
    enclosed = [cell.cell_contents for cell in function.__closure__ or ()]
    used = _named(function.__globals__, _names(function.__code__))
    return [function.__code__, function.__defaults__, function.__kwdefaults__, enclosed, used]


def _names(code: CodeType) -> tuple[str, ...]:
    """The globals and attributes that some code looks up, with those of the functions inside it."""
    inner = (name for constant in code.co_consts if isinstance(constant, CodeType) for name in _names(constant))
    return (*code.co_names, *inner)


def _named(namespace: Mapping[str, object], names: tuple[str, ...]) -> dict[str, object]:
    return {name: namespace[name] for name in names if name in namespace}


@cache
def _all_sources() -> str:
    return hashlib.sha256(b"".join(path.read_bytes() for path in sorted(_PACKAGE.rglob("*.py")))).hexdigest()
