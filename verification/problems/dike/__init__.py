"""Steady seepage through a trapezoidal dike: Zhai 2021, chapter 4."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from verification.case.units import DISCHARGE, METRES
from verification.problems.dike.case import DikeCase
from verification.problems.dike.closed_form import NAMES, calc
from verification.problems.problem import Problem, on_demand
from verification.reporting.outcome import Chart
from verification.studies.refinement import Followed, Level, Refinement


def _level(case: DikeCase, scale: float) -> Level:
    import fem
    from verification.problems.dike import limits, model

    scaled = case.changed({"mesh.size": scale * model.cells(case).size})
    limits.check(scaled, fem.memory_available(fem.world()))
    size = model.cells(scaled).size
    return Level(scaled, size, f"cells of {METRES.show(size)}")


def _mesh(case: DikeCase) -> Any:
    from verification.problems.dike import model

    _level(case, 1.0)
    return model.build_mesh(case, model.cells(case))


def _read(_: DikeCase, summary: Mapping[str, Any]) -> Followed:
    found, closed = (summary[table]["discharge"] for table in ("numerical", "closed_form"))
    return Followed("numerical.discharge", "Discharge", DISCHARGE, found, closed)


def _chart(_: DikeCase, command: str) -> Chart:
    computed = {"Computed here": "numerical.discharge"} if command == "run" else {}
    return Chart("Discharge (m³/s)", computed | {name: key for key, name in NAMES.items()})


DIKE = Problem(
    case=DikeCase,
    examples={"dike": Path(__file__).with_name("example.toml")},
    calc=calc,
    chart=_chart,
    run=on_demand("verification.problems.dike.run", "run"),
    refinement=Refinement(_level, _read),
    mesh=_mesh,
)
