"""The load of drained or submerged fill on a barricade: Zhai 2021, section 2.3.2.1."""

from pathlib import Path

from verification._barricade_load.case import LoadCase
from verification._barricade_load.closed_form import CHART, calc
from verification._problem import Problem, on_demand
from verification._staged.refinement import following, led_by
from verification._units import KILONEWTONS

_SHAPE = on_demand("verification._barricade_load.run", "shape")

BARRICADE_LOAD = Problem(
    case=LoadCase,
    examples={"barricade_load": Path(__file__).with_name("example.toml")},
    calc=calc,
    chart=led_by("force", CHART),
    run=on_demand("verification._barricade_load.run", "run"),
    refinement=following(_SHAPE, "force", "Force", KILONEWTONS),
    mesh=lambda case: _SHAPE(case).mesh(),
)
