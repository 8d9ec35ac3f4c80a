"""The verification suite. A new problem adds its checks here."""

import difflib
from collections.abc import Sequence

from verification.case.inputs import InputError
from verification.suite import (
    barricades,
    collapse,
    consolidation,
    exposed_fill,
    holes,
    seepage,
    shotcrete,
    side_walls,
    statics,
    stopes,
)
from verification.suite.check import Check

_MODULES = (statics, holes, collapse, seepage, consolidation, side_walls, barricades, shotcrete, stopes, exposed_fill)
CHECKS = sorted((check for module in _MODULES for check in module.CHECKS), key=lambda c: c.nature == "comparison")


def select(names: Sequence[str], *, full: bool) -> list[Check]:
    """The checks with these names, or in these groups; with no names, the default set or all.

    "verification" and "comparison" keep to the default set unless `full`.
    """
    wanted = {name.strip().lower().replace("_", "-").replace(" ", "-") for name in names}
    groups = list(dict.fromkeys(group for check in CHECKS for group in (check.nature, *check.groups)))
    known = [*groups, *(check.name for check in CHECKS)]
    for name in sorted(wanted - set(known)):
        close = difflib.get_close_matches(name, known, n=1)
        remedy = f"did you mean {close[0]}?" if close else f"choose from: {', '.join(groups)}"
        raise InputError(f"there is no check named {name!r}; {remedy} (`stopelab verify --list` shows all)")
    return [
        check
        for check in CHECKS
        if wanted & {check.name, *check.groups} or ((full or not check.full) and (not wanted or check.nature in wanted))
    ]
