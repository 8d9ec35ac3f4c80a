"""Bracketing an onset on a coarse mesh, so that the asked one has only to confirm it.

Coarse trials choose where the search starts, and show how steep the load factor is. No verdict is taken from them.
"""

from typing import NamedTuple

from verification.failure.verdict import Judged
from verification.reporting.outcome import Summary, prefixed
from verification.studies.trials import Trials

# Two trials within this many of the asked bracket's widths give the line well enough.
_WIDENING = 3.0
METHOD = (
    "A search on a coarser mesh chose the first trial. Both ends of the bracket were solved on the asked mesh, and "
    "a trial that stands may have been pushed no further than its verdict."
)


class Scouted(NamedTuple):
    """Where to start a search, and the table of the coarse trials that say so."""

    start: float
    table: list[Summary]


def scout[S: Judged](trials: Trials[S], start: float) -> Scouted:
    """Search a coarser mesh from `start`, if there is one, and tell the `trials` its slope."""
    coarse = trials.subject.coarser(trials.case) if trials.quick else None
    if coarse is None:
        return Scouted(start, [])
    brief = coarse.changed({"solver.first_criterion_only": True})
    scouts = Trials(trials.subject, brief, trials.varied, prefixed(trials.progress, "coarse "), trials.factor)
    onset = scouts.search(start, widening=_WIDENING)
    for solution in scouts.solutions.values():
        solution.drop_fields()
    if onset.value is None:
        return Scouted(start, scouts.table())
    trials.slope = scouts.known_slope()
    return Scouted(onset.value, scouts.table())
