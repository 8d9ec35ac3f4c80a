"""The verification suite. A new problem adds its checks here."""

from collections.abc import Sequence

from verification.suite import (
    barricades,
    collapse,
    consolidation,
    exposed_fill,
    holes,
    laboratory,
    seepage,
    shotcrete,
    side_walls,
    statics,
    stopes,
)
from verification.suite.check import Check
from verification.suite.names import recognised

_MODULES = (
    statics,
    holes,
    collapse,
    seepage,
    consolidation,
    side_walls,
    barricades,
    laboratory,
    shotcrete,
    stopes,
    exposed_fill,
)
CHECKS = sorted(
    (check for module in _MODULES for check in module.CHECKS), key=lambda check: check.nature == "comparison"
)


def select(names: Sequence[str], *, full: bool) -> list[Check]:
    """The checks with these names, or in these groups; with no names, the default set or all.

    "verification" and "comparison" keep to the default set unless `full`.
    """
    groups = list(dict.fromkeys(group for check in CHECKS for group in (check.nature, *check.groups)))
    known = [*groups, *(check.name for check in CHECKS)]
    wanted = recognised(names, known, noun="check", command="verify", hint=f"choose from: {', '.join(groups)}")

    def selected(check: Check) -> bool:
        if wanted & {check.name, *check.groups}:
            return True
        if check.full and not full:
            return False
        return not wanted or check.nature in wanted

    return [check for check in CHECKS if selected(check)]
