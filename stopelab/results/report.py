"""The self-contained report.html."""

import base64
from importlib.resources import files

import jinja2

from stopelab.results.suite import NATURES, numbers_as_text
from verification.case.dotted import flattened
from verification.case.inputs import Case, keys, unit_of
from verification.problems.registry import PROBLEMS
from verification.reporting.outcome import Outcome, Summary


def render(summary: Summary, outcome: Outcome, with_pictures: bool = True) -> str:
    """Fill the report's template. All text is escaped."""
    loader = jinja2.FunctionLoader(lambda name: files(__package__).joinpath(name).read_text(encoding="utf-8"))
    environment = jinja2.Environment(loader=loader, autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True)
    environment.filters |= {
        "cell": _cell,
        "numbers_as_text": numbers_as_text,
        "base64": lambda raw: base64.b64encode(raw).decode(),
    }
    inputs = _inputs(summary) if summary["inputs"] else []
    template = environment.get_template("report.html.j2")
    pictures = outcome.draw() if with_pictures else None
    return template.render(summary=summary, outcome=outcome, pictures=pictures, inputs=inputs, natures=NATURES)


def _inputs(summary: Summary) -> list[tuple[str, str, str]]:
    """Each input's key, its value with its unit, and its meaning."""
    listed = []
    schema: type[Case] = PROBLEMS[summary["kind"]].case
    for key, value in flattened(summary["inputs"]):
        field = keys(schema).get(key)
        if field and "." in key and value != []:
            unit = unit_of(field)
            listed.append((key, unit.show(value, 6) if unit else str(value), field.description or ""))
    return listed


def _cell(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return f"{value:.4g}"
    return "-" if value is None else str(value)
