"""A pour by closed forms: the load over time, and the barricade's lowest safety factor."""

import numpy as np

from analytical.barricade_load import Drift
from analytical.pour import barricade_load
from analytical.stope import Stope
from verification.case.sections import coefficient
from verification.case.units import KILONEWTONS
from verification.failure.verdict import design_words
from verification.problems.barricade import closed_form as waste_rock
from verification.problems.pour import safety
from verification.problems.pour.case import PourCase
from verification.reporting.outcome import Chart, Outcome, Row
from verification.reporting.words import duration, rougher_than_fill

CHART = Chart(
    "Lowest safety factor", {"Consolidating": "lowest_safety_factor.value", "Fluid": "fluid.lowest_safety_factor.value"}
)
NEGLECTED = (
    "Cement hydration is neglected. It stiffens the fill and takes up water, which lowers the load; but it also makes "
    "the fill tighter, and its heat can raise the load. Blasting and flush water are neglected too. The saving rests "
    "on c_v: measure it, and watch the pressure during the pour."
)
_SEALED = "The closed forms let no water out through the barricade, so they overstate the load on one that drains."
# Past the end of filling, this share of the time to fill is followed too.
_AFTERWARDS = 0.25
_TIMES = 48


def end_time(case: PourCase) -> float:
    """The last time that is followed."""
    return (1 + _AFTERWARDS) * case.pour.stops(case.fill.height)[-1]


def consolidating(case: PourCase, time: safety.Array) -> safety.Safety:
    """Gibson's equation with arching, at some times."""
    fill = case.fill
    stope = Stope(
        **case.stope.model_dump(),
        height=fill.height,
        unit_weight=fill.unit_weight,
        friction_angle=fill.friction_angle,
        interface_angle=case.interface.friction_angle,
        earth_pressure_coefficient=coefficient(fill.earth_pressure_coefficient, fill.friction_angle),
    )
    load = barricade_load(
        stope,
        Drift(**case.drift.model_dump()),
        case.pour.stages(fill.height),
        time,
        consolidation_coefficient=fill.elastic_coefficient(case.water.unit_weight),
        water_unit_weight=case.water.unit_weight,
    )
    columns = (np.asarray(each) for each in (load.force, load.top_pressure, load.base_pressure))
    return safety.judge(case, safety.History(time, *columns))


def calc(case: PourCase) -> Outcome:
    """Answer by the closed forms alone."""
    height = case.fill.height
    lifts = np.union1d(np.linspace(0, height, _TIMES + 1)[1:], case.pour.rest_heights).tolist()
    time = np.array([step.end for step in case.pour.steps(lifts, end_time(case))])
    methods = {"consolidating": consolidating(case, time), "fluid": safety.judge(case, safety.as_a_fluid(case, time))}
    found, fluid = (each.summary for each in methods.values())
    saved = safety.saving(found, fluid)
    peak = found["peak_force"]
    headline = f"By the closed forms, the barricade's lowest safety factor is {safety.lowest_words(found)}."
    headline += f" {design_words(found['lowest_safety_factor']['value'] >= case.design.safety_factor, case.design)}"
    notes = [NEGLECTED, *[_SEALED] * case.barricade.drains, *case.pour.warnings(), *case.fill.warnings()]
    notes += rougher_than_fill(case.interface.friction_angle, case.fill.friction_angle)
    if case.waste_rock:
        headline, own = waste_rock.verdict(methods["consolidating"].worst_barricade(case), headline)
        notes += [f"As a case of kind barricade: {note}" for note in own]
        notes += [waste_rock.SHORT_OF_FLAC] * (found["lowest_safety_factor"]["mode"] == "local")
    return Outcome(
        headline=headline,
        rows=[
            Row("Peak force", f"{KILONEWTONS.show(peak['value'], 4)}, after {duration(peak['time'])}", "closed form"),
            Row("Time to fill", duration(case.pour.stops(height)[-1]), "closed form"),
            safety.saving_row(saved, "closed form"),
        ],
        side_by_side=[
            safety.line(case, "Consolidating, with arching", found),
            safety.line(case, "Full fluid pressure", fluid),
        ],
        closed_form={**found, "fluid": fluid, "saving": saved, "filling_time": case.pour.stops(height)[-1]},
        warnings=notes,
        profiles=lambda: safety.profiles(time, methods),
    )
