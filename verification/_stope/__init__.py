"""Arching in a stope of drained fill: Jaouhar et al. 2018."""

from pathlib import Path

from verification._problem import Problem, on_demand
from verification._staged.refinement import following, led_by
from verification._stope.case import StopeCase
from verification._stope.closed_form import CHART, calc
from verification._units import KILOPASCALS

_SHAPE = on_demand("verification._stope.run", "shape")

STOPE = Problem(
    case=StopeCase,
    examples={"stope": Path(__file__).with_name("example.toml")},
    calc=calc,
    chart=led_by("vertical_stress", CHART),
    run=on_demand("verification._stope.run", "run"),
    refinement=following(_SHAPE, "vertical_stress", "Vertical stress", KILOPASCALS),
    mesh=lambda case: _SHAPE(case).mesh(),
)
