"""Drainage through the barricade under a staged pour: Liu et al. 2020."""

from pathlib import Path

from verification.backfill.refinement import chart_led_by, following
from verification.case.units import KILOPASCALS
from verification.problems.drainage.case import DrainageCase
from verification.problems.drainage.closed_form import CHART, calc
from verification.problems.problem import Problem, on_demand

_SHAPE = on_demand("verification.problems.drainage.model", "shape")

DRAINAGE = Problem(
    case=DrainageCase,
    examples={"drainage": Path(__file__).with_name("example.toml")},
    calc=calc,
    chart=chart_led_by("peak_pore_pressure.value", CHART),
    run=on_demand("verification.problems.drainage.run", "run"),
    refinement=following(_SHAPE, "peak_pore_pressure.value", "Peak pore pressure", KILOPASCALS),
    mesh=lambda case: _SHAPE(case).mesh(),
)
