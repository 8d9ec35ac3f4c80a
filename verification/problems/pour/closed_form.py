"""A pour by closed forms: the load over time, and the barricade's lowest safety factor."""

import numpy as np

from analytical.barricade_load import Drift
from analytical.pour import barricade_load
from verification.backfill.arching import arching_stope
from verification.failure.verdict import design_words
from verification.problems.barricade import closed_form as waste_rock
from verification.problems.pour import safety
from verification.problems.pour.case import PourCase
from verification.reporting.outcome import Chart, Outcome, Row
from verification.reporting.words import UNDER_ONE, duration, rougher_than_fill

CHART = Chart(
    "Lowest safety factor", {"Consolidating": "lowest_safety_factor.value", "Fluid": "fluid.lowest_safety_factor.value"}
)
_NEGLECTED = (
    "Cement hydration is neglected. It stiffens the fill and takes up water, which lowers the load; but it also makes "
    "the fill tighter, and its heat can raise the load. Blasting and flush water are neglected too. The saving rests "
    "on c_v: measure it, and watch the pressure during the pour."
)
_SEALED = "The closed forms let no water out through the barricade, so they overstate the load on one that drains."
_NO_PRESSURE_AT_THE_CREST = (
    "At the worst time the straight line of pressure is negative at the crest. The barricade's closed forms take it "
    "as 0 there, which overstates the thrust."
)
# Past the end of filling, this share of the time to fill is followed too.
_AFTERWARDS = 0.25
_TIMES = 48


def end_time(case: PourCase) -> float:
    """The last time that is followed, in s."""
    return (1 + _AFTERWARDS) * case.pour.stop_times(case.fill.height)[-1]


def consolidating(case: PourCase, time: safety.Array) -> safety.Safety:
    """Gibson's equation with arching, at some times in s."""
    fill = case.fill
    stope = arching_stope(fill, case.interface, height=fill.height, **case.stope.model_dump())
    load = barricade_load(
        stope,
        Drift(**case.drift.model_dump()),
        case.pour.stages(fill.height),
        time,
        consolidation_coefficient=fill.elastic_coefficient(case.water.unit_weight),
        water_unit_weight=case.water.unit_weight,
    )
    history = safety.LoadHistory(
        time, np.asarray(load.force), np.asarray(load.top_pressure), np.asarray(load.base_pressure)
    )
    return safety.judge(case, history)


def fluid(case: PourCase, time: safety.Array) -> safety.Safety:
    """The full fluid pressure, at some times in s."""
    return safety.judge(case, safety.as_a_fluid(case, time))


def calc(case: PourCase) -> Outcome:
    """Answer by the closed forms alone."""
    height = case.fill.height
    filling_time = case.pour.stop_times(height)[-1]
    lifts = np.union1d(np.linspace(0, height, _TIMES + 1)[1:], case.pour.rest_heights).tolist()
    time = np.array([period.end for period in case.pour.periods(lifts, end_time(case))])
    settling = consolidating(case, time)
    as_fluid = fluid(case, time)
    summary = settling.summary
    saved = safety.saving(summary, as_fluid.summary)
    meets_design = summary["lowest_safety_factor"]["value"] >= case.design.safety_factor
    headline = (
        f"By the closed forms, the barricade's lowest safety factor is {safety.describe_lowest(summary)}. "
        f"{design_words(meets_design, case.design)}"
    )
    if case.waste_rock:
        headline, _ = waste_rock.verdict(settling.worst_barricade(case), headline)
    return Outcome(
        headline=headline,
        rows=[
            safety.peak_row(summary, "closed form"),
            Row("Time to fill", duration(filling_time), "closed form"),
            safety.saving_row(saved, "closed form"),
        ],
        side_by_side=[
            safety.side_by_side_row(case, "Consolidating, with arching", summary),
            safety.side_by_side_row(case, "Full fluid pressure", as_fluid.summary),
        ],
        closed_form={**summary, "fluid": as_fluid.summary, "saving": saved, "filling_time": filling_time},
        warnings=[*_fill_warnings(case), *barricade_warnings(case, settling)],
        profiles=lambda: safety.profiles(time, {"consolidating": settling, "fluid": as_fluid}),
    )


def _fill_warnings(case: PourCase) -> list[str]:
    notes = [_NEGLECTED]
    if case.barricade.drains:
        notes.append(_SEALED)
    notes += case.pour.warnings()
    notes += case.fill.warnings(case.water.unit_weight)
    return notes + rougher_than_fill(case.interface.friction_angle, case.fill.friction_angle)


def barricade_warnings(case: PourCase, judged: safety.Safety) -> list[str]:
    """What the barricade's closed forms warn of under a history of load, be it their own or a computed one."""
    if not case.waste_rock:
        return [UNDER_ONE] if case.design.safety_factor < 1 else []
    _, at_the_worst_time = waste_rock.verdict(judged.worst_barricade(case), "")
    notes = [as_a_pours_warning(note) for note in at_the_worst_time]
    if judged.history.top_pressure[judged.worst] < 0:
        notes.append(_NO_PRESSURE_AT_THE_CREST)
    if judged.wedge_governs:
        notes.append(waste_rock.SHORT_OF_FLAC)
    return notes


def as_a_pours_warning(warning: str) -> str:
    """A warning of kind barricade, marked as such, since it names that kind's keys."""
    return f"As a case of kind barricade: {warning.replace('interface.roof_gap', 'barricade.roof_gap')}"
