"""Pydantic's faults, in words that name the key and the remedy."""

from pydantic_core import ErrorDetails

from verification.case.units import Unit

_BOUNDS = {
    "greater_than": ("gt", "greater than"),
    "greater_than_equal": ("ge", "at least"),
    "less_than": ("lt", "less than"),
    "less_than_equal": ("le", "at most"),
}
_LONGEST_QUOTE = 60


def key_of(fault: ErrorDetails) -> str:
    """The dotted key that a fault is at."""
    return ".".join(part for part in fault["loc"] if isinstance(part, str))


def in_table(fault: ErrorDetails, members: str) -> str:
    """Explain a fault of a whole table, whose keys are the `members`."""
    key = key_of(fault)
    if fault["type"] == "value_error":
        return f"{key}: {fault['ctx']['error']}"
    wrong = "missing" if fault["type"] == "missing" else "must be a table"
    return f"{key}: {wrong}; write [{key}], with the keys {members}"


def in_value(fault: ErrorDetails, description: str | None, unit: Unit | None) -> str:
    """Explain a fault of one input, with its description and its unit if it has them."""
    key = key_of(fault)
    kind = fault["type"]
    context = fault.get("ctx", {})
    if kind == "missing":
        return f"{key}: missing; add it" + (f" ({description})" if description else "")
    quote = repr(fault["input"])
    if len(quote) > _LONGEST_QUOTE:
        quote = quote[: _LONGEST_QUOTE - 3] + "..."
    if kind.startswith("bool_"):
        remedy = "must be true or false"
    elif kind.startswith("int_"):
        remedy = "must be a whole number"
    elif kind in _BOUNDS and unit:
        rule, comparison = _BOUNDS[kind]
        remedy = f"must be {comparison} {unit.show(context[rule])}"
    else:
        remedy = context.get("error") or fault["msg"].lower()
    return f"{key} = {quote}: {remedy}"
