"""Reading case files."""

import codecs
import os
import tomllib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from verification._inputs import CASE_FORMAT, Case, InputError, with_values
from verification._registry import PROBLEMS

type Source = str | os.PathLike[str] | Mapping[str, Any] | Case

_LARGEST_FILE = 1_000_000


def new(kind: str) -> str:
    """The text of a commented case file that runs as it is."""
    if kind not in PROBLEMS:
        raise InputError(f"there is no kind of case named {kind!r}; choose from: {', '.join(PROBLEMS)}")
    return PROBLEMS[kind].example()


def load_case(case: Source, *, overrides: Mapping[str, Any] | None = None) -> Case:
    """Validate a case file, or nested tables of the same shape.

    `overrides` sets dotted keys first, as in {"fill.height": "30 ft"}. Raises `InputError`.
    """
    with naming(case):
        if isinstance(case, Case):
            return case.changed(overrides or {})
        tables = with_values(case if isinstance(case, Mapping) else _read(Path(case)), overrides or {})
        _check_format(tables.get("format"))
        kind = tables.get("kind")
        if not isinstance(kind, str) or kind not in PROBLEMS:
            stated = "kind: missing" if kind is None else f"kind = {kind!r}: unknown"
            raise InputError(f"{stated}; write one of " + ", ".join(f'kind = "{name}"' for name in PROBLEMS))
        validated: Case = PROBLEMS[kind].case.from_mapping(tables)
        return validated


def file_name(case: Source) -> str | None:
    """The path of a case that comes from a file."""
    return None if isinstance(case, Case | Mapping) else os.fspath(case)


@contextmanager
def naming(case: Source) -> Iterator[None]:
    """Put the file's name before each line of an `InputError`."""
    try:
        yield
    except InputError as error:
        name = file_name(case)
        raise InputError("\n".join(f"{name}: {line}" if name else line for line in str(error).splitlines())) from None


def _check_format(stated: Any) -> None:
    if stated is None:
        raise InputError(f"format: missing; put format = {CASE_FORMAT} on the first line, or start from `stopelab new`")
    if type(stated) is int and stated > CASE_FORMAT:
        raise InputError(f"format = {stated}: this release reads up to format {CASE_FORMAT}; upgrade stopelab")
    if type(stated) is not int or stated < 1:
        raise InputError(f"format = {stated!r}: unknown; write format = {CASE_FORMAT}")


def _read(path: Path) -> dict[str, Any]:
    try:
        with path.open("rb") as file:
            raw = file.read(_LARGEST_FILE + 1)
    except FileNotFoundError:
        raise InputError("no such file; check the path, or make one with `stopelab new barricade > FILE`") from None
    except OSError as error:
        raise InputError(f"cannot be read ({error.strerror}); give the path of a case file") from None
    if len(raw) > _LARGEST_FILE:
        raise InputError("is over 1 MB, so it is not a case file; give the path of one")
    try:
        return tomllib.loads(_decode(raw))
    except (ValueError, RecursionError) as error:
        raise InputError(
            f'is not valid TOML: {error}. Write key = value, with a decimal point, and quotes around a unit: "100 MPa"'
        ) from None


def _decode(raw: bytes) -> str:
    # PowerShell's `>` writes UTF-16, and older Windows editors their own code page.
    if raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return raw.decode("utf-16")
    try:
        return raw.decode("utf-8-sig")
    except UnicodeDecodeError:
        return raw.decode("cp1252", errors="replace")
