"""From a pour schedule to the load on a barricade and its safety factor, over time: the gap that Zhai 2021 leaves."""

from pathlib import Path

from verification.backfill.refinement import chart_led_by, following
from verification.case.units import KILONEWTONS
from verification.problems.pour.case import PourCase
from verification.problems.pour.closed_form import CHART, calc
from verification.problems.problem import Problem, on_demand

_SHAPE = on_demand("verification.problems.pour.model", "shape")

POUR = Problem(
    case=PourCase,
    examples={"pour": Path(__file__).with_name("example.toml")},
    calc=calc,
    chart=chart_led_by("lowest_safety_factor.value", CHART),
    run=on_demand("verification.problems.pour.run", "run"),
    refinement=following(_SHAPE, "peak_force.value", "Peak force", KILONEWTONS),
    mesh=lambda case: _SHAPE(case).mesh(),
)
