"""Consolidation and arching while a stope is filled: Zheng et al. 2019."""

from pathlib import Path

from verification.backfill.refinement import chart_led_by, following
from verification.case.units import KILOPASCALS
from verification.problems.filling.case import FillingCase
from verification.problems.filling.closed_form import CHART, calc
from verification.problems.problem import Problem, on_demand

_SHAPE = on_demand("verification.problems.filling.model", "shape")

FILLING = Problem(
    case=FillingCase,
    examples={"filling": Path(__file__).with_name("example.toml")},
    calc=calc,
    chart=chart_led_by("peak_pore_pressure.value", CHART),
    run=on_demand("verification.problems.filling.run", "run"),
    refinement=following(_SHAPE, "peak_pore_pressure.value", "Peak pore pressure", KILOPASCALS),
    mesh=lambda case: _SHAPE(case).mesh(),
)
