"""TOML, forgiving the slips that have only one meaning."""

import re
import tomllib

from stopelab.reading.text import plain_characters
from verification.case.inputs import CaseTables, InputError, tidy

_BLANK = r"(?:[^\S\n]|[\ufeff\u200b])"
_NAME = r"[A-Za-z](?:[\w.'’-]|[^\S\n])*?"
# A curly quote closes a string only where a value or a key can end. Anywhere else it is an apostrophe.
_STRING_ENDS = rf"(?={_BLANK}*(?:[,\]}}#=]|$)|\.[^\n]*=)"
# The text in pieces, so that what is mended outside a string is never mended inside one.
_TOKEN = re.compile(
    "|".join(
        [
            rf"^(?P<indent>{_BLANK}*)(?P<key>{_NAME})(?={_BLANK}*=)",
            rf"^(?P<bracket>{_BLANK}*\[{_BLANK}*)(?P<table>{_NAME})(?={_BLANK}*\])",
            r"(?P<comment>#[^\n]*)",
            r'(?P<string>"""(?:\\[\s\S]|[^\\])*?"{3,5}' + r"|'''[\s\S]*?'{3,5}"
            rf"""|"(?:\\.|[^"\\\n])*"{_STRING_ENDS}|'[^'\n]*'{_STRING_ENDS})""",
            rf'["“”„](?P<in_double_quotes>[^"\n]*?)["“”„]{_STRING_ENDS}',
            rf"['‘’](?P<in_single_quotes>[^'\n]*?)['‘’]{_STRING_ENDS}",
            # A string that never closes takes the rest of its line, for the parser to refuse.
            r"""["“”„'‘’][^\n]*""",
            r"[^ -~\n]",
        ]
    ),
    re.MULTILINE,
)
# What a line that does not parse looks like, and what to do about it.
_REMEDIES = (
    (r"=\s*[-+]?\d+,\d", "write a decimal point, and no thousands separator"),
    (r"=\s*[-+]?(\.\d|\d+\.(?!\d)|0\d)", "write a digit on each side of a decimal point, and no leading zeros"),
    (r"=\s*[-+]?[\d.]+(?:[eE][-+]?\d+)?\s*[^\s\d.#eE]", 'put quotes around a value with a unit, as in "100 MPa"'),
    (r"=\s*[^\W\d]", 'put quotes around a word, as in "barricade"'),
    (r"=\s*(#|$)", "give the key a value, or remove the line"),
    (r"^[^=\[]*$", "write key = value, or start a line of text with #"),
)


def parse(text: str) -> CaseTables:
    """The nested tables of a case file's text. What stands inside a string is kept as it is."""
    try:
        return tomllib.loads(_TOKEN.sub(_mended, text))
    except (ValueError, RecursionError) as error:
        raise InputError(f"is not valid TOML: {_explain(str(error), plain_characters(text))}") from None


def _mended(token: re.Match[str]) -> str:
    match token.lastgroup:
        case "key":
            return plain_characters(token["indent"]) + tidy(token["key"])
        case "table":
            return plain_characters(token["bracket"]) + tidy(token["table"])
        case "string":
            return token["string"]
        case "in_double_quotes":
            return f'"{token["in_double_quotes"]}"'
        case "in_single_quotes":
            return f"'{token['in_single_quotes']}'"
        case _:
            return plain_characters(token[0])


def _explain(message: str, text: str) -> str:
    """The parser's message as the line at fault, and a remedy."""
    position = re.search(r"at line (\d+)", message)
    number = int(position[1]) if position else len(text.rstrip().split("\n"))
    line = text.split("\n")[number - 1].strip()
    return f"line {number}, {line[:60]!r}: {_remedy(message, line)}"


def _remedy(message: str, line: str) -> str:
    if "overwrite" in message or "twice" in message:
        return "it is given twice; keep one"
    for pattern, remedy in _REMEDIES:
        if re.search(pattern, line):
            return remedy
    return f"{message.partition(' (at ')[0].lower()}; write key = value"
