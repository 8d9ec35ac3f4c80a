"""The closed forms that a solve is set beside: chapter 5's with shotcrete, and chapter 6's without."""

from typing import Any, NamedTuple

from verification.problems.barricade import closed_form, shotcreted
from verification.problems.barricade.case import BarricadeCase
from verification.reporting.outcome import Row


class ClosedForms(NamedTuple):
    """Their summary keys, their lines of the table, and their warnings."""

    summary: dict[str, Any]
    rows: list[Row]
    warnings: list[str]


def closed_forms(case: BarricadeCase) -> ClosedForms:
    """What the closed forms say of the case."""
    bare = closed_form.summary(case)
    if not case.shotcrete:
        return ClosedForms(bare, closed_form.rows(case, bare), closed_form.warnings(case))
    found = shotcreted.outcome(case, case.shotcrete, bare)
    own = shotcreted.warnings(case, found.closed_form)
    return ClosedForms(dict(found.closed_form), list(found.rows), [*closed_form.warnings(case), *own])


def safety_factor(case: BarricadeCase) -> float:
    """The closed forms' safety factor alone."""
    return shotcreted.safety_factor(case, case.shotcrete) if case.shotcrete else closed_form.safety_factor(case)
