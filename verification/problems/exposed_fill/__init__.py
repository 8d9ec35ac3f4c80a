"""Cemented fill with one wall mined away: Wang et al. 2020."""

from pathlib import Path

from verification.backfill.refinement import scaling
from verification.problems.exposed_fill.case import ExposedFillCase
from verification.problems.exposed_fill.closed_form import CHART, calc
from verification.problems.problem import Problem, on_demand
from verification.reporting.outcome import Chart
from verification.studies.mesh_study import read_collapse
from verification.studies.refinement import Refinement

# Coalescence is judged step by step, which scatters its load factor.
_SCATTER = 0.03
_CHARTS = {
    "calc": CHART,
    "run": Chart("Factor", {"Load factor, computed here": "numerical.load_factor", "Wang": "wang.safety_factor"}),
    "onset": Chart("Onset of failure", {"Computed here": "numerical.onset.value", "Closed form": "onset"}),
}

_SHAPE = on_demand("verification.problems.exposed_fill.model", "shape")

EXPOSED_FILL = Problem(
    case=ExposedFillCase,
    examples={"exposed_fill": Path(__file__).with_name("example.toml")},
    calc=calc,
    chart=lambda _, command: _CHARTS[command],
    run=on_demand("verification.problems.exposed_fill.run", "run"),
    onset=on_demand("verification.problems.exposed_fill.run", "onset"),
    refinement=Refinement(
        scaling(_SHAPE),
        lambda case, summary: read_collapse(case, summary, "", _SCATTER),
    ),
    mesh=lambda case: _SHAPE(case).mesh(),
)
