"""The same barricade by FLAC3D's method: the whole load at once, dynamic relaxation, and bisection."""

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
from verification.reporting.outcome import Commentary, Frame, labelled
from verification.studies.search import Trial, find_onset

_LEAST_LOAD = 0.02
_GREATEST_LOAD = 20.0
_SLUMPS = "the barricade slumps before any fill is placed. Flatten the slopes, or check interface.friction_angle."


class _Loaded(NamedTuple):
    """The barricade after gravity, and after one multiple of the fill's pressure."""

    verdict: Verdict
    settled: Reading
    settled_frame: Frame
    reading: Reading
    frame: Frame
    mechanism: Mechanism


def solve(bodies: Bodies, commentary: Commentary, *, bisect: bool) -> Solution:
    """Judge the barricade under the full load. With `bisect`, try other loads until its load factor is bracketed."""
    case = bodies.case
    full = _load(bodies, 1.0, commentary)
    if isinstance(full, Solution):
        return full
    tried = {1.0: full}

    def trial(factor: float) -> Trial:
        loaded = tried.get(factor) or _load(bodies, factor, labelled(commentary, f"load factor {factor:.3f}: "))
        assert isinstance(loaded, _Loaded)
        tried[factor] = loaded
        return Trial(value=factor, verdict=loaded.verdict, resolution=case.solver.bracket or 0.01)

    carried = None
    if bisect and full.verdict != "undecided":
        onset = find_onset(trial, start=1.0, low=_LEAST_LOAD, high=_GREATEST_LOAD, stronger_above=False)
        carried = onset.stable if onset.status == "found" else None
    rising = [tried[factor] for factor in sorted(tried)]
    runaway = next((loaded for loaded in rising if loaded.verdict == "failed"), None)
    return RelaxedSolution(
        case=case,
        mesh=bodies.mesh,
        gravity=full.settled.step,
        settled=full.settled,
        curve=Relaxed(
            steps=tuple(loaded.reading.step for loaded in rising),
            displacement_jump=carried,
            yield_coalescence=None,
            under_full_load=full.verdict,
            ran_away=runaway is not None,
            mechanism=runaway.mechanism if runaway else None,
        ),
        readings=[loaded.reading for loaded in rising],
        frames=[full.settled_frame, *(loaded.frame for loaded in rising)],
        runaway=runaway.reading if runaway else None,
    )


def _load(bodies: Bodies, factor: float, commentary: Commentary) -> _Loaded | Solution:
    """Build the barricade anew and load it; or if it does not settle, give the solution that says so."""
    case = bodies.case
    regions = ("waste_rock", "shotcrete") if case.shotcrete else ("waste_rock",)
    with bodies.solid() as solid:
        for region in regions:
            weight = solid.weight(region=region)
            sinking = weight / fem.world().allreduce(float(np.abs(weight).sum()))
            verdict, gravity = follow_to_rest(solid.relax(weight, sinking), case.solver.tolerance, commentary)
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
        settled_frame = gauges.frame(gravity)
        verdict, last = follow_to_rest(steps, case.solver.tolerance, commentary)
        last = replace(last, load_factor=factor)
        outline = bodies.outline()
        mechanism = mechanism_of(solid.motion(solid.displacement()), base=outline.base, outlet=outline.outlet)
        return _Loaded(verdict, settled, settled_frame, gauges.read(last), gauges.frame(last), mechanism)
