"""Consolidation and arching while a stope is filled: Zheng et al. 2019."""

from pathlib import Path

from verification._filling.case import FillingCase
from verification._filling.closed_form import CHART, calc
from verification._problem import Problem, on_demand
from verification._staged.refinement import following, led_by
from verification._units import KILOPASCALS

_SHAPE = on_demand("verification._filling.model", "shape")

FILLING = Problem(
    case=FillingCase,
    examples={"filling": Path(__file__).with_name("example.toml")},
    calc=calc,
    chart=led_by("peak_pore_pressure.value", CHART),
    run=on_demand("verification._filling.run", "run"),
    refinement=following(_SHAPE, "peak_pore_pressure.value", "Peak pore pressure", KILOPASCALS),
    mesh=lambda case: _SHAPE(case).mesh(),
)
