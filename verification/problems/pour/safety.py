"""From the load on a barricade over time to its lowest safety factor, and what that saves against a fluid's load."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from analytical import barricade as forms
from analytical.drainage import fill_height
from verification.case.units import KILONEWTONS, METRES
from verification.problems.barricade import closed_form as waste_rock
from verification.problems.barricade.case import BarricadeCase
from verification.problems.pour.case import PourCase
from verification.reporting.outcome import Profile, Row
from verification.reporting.words import duration, factor, needed, requirement

Array = NDArray[np.float64]
# The safety factor of a barricade that bears next to nothing would flatten the chart.
_CHARTED = 3.0


@dataclass(frozen=True)
class History:
    """The load at some times: the force, and the straight line of pressure with the same force and moment."""

    time: Array
    force: Array
    top_pressure: Array
    base_pressure: Array

    def pressures(self) -> tuple[Array, Array]:
        """As the barricade's closed forms take them: never negative. Raising either one only adds to the load."""
        base = np.maximum(self.base_pressure, 1e-6 * self.base_pressure.max())
        return np.maximum(self.top_pressure, 0.0), base


def as_a_fluid(case: PourCase, time: Array) -> History:
    """The full overburden, as the thesis assumes."""
    height = fill_height(case.pour.stages(case.fill.height), time)
    roof = case.drift.height
    weight = case.fill.unit_weight
    over = np.maximum(np.subtract(height, roof), 0.0)
    return History(
        time, weight * case.drift.width * (np.square(height) - over**2) / 2, weight * over, weight * np.asarray(height)
    )


def barricade_case(case: PourCase, top_pressure: float, base_pressure: float) -> BarricadeCase:
    """The barricade of waste rock as a case of its own, under one load."""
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
    """A history's safety factors, the place of the lowest, and its summary's keys."""

    history: History
    factors: Array
    worst: int
    summary: dict[str, Any]

    def worst_barricade(self, case: PourCase) -> BarricadeCase:
        """Under the load of the lowest safety factor."""
        return barricade_case(case, *(float(each[self.worst]) for each in self.history.pressures()))


def _loaded(case: PourCase, history: History, times: Any) -> forms.Barricade:
    top, base = (each[times] for each in history.pressures())
    return replace(waste_rock.inputs(barricade_case(case, 0.0, 1.0)), top_pressure=top, base_pressure=base)


def judge(case: PourCase, history: History) -> Safety:
    """By eqs. 6.6 and 6.27 for waste rock, and otherwise as the capacity over the mean pressure."""
    if case.barricade.capacity:
        by_mode = case.barricade.capacity * case.drift.height * case.drift.width / np.maximum([history.force], 1e-9)
    else:
        loaded = _loaded(case, history, slice(None))
        given = case.barricade.top_length or 0.0
        by_mode = np.array(
            [forms.global_safety_factor(loaded, given), forms.critical_wedge(loaded, given).safety_factor]
        )
    factors = by_mode.min(axis=0)
    # Under light loads the wedge's factor levels off, and the heaviest of them is then the worst.
    ranked = np.lexsort((-history.force, factors.round(6)))
    worst = int(ranked[0])
    peak = int(history.force.argmax())
    length = None
    mode = None
    if case.waste_rock:
        mode = ("global", "local")[by_mode[:, worst].argmin()]
        target = case.design.safety_factor
        # Finding a length is slow, so only the worst loads are tried.
        loaded = _loaded(case, history, [*ranked[:3], peak, *(each.argmax() for each in history.pressures())])
        length = needed(np.max([forms.global_top_length(loaded, target), forms.local_top_length(loaded, target)]))
    heights: Any = fill_height(case.pour.stages(case.fill.height), history.time)

    def at(index: int, value: float) -> dict[str, float]:
        return {"value": float(value), "time": float(history.time[index]), "fill_height": float(heights[index])}

    pressures = {name: float(getattr(history, name)[worst]) for name in ("top_pressure", "base_pressure")}
    summary = {
        "lowest_safety_factor": at(worst, factors[worst]) | {"mode": mode, **pressures},
        "peak_force": at(peak, history.force[peak]),
        "required_top_length": length,
    }
    return Safety(history, factors, worst, summary)


def saving(found: Mapping[str, Any], fluid: Mapping[str, Any]) -> dict[str, float | None]:
    """The share of the fluid's peak force that is saved, and the metres of top length."""
    lengths = fluid["required_top_length"], found["required_top_length"]
    return {
        "force": 1 - found["peak_force"]["value"] / fluid["peak_force"]["value"],
        "top_length": None if None in lengths else lengths[0] - lengths[1],
    }


def lowest_words(found: Mapping[str, Any]) -> str:
    """The lowest safety factor and its time."""
    lowest = found["lowest_safety_factor"]
    when = f"after {duration(lowest['time'])}, with {METRES.show(lowest['fill_height'])} of fill"
    return f"{factor(lowest['value'])}, {when}"


def line(case: PourCase, name: str, found: Mapping[str, Any]) -> dict[str, str]:
    """One method's line of the table."""
    length = {f"Top needed for {case.design.safety_factor:g}": requirement(found["required_top_length"], METRES)}
    return {
        "Method": name,
        "Peak force": KILONEWTONS.show(found["peak_force"]["value"], 4),
        "Lowest safety factor": factor(found["lowest_safety_factor"]["value"]),
        "After": duration(found["lowest_safety_factor"]["time"]),
        **(length if case.waste_rock else {}),
    }


def saving_row(saved: Mapping[str, Any], source: Any) -> Row:
    """What is saved, in words."""
    length = "" if saved["top_length"] is None else f", and {METRES.show(round(saved['top_length'], 6))} of top length"
    return Row("Saved against the full fluid pressure", f"{saved['force']:.1%} of the force{length}", source)


def profiles(time: Array, methods: Mapping[str, Safety]) -> list[Profile]:
    """The force and the safety factor over time, by each method at the same times."""
    days = time / 86400
    highest = max(_CHARTED, *(2 * each.factors.min() for each in methods.values()))
    forces = {name: each.history.force for name, each in methods.items()}
    factors = {name: each.factors for name, each in methods.items()}
    return [
        Profile("force", "Force on the barricade", "", {"days": days, **forces}, "Time (days)", "Force (kN)"),
        Profile(
            "safety_factor",
            "Safety factor",
            "",
            {"days": days, **factors},
            "Time (days)",
            "Safety factor",
            highest=highest,
        ),
    ]
