"""The self-contained report.html."""

import base64
from collections.abc import Mapping
from importlib.resources import files
from typing import Any

import jinja2

from stopelab.results.suite import NATURES, shown
from verification.case.inputs import Case, flattened, keys, unit_of
from verification.problems.registry import PROBLEMS
from verification.reporting.outcome import Outcome


def render(summary: Mapping[str, Any], outcome: Outcome) -> str:
    """Fill the report's template. All text is escaped."""
    loader = jinja2.FunctionLoader(lambda name: files(__package__).joinpath(name).read_text(encoding="utf-8"))
    environment = jinja2.Environment(loader=loader, autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True)
    environment.filters |= {"cell": _cell, "shown": shown, "base64": lambda raw: base64.b64encode(raw).decode()}
    inputs = _inputs(summary) if summary["inputs"] else []
    template = environment.get_template("report.html.j2")
    return template.render(summary=summary, outcome=outcome, pictures=outcome.draw(), inputs=inputs, natures=NATURES)


def _inputs(summary: Mapping[str, Any]) -> list[tuple[str, str, str]]:
    """Each input's key, its value with its unit, and its meaning."""
    listed = []
    case: type[Case] = PROBLEMS[summary["kind"]].case
    for key, value in flattened(summary["inputs"]):
        if "." in key and value != [] and (field := keys(case).get(key)):
            unit = unit_of(field)
            listed.append((key, unit.show(value, 6) if unit else str(value), field.description or ""))
    return listed


def _cell(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return f"{value:.4g}"
    return "-" if value is None else str(value)
