"""TOML, forgiving the slips that have only one meaning."""

import re
import tomllib
from typing import Any

from verification.case.inputs import InputError, tidy

_NAME = r"[A-Za-z][\w .'’-]*?"
_KEY_WITH_SPACES = re.compile(rf"^([ \t]*)({_NAME})(?=[ \t]*=)", re.MULTILINE)
_TABLE_WITH_SPACES = re.compile(rf"^([ \t]*\[[ \t]*)({_NAME})(?=[ \t]*\])", re.MULTILINE)
_CURLY_QUOTES = str.maketrans("“”„‘’−", '"""\'\'-')
# What a line that does not parse looks like, and what to do about it.
_REMEDIES = (
    (r"=\s*[-+]?\d+,\d", "write a decimal point, and no thousands separator"),
    (r"=\s*[-+]?(\.\d|\d+\.(?!\d)|0\d)", "write a digit on each side of a decimal point, and no leading zeros"),
    (r"=\s*[-+]?[\d.]+(?:[eE][-+]?\d+)?\s*[^\s\d.#eE]", 'put quotes around a value with a unit, as in "100 MPa"'),
    (r"=\s*[^\W\d]", 'put quotes around a word, as in "barricade"'),
    (r"=\s*(#|$)", "give the key a value, or remove the line"),
    (r"^[^=\[]*$", "write key = value, or start a line of text with #"),
)


def parse(text: str) -> dict[str, Any]:
    """The nested tables of a case file's text."""
    mended = text.translate(_CURLY_QUOTES)
    for pattern in (_KEY_WITH_SPACES, _TABLE_WITH_SPACES):
        mended = pattern.sub(lambda match: match[1] + tidy(match[2]), mended)
    try:
        return tomllib.loads(mended)
    except (ValueError, RecursionError) as error:
        raise InputError(f"is not valid TOML: {_explain(str(error), text)}") from None


def _explain(message: str, text: str) -> str:
    lines = text.split("\n")
    at = re.search(r"at line (\d+)", message)
    number = int(at[1]) if at else len(text.rstrip().split("\n"))
    line = lines[number - 1].strip()
    if "overwrite" in message or "twice" in message:
        remedy = "it is given twice; keep one"
    else:
        found = (remedy for pattern, remedy in _REMEDIES if re.search(pattern, line))
        remedy = next(found, f"{message.partition(' (at ')[0].lower()}; write key = value")
    return f"line {number}, {line[:60]!r}: {remedy}"
