"""From a pour schedule to the load on a barricade and its safety factor, over time: the gap that Zhai 2021 leaves."""

from pathlib import Path

from verification._pour.case import PourCase
from verification._pour.closed_form import CHART, calc
from verification._problem import Problem, on_demand
from verification._staged.refinement import following, led_by
from verification._units import KILONEWTONS

_SHAPE = on_demand("verification._pour.model", "shape")

POUR = Problem(
    case=PourCase,
    examples={"pour": Path(__file__).with_name("example.toml")},
    calc=calc,
    chart=led_by("lowest_safety_factor.value", CHART),
    run=on_demand("verification._pour.run", "run"),
    refinement=following(_SHAPE, "peak_force.value", "Peak force", KILONEWTONS),
    mesh=lambda case: _SHAPE(case).mesh(),
)
