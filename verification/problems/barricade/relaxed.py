"""The same barricade by FLAC3D's method: the whole load at once, dynamic relaxation, and bisection."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

import fem
from verification.failure.criteria import Verdict
from verification.failure.mechanism import Mechanism, mechanism_of
from verification.failure.relaxing import Relaxed, follow_to_rest
from verification.problems.barricade.bodies import Bodies
from verification.problems.barricade.gauges import Gauges
from verification.problems.barricade.solution import Reading, RelaxedSolution, Solution
from verification.reporting.outcome import Frame
from verification.studies.search import Trial, find_onset

_LOADS = (0.02, 20.0)
_SLUMPS = "the barricade slumps before any fill is placed. Flatten the slopes, or check interface.friction_angle."


class _Loaded(NamedTuple):
    """The barricade after gravity, and after one multiple of the fill's pressure."""

    verdict: Verdict
    readings: tuple[Reading, Reading]
    frames: tuple[Frame, Frame]
    mechanism: Mechanism


def solve(bodies: Bodies, tell: Callable[[str], None], *, bisect: bool) -> Solution:
    """Judge the barricade under the full load. With `bisect`, try other loads until its load factor is bracketed."""
    case = bodies.case
    full = _load(bodies, 1.0, tell)
    if isinstance(full, Solution):
        return full
    tried = {1.0: full}

    def trial(factor: float) -> Trial:
        found = tried.get(factor) or _load(bodies, factor, lambda text: tell(f"load factor {factor:.3f}: {text}"))
        assert isinstance(found, _Loaded)
        tried[factor] = found
        return Trial(value=factor, verdict=found.verdict, resolution=case.solver.bracket or 0.01)

    carried = None
    if bisect and full.verdict != "undecided":
        onset = find_onset(trial, start=1.0, low=_LOADS[0], high=_LOADS[1], stronger_above=False)
        carried = onset.stable if onset.status == "found" else None
    rising = [tried[factor] for factor in sorted(tried)]
    runaway = next((each for each in rising if each.verdict == "failed"), None)
    return RelaxedSolution(
        case=case,
        mesh=bodies.mesh,
        gravity=full.readings[0].step,
        settled=full.readings[0],
        curve=Relaxed(
            steps=tuple(each.readings[1].step for each in rising),
            displacement_jump=carried,
            yield_coalescence=None,
            under_full_load=full.verdict,
            ran_away=runaway is not None,
            mechanism=runaway.mechanism if runaway else None,
        ),
        readings=[each.readings[1] for each in rising],
        frames=[full.frames[0], *(each.frames[1] for each in rising)],
        runaway=runaway.readings[1] if runaway else None,
    )


def _load(bodies: Bodies, factor: float, tell: Callable[[str], None]) -> _Loaded | Solution:
    """Build the barricade anew and load it; or if it does not settle, give the solution that says so."""
    case = bodies.case
    with bodies.solid() as solid:
        for region in ("waste_rock", "shotcrete")[: 2 if case.shotcrete else 1]:
            weight = solid.weight(region=region)
            sinking = weight / fem.world().allreduce(float(np.abs(weight).sum()))
            verdict, gravity = follow_to_rest(solid.relax(weight, sinking), case.solver.tolerance, tell)
            if verdict != "stable":
                falls = _SLUMPS if verdict == "failed" else None
                return Solution(case=case, mesh=bodies.mesh, gravity=gravity, falls_alone=falls)
            if region == "waste_rock" and (contacts := bodies.placed_later()):
                solid.attach(contacts)
        gauges = Gauges(case, solid)
        gravity = replace(gravity, load_factor=0.0)
        # That call zeroes the displacements, and its steps are taken below.
        steps = solid.relax(factor * gauges.fill, gauges.crest)
        settled = gauges.read(gravity)
        before = gauges.frame(gravity)
        verdict, last = follow_to_rest(steps, case.solver.tolerance, tell)
        last = replace(last, load_factor=factor)
        outline = bodies.outline()
        mechanism = mechanism_of(solid.motion(solid.displacement()), base=outline.base, outlet=outline.outlet)
        return _Loaded(verdict, (settled, gauges.read(last)), (before, gauges.frame(last)), mechanism)
