"""The closed forms that a solve is set beside: chapter 5's with shotcrete, and chapter 6's without."""

from typing import NamedTuple

from verification.problems.barricade import closed_form, shotcrete_forms
from verification.problems.barricade.case import BarricadeCase
from verification.reporting.outcome import Row, Summary


class ClosedForms(NamedTuple):
    """Their summary keys, their lines of the table, and their warnings."""

    summary: Summary
    rows: list[Row]
    warnings: list[str]


def closed_forms(case: BarricadeCase) -> ClosedForms:
    """What the closed forms say of the case."""
    bare = closed_form.summary(case)
    if not case.shotcrete:
        return ClosedForms(bare, closed_form.rows(case, bare), closed_form.warnings(case))
    outcome = shotcrete_forms.outcome(case, case.shotcrete, bare)
    of_the_shotcrete = shotcrete_forms.warnings(case, outcome.closed_form)
    return ClosedForms(outcome.closed_form, list(outcome.rows), [*closed_form.warnings(case), *of_the_shotcrete])


def safety_factor(case: BarricadeCase) -> float:
    """The closed forms' safety factor alone."""
    return shotcrete_forms.safety_factor(case, case.shotcrete) if case.shotcrete else closed_form.safety_factor(case)
