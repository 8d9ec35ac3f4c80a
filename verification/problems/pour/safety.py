"""From the load on a barricade over time to its lowest safety factor, and what that saves against a fluid's load."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from analytical import barricade as forms
from analytical.drainage import fill_height
from verification.case.units import KILONEWTONS, METRES
from verification.problems.barricade import closed_form as waste_rock
from verification.problems.barricade.case import BarricadeCase
from verification.problems.pour.case import PourCase
from verification.reporting.outcome import Profile, Row, Summary
from verification.reporting.words import duration, factor, needed, requirement

type Array = NDArray[np.float64]
# The safety factor of a barricade that bears next to nothing would flatten the chart.
_CHARTED = 3.0


@dataclass(frozen=True)
class LoadHistory:
    """The load at some times: the force, and the straight line of pressure with the same force and moment."""

    time: Array
    force: Array
    top_pressure: Array
    base_pressure: Array

    def pressures(self) -> tuple[Array, Array]:
        """As the barricade's closed forms take them: never negative. Raising either one only adds to the load."""
        base = np.maximum(self.base_pressure, 1e-6 * self.base_pressure.max())
        return np.maximum(self.top_pressure, 0.0), base


def as_a_fluid(case: PourCase, time: Array) -> LoadHistory:
    """The full overburden, as the thesis assumes."""
    height = np.asarray(fill_height(case.pour.stages(case.fill.height), time))
    unit_weight = case.fill.unit_weight
    above_roof = np.maximum(height - case.drift.height, 0.0)
    force = unit_weight * case.drift.width * (np.square(height) - above_roof**2) / 2
    return LoadHistory(time, force, unit_weight * above_roof, unit_weight * height)


def barricade_case(case: PourCase, top_pressure: float, base_pressure: float) -> BarricadeCase:
    """The barricade of waste rock as a case of its own, under one load. The pressures are in kPa."""
    assert case.waste_rock
    shape = case.barricade.model_dump(include={"top_length", "upstream_angle", "downstream_angle"})
    return BarricadeCase.from_mapping(
        {
            "format": case.format,
            "kind": "barricade",
            "geometry": {"height": case.drift.height, "width": case.drift.width, **shape},
            "fill": {"top_pressure": round(top_pressure, 9), "base_pressure": base_pressure},
            "waste_rock": case.waste_rock.model_dump(),
            "interface": {"friction_angle": case.barricade.interface_angle, "roof_gap": case.barricade.roof_gap},
            "design": case.design.model_dump(),
        }
    )


@dataclass(frozen=True)
class Safety:
    """A barricade under a history of load.

    Attributes:
        factors: its safety factor at each time.
        worst: the index of the lowest.
        summary: the keys that the closed forms, the fluid and the model each have.
        wedge_governs: whether eq. 6.27 sets the lowest safety factor, or the top length that is required.
    """

    history: LoadHistory
    factors: Array
    worst: int
    summary: Summary
    wedge_governs: bool

    def worst_barricade(self, case: PourCase) -> BarricadeCase:
        """Under the load of the lowest safety factor."""
        top, base = self.history.pressures()
        return barricade_case(case, float(top[self.worst]), float(base[self.worst]))


def _loaded_barricade(case: PourCase, history: LoadHistory, indices: slice | list[int]) -> forms.Barricade:
    top, base = history.pressures()
    barricade = waste_rock.inputs(barricade_case(case, 0.0, 1.0))
    return replace(barricade, top_pressure=top[indices], base_pressure=base[indices])


def _factors_by_mode(case: PourCase, history: LoadHistory) -> Array:
    """A row for each mode of failure, and a column for each time."""
    if case.barricade.capacity:
        capacity = case.barricade.capacity * case.drift.height * case.drift.width
        return np.asarray(capacity / np.maximum([history.force], 1e-9))
    barricade = _loaded_barricade(case, history, slice(None))
    top_length = case.barricade.top_length or 0.0
    sliding = forms.global_safety_factor(barricade, top_length)
    return np.array([sliding, forms.critical_wedge(barricade, top_length).safety_factor])


def judge(case: PourCase, history: LoadHistory) -> Safety:
    """By eqs. 6.6 and 6.27 for waste rock, and otherwise as the capacity over the mean pressure."""
    by_mode = _factors_by_mode(case, history)
    factors = by_mode.min(axis=0)
    # Under light loads the wedge's factor levels off, and the heaviest of them is then the worst.
    ranked = np.lexsort((-history.force, factors.round(6))).tolist()
    worst = ranked[0]
    peak = int(history.force.argmax())
    required_length = None
    mode = None
    wedge_governs = False
    if case.waste_rock:
        mode = ("global", "local")[by_mode[:, worst].argmin()]
        # Finding a length is slow, so only the worst loads are tried.
        highest_pressures = [int(pressure.argmax()) for pressure in history.pressures()]
        barricade = _loaded_barricade(case, history, [*ranked[:3], peak, *highest_pressures])
        against_sliding = np.max(forms.global_top_length(barricade, case.design.safety_factor))
        against_wedge = np.max(forms.local_top_length(barricade, case.design.safety_factor))
        required_length = needed(max(against_sliding, against_wedge))
        wedge_governs = mode == "local" or bool(against_wedge > max(against_sliding, 0.0))
    heights = np.asarray(fill_height(case.pour.stages(case.fill.height), history.time))

    def timed(series: Array, index: int) -> dict[str, float]:
        when = {"time": float(history.time[index]), "fill_height": float(heights[index])}
        return {"value": float(series[index]), **when}

    summary = {
        "lowest_safety_factor": {
            **timed(factors, worst),
            "mode": mode,
            "top_pressure": float(history.top_pressure[worst]),
            "base_pressure": float(history.base_pressure[worst]),
        },
        "peak_force": timed(history.force, peak),
        "required_top_length": required_length,
    }
    return Safety(history, factors, worst, summary, wedge_governs)


def saving(summary: Summary, fluid: Summary) -> dict[str, float | None]:
    """The share of the fluid's peak force that is saved, and the metres of top length."""
    length = summary["required_top_length"]
    fluid_length = fluid["required_top_length"]
    return {
        "force": 1 - summary["peak_force"]["value"] / fluid["peak_force"]["value"],
        "top_length": None if None in (length, fluid_length) else fluid_length - length,
    }


def describe_lowest(summary: Summary) -> str:
    """The lowest safety factor and its time."""
    lowest = summary["lowest_safety_factor"]
    when = f"after {duration(lowest['time'])}, with {METRES.show(lowest['fill_height'])} of fill"
    return f"{factor(lowest['value'])}, {when}"


def side_by_side_row(case: PourCase, method: str, summary: Summary) -> dict[str, str]:
    """One method's row of the table that compares them."""
    row = {
        "Method": method,
        "Peak force": KILONEWTONS.show(summary["peak_force"]["value"], 4),
        "Lowest safety factor": factor(summary["lowest_safety_factor"]["value"]),
        "After": duration(summary["lowest_safety_factor"]["time"]),
    }
    if case.waste_rock:
        row[f"Top needed for {case.design.safety_factor:g}"] = requirement(summary["required_top_length"], METRES)
    return row


def peak_row(summary: Summary, source: Literal["computed here", "closed form"]) -> Row:
    """The peak force and its time."""
    peak = summary["peak_force"]
    return Row("Peak force", f"{KILONEWTONS.show(peak['value'], 4)}, after {duration(peak['time'])}", source)


def saving_row(saved: Mapping[str, float | None], source: Literal["computed here", "closed form"]) -> Row:
    """A `saving`, as a row of the results."""
    shown = f"{saved['force']:.1%} of the force"
    if saved["top_length"] is not None:
        shown += f", and {METRES.show(round(saved['top_length'], 6))} of top length"
    return Row("Saved against the full fluid pressure", shown, source)


def profiles(time: Array, methods: Mapping[str, Safety]) -> list[Profile]:
    """The force and the safety factor over time, by each method at the same times."""
    days = {"days": time / 86400}
    highest = max(_CHARTED, *(2 * method.factors.min() for method in methods.values()))
    forces = days | {name: method.history.force for name, method in methods.items()}
    factors = days | {name: method.factors for name, method in methods.items()}
    return [
        Profile("force", "Force on the barricade", "", forces, "Time (days)", "Force (kN)"),
        Profile("safety_factor", "Safety factor", "", factors, "Time (days)", "Safety factor", highest=highest),
    ]
