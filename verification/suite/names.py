"""The names by which a user chooses checks and figures."""

import difflib
from collections.abc import Iterable

from verification.case.inputs import InputError


def recognised(typed: Iterable[str], known: Iterable[str], *, noun: str, command: str, hint: str) -> set[str]:
    """The known names that a user meant, in any letter case and with any separator. Refuses an unknown one.

    Args:
        typed: the names as the user wrote them.
        known: every name that may be chosen.
        noun: what a name stands for, such as "check".
        command: the command whose `--list` shows the names.
        hint: the remedy for a name that is like no known one.
    """
    wanted = {name.strip().lower().replace("_", "-").replace(" ", "-") for name in typed}
    spellings = {name.lower(): name for name in known}
    unknown = wanted - set(spellings)
    if unknown:
        name = min(unknown)
        close = difflib.get_close_matches(name, spellings, n=1)
        remedy = f"did you mean {spellings[close[0]]}?" if close else hint
        raise InputError(f"there is no {noun} named {name!r}; {remedy} (`stopelab {command} --list` shows all)")
    return {spellings[name] for name in wanted}
