"""A circular hole in elastic or Mohr-Coulomb rock: Zhai 2021, appendix B."""

from pathlib import Path

from verification.backfill.refinement import chart_led_by
from verification.case.units import METRES
from verification.problems.hole.case import HoleCase
from verification.problems.hole.closed_form import CHART, calc
from verification.problems.problem import Problem, on_demand
from verification.reporting.outcome import Summary
from verification.studies.refinement import Followed, Level, Refinement


def _level(case: HoleCase, scale: float) -> Level:
    sectors = round(case.mesh.sectors / scale)
    return Level(case.changed({"mesh.sectors": sectors}), case.geometry.radius / sectors, f"{sectors} sectors")


def _read(_: HoleCase, summary: Summary) -> Followed:
    computed = summary["numerical"]["displacement"]
    exact = summary["closed_form"]["displacement"]
    return Followed("numerical.displacement", "Inward displacement", METRES, computed, exact)


HOLE = Problem(
    case=HoleCase,
    examples={"hole": Path(__file__).with_name("example.toml")},
    calc=calc,
    chart=chart_led_by("displacement", CHART),
    run=on_demand("verification.problems.hole.run", "run"),
    refinement=Refinement(_level, _read),
    mesh=on_demand("verification.problems.hole.model", "mesh"),
)
