"""Arching in a stope of drained fill: Jaouhar et al. 2018."""

from pathlib import Path

from verification.backfill.refinement import chart_led_by, following
from verification.case.units import KILOPASCALS
from verification.problems.problem import Problem, on_demand
from verification.problems.stope.case import StopeCase
from verification.problems.stope.closed_form import CHART, calc

_SHAPE = on_demand("verification.problems.stope.run", "shape")

STOPE = Problem(
    case=StopeCase,
    examples={"stope": Path(__file__).with_name("example.toml")},
    calc=calc,
    chart=chart_led_by("vertical_stress", CHART),
    run=on_demand("verification.problems.stope.run", "run"),
    refinement=following(_SHAPE, "vertical_stress", "Vertical stress", KILOPASCALS),
    mesh=lambda case: _SHAPE(case).mesh(),
)
