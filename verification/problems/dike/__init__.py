"""Steady seepage through a trapezoidal dike: Zhai 2021, chapter 4."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

from verification.backfill.refinement import chart_led_by
from verification.case.units import DISCHARGE, METRES
from verification.problems.dike.case import DikeCase
from verification.problems.dike.closed_form import CHART, calc
from verification.problems.problem import Problem, on_demand
from verification.reporting.outcome import Summary
from verification.studies.refinement import Followed, Level, Refinement

if TYPE_CHECKING:
    from meshes import Mesh


def _level(case: DikeCase, scale: float) -> Level:
    import fem
    from verification.problems.dike import limits, model

    scaled = case.changed({"mesh.size": scale * model.cells(case).size})
    limits.check(scaled, fem.memory_available(fem.world()))
    size = model.cells(scaled).size
    return Level(scaled, size, f"cells of {METRES.show(size)}")


def _mesh(case: DikeCase) -> Mesh | None:
    import fem
    from verification.problems.dike import limits, model

    limits.check(case, fem.memory_available(fem.world()))
    return model.build_mesh(case, model.cells(case))


def _read(_: DikeCase, summary: Summary) -> Followed:
    computed = summary["numerical"]["discharge"]
    return Followed("numerical.discharge", "Discharge", DISCHARGE, computed, summary["closed_form"]["discharge"])


DIKE = Problem(
    case=DikeCase,
    examples={"dike": Path(__file__).with_name("example.toml")},
    calc=calc,
    chart=chart_led_by("discharge", CHART),
    run=on_demand("verification.problems.dike.run", "run"),
    refinement=Refinement(_level, _read),
    mesh=_mesh,
)
