"""The load on a barricade by each method of Zhai 2021, eqs. 2.1 to 2.8, beside the fluid pressure."""

import math
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from analytical import barricade_load as forms
from analytical.stope import Stope, marston
from verification.backfill.arching import arching_stope
from verification.case.units import KILONEWTONS, KILOPASCALS, METRES
from verification.problems.barricade_load.case import LoadCase
from verification.reporting.outcome import Chart, Outcome, Profile, Row, Summary
from verification.reporting.words import DOES_NOT_APPLY, rougher_than_fill

_NAMES = {
    "submerged": "Li & Aubertin, submerged (eq. 2.8)",
    "drained": "Li & Aubertin, drained (eq. 2.4)",
    "mitchell_wedge": "Mitchell's wedge, drained (eq. 2.3)",
    "smith_mitchell": "Smith & Mitchell, drained (eq. 2.2)",
    "mitchell_1975": "Mitchell et al. 1975, drained (eq. 2.1)",
    "fluid": "Fresh slurry, as a fluid",
}
CHART = Chart("Force on the barricade (kN)", {name: f"{key}.force" for key, name in _NAMES.items()})


def _load(drift: forms.Drift, force: float, top: float | None = None, base: float | None = None) -> Summary:
    """One method's keys. Only some give the pressures at the top and the base."""
    mean = float(force / (drift.height * drift.width))
    return {"force": force, "mean_pressure": mean, "top_pressure": top, "base_pressure": base}


def _load_of_pressure(drift: forms.Drift, heights: NDArray[np.float64], pressure: NDArray[np.float64]) -> Summary:
    """For a pressure that is linear between some heights, from the floor up to the roof."""
    force = float(drift.width * np.trapezoid(pressure, heights))
    return _load(drift, force, top=float(pressure[-1]), base=float(pressure[0]))


def _li_aubertin(stope: Stope, drift: forms.Drift, water: forms.Water | None, *, as_printed: bool = False) -> Summary:
    # The pressure is linear on either side of the water's level.
    heights = np.array([0, min(water.level, drift.height) if water else 0, drift.height])
    pressure = forms.li_aubertin(stope, drift, heights, water, as_printed=as_printed).total
    return _load_of_pressure(drift, heights, np.asarray(pressure))


def _wedge(case: LoadCase, stope: Stope, drift: forms.Drift) -> Summary:
    """The longest wedge that can leave through the drift, loaded by the arched stress at the roof's level."""
    length = min(case.stope.length, case.drift.height / math.tan(math.radians(45 + case.fill.friction_angle / 2)))
    on_top = marston(stope, stope.height - drift.height).vertical * length * drift.width
    force = forms.mitchell_wedge_force(stope, drift, wedge_length=length, top_load=on_top, cohesion=case.fill.cohesion)
    return _load(drift, max(float(force), 0.0))


def _fluid(case: LoadCase, drift: forms.Drift) -> Summary:
    fill = case.fill
    level = case.water.level if case.water else 0.0
    heights = np.sort(np.minimum([0, fill.height, level, case.drift.height], case.drift.height))
    pressure = fill.wet_weight * np.maximum(fill.height - heights, 0)
    if case.water:
        pressure += case.water.unit_weight * np.maximum(level - np.maximum(heights, fill.height), 0)
    return _load_of_pressure(drift, heights, pressure)


def calc(case: LoadCase) -> Outcome:
    """Answer by the closed forms alone."""
    fill = case.fill
    drift = forms.Drift(**case.drift.model_dump())
    stope = arching_stope(fill, case.interface, height=fill.height, **case.stope.model_dump())
    water = forms.Water(**case.water.model_dump(), saturated_unit_weight=fill.wet_weight) if case.water else None
    loads: Summary = dict.fromkeys((*_NAMES, "drained_as_printed"))
    loads["mitchell_1975"] = _load(drift, float(forms.mitchell_1975_force(stope, drift)))
    loads["fluid"] = _fluid(case, drift)
    notes = rougher_than_fill(case.interface.friction_angle, fill.friction_angle)

    uniform = float(forms.smith_mitchell_pressure(stope, drift, as_printed=True))
    if uniform > 0:
        loads["smith_mitchell"] = _load(
            drift, uniform * case.drift.height * case.drift.width, top=uniform, base=uniform
        )
    else:
        notes.append(f"Eq. 2.2 needs drift.distance from 0 to under {METRES.show(case.drift.width / 0.6)}.")
    fills_drift = fill.height >= case.drift.height
    if fills_drift:
        loads["drained"] = _li_aubertin(stope, drift, None)
        loads["drained_as_printed"] = _li_aubertin(stope, drift, None, as_printed=True)
        loads["submerged"] = water and _li_aubertin(stope, drift, water)
        loads["mitchell_wedge"] = _wedge(case, stope, drift)
        method = "submerged" if water else "drained"
        notes.append(
            f"This is for settled fill. Fresh slurry presses with {KILONEWTONS.show(loads['fluid']['force'], 4)}."
        )
    else:
        method = "fluid"
        notes.append("Eqs. 2.3 to 2.8 need fill.height of at least drift.height, so the fluid pressure is the answer.")
    leading = loads[method]
    return Outcome(
        headline=f"The barricade carries {KILONEWTONS.show(leading['force'], 4)}: {_NAMES[method]}.",
        rows=[
            Row("Pressure at the roof", KILOPASCALS.show(leading["top_pressure"], 4), "closed form"),
            Row("Pressure at the floor", KILOPASCALS.show(leading["base_pressure"], 4), "closed form"),
        ],
        side_by_side=[
            _side_by_side_row(name, loads[key]) for key, name in _NAMES.items() if water or key != "submerged"
        ],
        closed_form={**leading, "method": method, **loads},
        warnings=notes,
        profiles=lambda: [_profile(stope, drift, water)] if fills_drift else [],
    )


def _side_by_side_row(name: str, load: Summary | None) -> dict[str, str]:
    pressures = {"Mean": "mean_pressure", "At the roof": "top_pressure", "At the floor": "base_pressure"}
    return {
        "Method": name,
        "Force": KILONEWTONS.show(load["force"], 4) if load else DOES_NOT_APPLY,
        **{
            heading: KILOPASCALS.show(load[key], 4) if load and load[key] is not None else ""
            for heading, key in pressures.items()
        },
    }


def _profile(stope: Stope, drift: forms.Drift, water: forms.Water | None) -> Profile:
    distances = np.linspace(0, max(3 * drift.height, 1.5 * drift.distance), 61)
    set_back = replace(drift, distance=distances)
    columns = {"distance": distances, "drained": forms.li_aubertin(stope, set_back, 0.0).total}
    if water:
        columns["submerged"] = forms.li_aubertin(stope, set_back, 0.0, water).total
    caption = "Setting the barricade back sheds effective stress, but no pore pressure."
    return Profile("distance", "Pressure against distance", caption, columns, "From the brow (m)", "At the floor (kPa)")
