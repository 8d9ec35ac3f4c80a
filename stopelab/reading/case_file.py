"""Reading case files."""

import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from stopelab.reading import text, toml
from verification.case.inputs import CASE_FORMAT, Case, InputError, flattened, tidy, tidy_tables, with_values
from verification.problems.registry import EXAMPLES, PROBLEMS

type Source = str | os.PathLike[str] | Mapping[str, Any] | Case


def new(kind: str) -> str:
    """The text of a commented case file that runs as it is."""
    if tidy(kind) not in EXAMPLES:
        raise InputError(f"there is no kind of case named {kind!r}; choose from: {', '.join(EXAMPLES)}")
    return EXAMPLES[tidy(kind)].read_text(encoding="utf-8")


def load_case(case: Source, *, overrides: Mapping[str, Any] | None = None) -> Case:
    """Validate a case file, or nested tables of the same shape.

    `overrides` sets dotted keys first, as in {"fill.height": "30 ft"}. Raises `InputError`.
    """
    with naming(case):
        tables = read_tables(case, overrides)
        validated: Case = PROBLEMS[tables["kind"]].case.from_mapping(tables)
        return validated


def read_tables(case: Source, overrides: Mapping[str, Any] | None) -> dict[str, Any]:
    """A case's nested tables with tidy keys, of which only the format and the kind are checked."""
    if isinstance(case, Case):
        given: Mapping[str, Any] = case.model_dump(exclude_unset=True)
    else:
        given = case if isinstance(case, Mapping) else _read(Path(case))
    given = tidy_tables(given)
    tables = tidy_tables(with_values(given, overrides or {}))
    tables |= {"format": _format(tables.get("format")), "kind": _kind(tables.get("kind"))}
    # A path in a file counts from that file, and one given beside it from the working folder.
    written = dict(flattened(given))
    folder = Path(file_name(case) or "").parent
    paths = {
        key: os.path.abspath((folder if path == written.get(key) else Path()) / os.path.expanduser(path))  # noqa: PTH100, PTH111
        for key, path in flattened(tables)
        if key in PROBLEMS[tables["kind"]].case._files and isinstance(path, str | os.PathLike) and "\0" not in str(path)
    }
    return with_values(tables, paths)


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


def _format(stated: Any) -> int:
    if stated is None:
        raise InputError(f"format: missing; put format = {CASE_FORMAT} on the first line, or start from `stopelab new`")
    number = text.value(stated.strip()) if isinstance(stated, str) else stated
    if type(number) not in (int, float) or not number >= 1 or number % 1:
        raise InputError(f"format = {stated!r}: unknown; write format = {CASE_FORMAT}")
    if number > CASE_FORMAT:
        raise InputError(f"format = {stated}: this release reads up to format {CASE_FORMAT}; upgrade stopelab")
    return int(number)


def _kind(stated: Any) -> str:
    kind = tidy(stated) if isinstance(stated, str) else ""
    if kind in PROBLEMS:
        return kind
    for name, problem in PROBLEMS.items():
        if kind in problem.examples:
            raise InputError(f'kind = {stated!r}: write kind = "{name}", as `stopelab new {kind}` does')
    said = "kind: missing" if stated is None else f"kind = {stated!r}: unknown"
    first, *others = PROBLEMS
    raise InputError(f'{said}; write kind = "{first}", or one of {", ".join(others)}')


def _read(path: Path) -> dict[str, Any]:
    remedy = "check the path, or make one with `stopelab new barricade > FILE`"
    return toml.parse(text.read(path, "case file", most_bytes=1_000_000, if_missing=remedy).content)
