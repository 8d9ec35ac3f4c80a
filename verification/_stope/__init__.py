"""Arching in a stope of drained fill: Jaouhar et al. 2018."""

from pathlib import Path

from verification._problem import Problem, on_demand
from verification._staged.refinement import following, led_by
from verification._stope.case import StopeCase
from verification._stope.closed_form import CHART, calc
from verification._units import KILOPASCALS

STOPE = Problem(
    case=StopeCase,
    examples={"stope": Path(__file__).with_name("example.toml")},
    calc=calc,
    chart=led_by("vertical_stress", CHART),
    run=on_demand("verification._stope.run", "run"),
    refinement=following(
        on_demand("verification._stope.run", "shape"), "vertical_stress", "Vertical stress", KILOPASCALS
    ),
)
