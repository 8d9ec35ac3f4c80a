"""Write docs/reference.md from the declarations of every kind's keys."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from pydantic import BaseModel
from pydantic.fields import FieldInfo

from verification.case.inputs import keys, unit_of_each
from verification.problems.registry import PROBLEMS

PAGE = Path(__file__).parent.parent / "docs" / "reference.md"
_BOUNDS = {"gt": ">", "ge": "≥", "lt": "<", "le": "≤"}
_OPENING = """# Case-file reference

Every key of every kind. `make reference` writes this page from the schema that checks case files, so do not edit it.
[Case files](case-files.md) has the units and the syntax, and [each kind's page](closed-forms.md) has its equations.

A file starts with `format = 1` and its `kind`. A key with no default shown may be left out; its meaning, or its kind's
page, says what then applies. `NAME` is yours to choose.
"""


def _default(key: str, field: FieldInfo, declared: Any) -> str:
    if not field.is_required():
        value = field.default
        plain = int(value) if isinstance(value, float) and value.is_integer() else value
        return "" if value in (None, (), {}) else f"`{json.dumps(plain)}`"
    table = key.rpartition(".")[0]
    return "required" if declared[table].is_required() else f"required in `[{table}]`"


def _rows(case: type[BaseModel]) -> Iterator[str]:
    declared = keys(case)
    for key, field in declared.items():
        if "." in key and not any(other.startswith(f"{key}.") for other in declared):
            unit = unit_of_each(field)
            rules = field.metadata
            bounds = [
                f"{sign} {getattr(rule, name):g}"
                for name, sign in _BOUNDS.items()
                for rule in rules
                if hasattr(rule, name)
            ]
            cells = (f"`{key}`", unit.symbol if unit else "", _default(key, field, declared), ", ".join(bounds))
            yield f"| {' | '.join(cells)} | {field.description} |"


def text() -> str:
    """The whole page."""
    parts = [_OPENING, ", ".join(f"[{kind}](#{kind})" for kind in PROBLEMS), ""]
    for kind, problem in PROBLEMS.items():
        commands = ", ".join(f"`{name}`" for name in ("calc", "run", "onset") if getattr(problem, name))
        examples = " or ".join(f"`stopelab new {name}`" for name in problem.examples)
        parts += [f"## {kind}", "", f"{problem.case.__doc__} Start from {examples}. It takes {commands}.", ""]
        parts += ["| Key | Unit | Default | Range | Meaning |", "|---|---|---|---|---|", *_rows(problem.case), ""]
    return "\n".join(parts)


if __name__ == "__main__":
    PAGE.write_text(text(), encoding="utf-8")
