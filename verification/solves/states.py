"""A pushed body's last state, and a search of such states, as answers."""

import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any, cast

import numpy as np

import meshes
from verification.case.inputs import Case
from verification.case.vary import Variable
from verification.failure.criteria import CRITERION_WORDS
from verification.failure.scope import WHOLE, Scope
from verification.failure.verdict import Judged
from verification.reporting import drawing
from verification.reporting.outcome import Commentary, Progress
from verification.solves.answers import BodyState, Failure, OnsetSearch, Side
from verification.studies.search import Onset
from verification.studies.trials import Subject, Trials

# Of one trial's value to the next one's, as a search sets out from a closed form.
_LEAST_RATIO = 1.1


def why_unanswered(solution: Judged) -> Failure | None:
    """None if the body was loaded, and stood or failed."""
    if solution.falls_alone:
        return Failure(failure="the slopes spread under their own weight")
    if solution.verdict == "undecided":
        return Failure(failure="the solve found neither equilibrium under the full load nor failure")
    return None


def last_equilibrium(solution: Judged, mesh: meshes.Mesh | None) -> BodyState | Failure | None:
    """The last step that converged, on the body's outer faces."""
    if failure := why_unanswered(solution):
        return failure
    if mesh is None:
        return None
    skin = drawing.skin_of(mesh)
    last = [frame for frame in solution.frames if frame.converged][-1]
    displacement = last.fields.at_points["displacement"]
    criterion = solution.curve.criterion
    return BodyState(
        corners=skin.corners,
        displacement=displacement[mesh.cells[skin.owners]].mean(axis=1),
        stress=last.fields.in_cells["stress"][skin.owners],
        yield_state=last.fields.in_cells["yield_state"][skin.owners],
        active_shear=last.fields.in_cells["active_shear"][skin.owners],
        farthest=float(displacement[:, 0].max()),
        verdict=solution.verdict,
        mode=solution.mode or "",
        criterion=CRITERION_WORDS[criterion] if criterion else "",
        carried=solution.curve.carried,
    )


def searched[C: Case, S: Judged](
    subject: Subject[S],
    solve: Callable[[C, Commentary], S],
    case: C,
    varied: Variable,
    start: float,
    progress: Progress,
    state_of: Callable[[S], BodyState | Failure | None],
) -> OnsetSearch | Failure | None:
    """Search from a first guess, with `solve` for the subject's own, and keep the states at the bracket's ends."""
    states: dict[float, Any] = {}

    def keeping_state(trial: C, commentary: Commentary, _: float = 1.0, /, *, scope: Scope = WHOLE) -> S:
        # These solves end at the full load, which is no further than any scope.
        del scope
        solution = solve(trial, commentary)
        states[trial.get(varied.key)] = state_of(solution)
        solution.drop_fields()
        return solution

    trials = Trials(replace(subject, solve=keeping_state), case, varied, progress)
    _walk(trials, start)
    onset = trials.search(start)
    if onset.status == "undecided":
        return Failure(failure="the search could not close in on an onset")
    deciding = _deciding(onset, trials)
    if failure := why_unanswered(trials.solutions[deciding]):
        return failure
    if states[deciding] is None:
        return None
    tried = {value: states[value] for value in sorted(trials.solutions) if "failure" not in states[value]}
    answer = OnsetSearch(
        status=onset.status,
        value=deciding if onset.value is None else onset.value,
        stable_at=math.nan if onset.stable is None else onset.stable,
        failed_at=math.nan if onset.failed is None else onset.failed,
        mode=states[deciding]["mode"],
        criterion=states[deciding]["criterion"],
        tried=np.array(list(tried)),
        stood=np.array([state["verdict"] == "stable" for state in tried.values()]),
        carried=np.array([state["carried"] for state in tried.values()]),
        farthest=np.array([state["farthest"] for state in tried.values()]),
    )
    ends = {"stable": onset.stable, "failed": onset.failed}
    at_ends = {
        f"{side}.{name}": field for side, end in ends.items() if end in tried for name, field in tried[end].items()
    }
    return cast(OnsetSearch, {**answer, **at_ends})


def _walk[S: Judged](trials: Trials[S], start: float) -> None:
    """Step from a first guess, in growing ratios, until the verdict changes. More of the input must be safer.

    A trial that stands has no load factor here, so a line through the trials could not show the way.
    """
    # The first step is as long as can close the bracket, unless that is very narrow.
    ratio = max(1 / (1 - 0.99 * trials.case.get("solver.bracket")), _LEAST_RATIO)
    low = trials.varied.low
    high = trials.varied.high
    value = min(max(start, low), high)
    first = trials.verdict_at(value)
    end = low if first == "stable" else high
    while first != "undecided" and value != end:
        value = max(value / ratio, low) if first == "stable" else min(value * ratio, high)
        if trials.verdict_at(value) != first:
            return
        ratio *= ratio


def _deciding(onset: Onset, trials: Trials[Any]) -> float:
    """The failed end of the bracket, or else the end of the range that the search reached."""
    if onset.failed is not None:
        return onset.failed
    return max(trials.solutions) if onset.status == "always_failed" else min(trials.solutions)


def state_at(search: OnsetSearch | None, side: Side) -> BodyState | None:
    """The state at one end of a search's bracket, if it has that end."""
    stored = cast(Mapping[str, object], search or {})
    fields = {name.removeprefix(f"{side}."): field for name, field in stored.items() if name.startswith(f"{side}.")}
    return cast(BodyState, fields) if fields else None
