"""The load of drained or submerged fill on a barricade: Zhai 2021, section 2.3.2.1."""

from pathlib import Path

from verification.backfill.refinement import chart_led_by, following
from verification.case.units import KILONEWTONS
from verification.problems.barricade_load.case import LoadCase
from verification.problems.barricade_load.closed_form import CHART, calc
from verification.problems.problem import Problem, on_demand

_SHAPE = on_demand("verification.problems.barricade_load.run", "shape")

BARRICADE_LOAD = Problem(
    case=LoadCase,
    examples={"barricade_load": Path(__file__).with_name("example.toml")},
    calc=calc,
    chart=chart_led_by("force", CHART),
    run=on_demand("verification.problems.barricade_load.run", "run"),
    refinement=following(_SHAPE, "force", "Force", KILONEWTONS),
    mesh=lambda case: _SHAPE(case).mesh(),
)
