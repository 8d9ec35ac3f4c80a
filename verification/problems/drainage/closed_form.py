"""A drainage case by the model of Liu et al. 2020, corrected and as printed."""

import numpy as np
from numpy.typing import NDArray

from analytical import drainage as forms
from verification.backfill.arching import arching_stope
from verification.case.units import KILOPASCALS, METRES, PER_METRE
from verification.problems.drainage.case import DrainageCase, output_time, pours, stop_times
from verification.reporting.outcome import Chart, Outcome, Profile, Row, Summary
from verification.reporting.words import Span, duration, outside, rougher_than_fill, spans

CHART = Chart(
    "Pressure (kPa)",
    {
        "Peak pore pressure on the floor": "peak_pore_pressure.value",
        "Total vertical stress": "vertical_stress",
        "Effective vertical stress": "effective_vertical_stress",
    },
)
_FORMS = {
    "corrected": "Liu et al. 2020, corrected",
    "printed_water_table": "With eq. 8's water table",
    "as_printed": "All as printed (eqs. 8, 10, 31)",
}
_STRESSES = {"pore_pressure": "Pore pressure", "vertical_stress": "Total", "effective_vertical_stress": "Effective"}


def _decay_rate(case: DrainageCase) -> float:
    return float(
        forms.decay_rate(
            fill_conductivity=case.fill.conductivity,
            barricade_area=case.barricade.height * case.barricade.width,
            barricade_thickness=case.barricade.thickness,
            stope_area=case.geometry.length * case.geometry.width,
        )
    )


def retention(case: DrainageCase) -> forms.Retention:
    """How the case's fill holds water."""
    return forms.Retention(**case.retention.model_dump(), water_unit_weight=case.water.unit_weight)


def state(
    case: DrainageCase,
    time: float | NDArray[np.float64],
    depth: float | NDArray[np.float64] | None = None,
    form: str = "corrected",
) -> Summary:
    """The levels and the stresses by their summary keys.

    Args:
        case: the stope and its pour.
        time: since the pour began, in s.
        depth: below the fill's surface, in m; by default, the floor's.
        form: "corrected", "printed_water_table" or "as_printed".
    """
    as_printed = form == "as_printed"
    fill = case.fill
    stages = pours(case)
    curve = retention(case)
    stope = arching_stope(fill, case.interface, **case.geometry.model_dump())
    height = forms.fill_height(stages, time)
    water_table = forms.water_table_depth(stages, _decay_rate(case), time, as_printed=form != "corrected")
    depth = np.minimum(height if depth is None else depth, stope.height)
    pressure = forms.pore_pressure(depth, water_table, curve, as_printed=as_printed)
    total = forms.total_stress(
        stope, depth, water_table, unsaturated_unit_weight=fill.unsaturated_unit_weight, as_printed=as_printed
    )
    return {
        "fill_height": height,
        "water_table_depth": water_table,
        "pore_pressure": pressure,
        "vertical_stress": total,
        "effective_vertical_stress": forms.effective_stress(total, pressure, curve, as_printed=as_printed),
    }


def calc(case: DrainageCase) -> Outcome:
    """Answer by the closed forms alone."""
    time = output_time(case)
    depth = case.output.depth
    stops = stop_times(case)
    states = {form: state(case, time, depth, form) for form in _FORMS}
    corrected = states["corrected"]
    # Within a pour or a rest the pressure only rises or falls, so it peaks as some pour stops.
    at_stops = state(case, np.array(stops))["pore_pressure"]
    peak = {"value": float(at_stops.max()), "time": stops[at_stops.argmax()]}
    shown_peak = f"{KILOPASCALS.show(peak['value'], 4)}, after {duration(peak['time'])}"
    where = f"At {METRES.show(depth, 4)} depth" if depth else "On the floor"
    return Outcome(
        headline=f"The pore pressure on the floor peaks at {shown_peak}.",
        rows=[
            Row("Time to fill", duration(stops[-1]), "closed form"),
            Row(f"Fill height after {duration(time)}", METRES.show(corrected["fill_height"], 4), "closed form"),
            Row(
                "Share of the head that drains in a day", f"{-np.expm1(-86400 * _decay_rate(case)):.1%}", "closed form"
            ),
        ],
        side_by_side=[
            {
                f"{where}, after {duration(time)}": _FORMS[form],
                "Water table depth": METRES.show(form_state["water_table_depth"], 4),
                **{heading: KILOPASCALS.show(form_state[key], 4) for key, heading in _STRESSES.items()},
            }
            for form, form_state in states.items()
        ],
        closed_form={
            **corrected,
            "time": time,
            "peak_pore_pressure": peak,
            "filling_time": stops[-1],
            "decay_rate": _decay_rate(case),
            **{form: form_state for form, form_state in states.items() if form != "corrected"},
        },
        warnings=_warnings(case, corrected, _least_effective_stress(case, time)),
        profiles=lambda: _profiles(case, time, corrected["fill_height"]),
    )


def _least_effective_stress(case: DrainageCase, time: float) -> float:
    """On the floor, where it is least: at a time, and as each pour stops."""
    return float(state(case, np.array([time, *stop_times(case)]))["effective_vertical_stress"].min())


def _warnings(case: DrainageCase, corrected: Summary, least_effective_stress: float) -> list[str]:
    # Tables 3 and 5: the measurements from which the paper takes its constants.
    alpha = Span("retention.alpha", float(retention(case).effective_alpha), 0.002, 0.065, PER_METRE)
    measured = spans(case, {"retention.exponent": (0.25, 0.62), "fill.conductivity": (0.5e-6, 5.6e-6)})
    notes = outside("Liu's fills", alpha, *measured) + case.pour.warnings()
    notes += rougher_than_fill(case.interface.friction_angle, case.fill.friction_angle)
    reported = corrected["effective_vertical_stress"]
    least = min(reported, least_effective_stress)
    if least < 0:
        where = "" if reported < 0 else " on the floor, though not at this depth and time"
        notes.append(
            f"The pore pressure exceeds the total stress{where}: the effective stress falls to "
            f"{KILOPASCALS.show(least)}, which real fill cannot do. The model lets the walls grip on total stress, so "
            "it overstates arching in wet fill; the true total stress is at least the pore pressure."
        )
    if corrected["pore_pressure"] < 0:
        notes.append(
            "This point is above the water table. Its suction comes from an assumed linear saturation, and grows "
            "without bound towards the surface; do not count on it for strength."
        )
    return notes


def _profiles(case: DrainageCase, time: float, height: float) -> list[Profile]:
    stops = stop_times(case)
    restarts = [end + stage.rest for end, stage in zip(stops, pours(case), strict=True)]
    times = np.unique([*np.linspace(0, max(2 * stops[-1], time), 81), *stops, *restarts])
    depths = np.linspace(0.1, 1, 46) * height
    history = state(case, times)
    down = state(case, time, depths)
    return [
        Profile(
            "history",
            "On the floor, over time",
            "The corrected model.",
            {"days": times / 86400, **{key: history[key] for key in _STRESSES}},
            "Time (days)",
            "Stress (kPa)",
        ),
        Profile(
            "profile",
            f"Down the stope, after {duration(time)}",
            "The top tenth is left out, since the model's suction has no bound at the surface.",
            {"depth": depths, **{key: down[key] for key in _STRESSES}},
            "Depth (m)",
            "Stress (kPa)",
            "down",
        ),
    ]
