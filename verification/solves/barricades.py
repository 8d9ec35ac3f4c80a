"""Barricades under the thesis's own test: the state that they end in under the full load."""

from typing import Literal

from verification.case.vary import Limits
from verification.failure.full_load import STRIDE
from verification.problems.barricade import model, onset
from verification.problems.barricade.case import BarricadeCase, cell_size
from verification.problems.barricade.solution import Solution
from verification.reporting.outcome import Commentary, Progress
from verification.solves import states
from verification.solves.answers import BodyState, CrestDisplacement, Failure, OnsetSearch

# Whichever of the thesis's two signs of failure comes first, or the jump alone.
type Sign = Literal["either", "jump"]


def with_most_along(case: BarricadeCase, most: int | None) -> BarricadeCase:
    """The case with at `most` so many cells along its crest. Layers are then no thinner than those cells are long."""
    along, across, up = cell_size(case)
    longer = case.geometry.top_length / most if most else 0.0
    return case.changed({"mesh.size": [longer, across, max(up, longer)]}) if longer > along else case


def _state(solution: Solution) -> BodyState | Failure | None:
    return states.last_equilibrium(solution, solution.mesh)


def barricade_state(case: BarricadeCase, progress: Progress, most_along: int | None) -> BodyState | Failure | None:
    """A barricade under the full load, or once it has run away."""
    return _state(model.under_full_load(with_most_along(case, most_along), progress, banded=True))


def barricade_onset(
    case: BarricadeCase,
    progress: Progress,
    key: str,
    limits: Limits | None,
    sign: Sign,
    most_along: int | None,
    stride: float | None = STRIDE,
) -> OnsetSearch | Failure | None:
    """The value of the input `key` at which failure starts, searched within `limits` or the usual range."""

    def solve(trial: BarricadeCase, commentary: Commentary) -> Solution:
        meshed = with_most_along(trial, most_along)
        return model.under_full_load(meshed, commentary, banded=sign == "either", stride=stride)

    varied = onset.varied_input(case, key, limits)
    # The closed form is only the first guess.
    guess = onset.closed_onset(case, varied)
    start = case.get(key) if guess is None else guess
    return states.searched(onset.BARRICADE, solve, case, varied, start, progress, _state)


def crest_displacement(case: BarricadeCase, progress: Progress) -> CrestDisplacement | Failure:
    """How far the centre of a barricade's crest has moved under the full load."""
    solution = model.under_full_load(case, progress, banded=False)
    if failure := states.why_unanswered(solution):
        return failure
    last = [reading for reading in solution.readings if reading.step.converged][-1]
    return CrestDisplacement(displacement=last.crest, stood=solution.verdict == "stable")
