"""Text files as editors and spreadsheets save them, and values as people type them."""

import codecs
import re
import tomllib
from pathlib import Path
from typing import Any, NamedTuple

from verification.case.inputs import InputError

# UTF-32's marks come first, since one of them starts with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_BLANKS = str.maketrans(dict.fromkeys("\u00a0\u2007\u2009\u202f", " ") | dict.fromkeys("\ufeff\u200b\x1a"))


class Text(NamedTuple):
    """A file's text, and whether its code page had to be guessed."""

    content: str
    guessed: bool


def read(path: Path, what: str, *, most_bytes: int, if_missing: str = "check the path") -> Text:
    """A file's text with plain spaces and line ends. `what` names the sort of file in messages."""
    try:
        with path.open("rb") as file:
            raw = file.read(most_bytes + 1)
    except FileNotFoundError:
        raise InputError(f"no such file; {if_missing}") from None
    except OSError as error:
        raise InputError(f"cannot be read ({error.strerror}); give the path of a {what}") from None
    if len(raw) > most_bytes:
        raise InputError(f"is over {most_bytes // 10**6} MB, the limit for a {what}; give the path of a smaller one")
    if raw.startswith(_WORKBOOKS):
        raise InputError(f"is a workbook or an archive, not a {what}; save it as plain text")
    content, guessed = _decode(raw)
    return Text(re.sub(r"\r+\n|\r", "\n", content).translate(_BLANKS), guessed)


def _decode(raw: bytes) -> Text:
    encoding = next((name for mark, name in _MARKS if raw.startswith(mark)), None)
    # With no mark, UTF-16 shows by the zero half of each Latin character.
    for name, high_bytes in (("utf-16-le", raw[1::2]), ("utf-16-be", raw[::2])):
        if not encoding and high_bytes.count(0) > len(raw) / 4:
            encoding = name
    try:
        return Text(raw.decode(encoding or "utf-8"), guessed=False)
    except UnicodeDecodeError:
        if encoding:
            raise InputError(f"looks like {encoding.upper()} but is damaged; save it again as UTF-8") from None
    # Digits, keys and ° are the same in every Windows code page; only names and comments can come out wrong.
    return Text(raw.decode("cp1252", errors="replace"), guessed=True)


def value(text: str) -> Any:
    """A number or a list if the text is one in TOML; otherwise the text, such as 30 ft."""
    try:
        parsed = tomllib.loads(f"value = {text}")
    except (ValueError, RecursionError):
        return text
    return (
        parsed["value"] if len(parsed) == 1 and isinstance(parsed["value"], int | float | str | list | dict) else text
    )
