"""Exposed fill, judged as Wang et al. 2020 judge it: by whether it stands with its wall gone."""

from verification.problems.exposed_fill import model, run
from verification.problems.exposed_fill.case import ExposedFillCase
from verification.problems.exposed_fill.closed_form import required_cohesions
from verification.reporting.outcome import Progress
from verification.solves import states
from verification.solves.answers import BodyState, Failure, OnsetSearch


def _state(solution: model.Solution) -> BodyState | Failure | None:
    return states.last_equilibrium(solution, solution.filling.mesh)


def bared_state(case: ExposedFillCase, progress: Progress) -> BodyState | Failure | None:
    """Fill with its wall gone, or as it collapses if that comes first."""
    return _state(model.under_full_load(case, progress))


def collapse_cohesion(case: ExposedFillCase, progress: Progress) -> OnsetSearch | Failure | None:
    """The cohesion under which the bared fill collapses."""
    # The closed form is only the first guess.
    start = min(required_cohesions(case).values())
    varied = run.varied_input(case.changed({run.COHESION: start}), run.COHESION, None)
    return states.searched(run.FILL, model.under_full_load, case, varied, start, progress, _state)
