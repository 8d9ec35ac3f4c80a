"""Steady seepage through a trapezoidal dike: Zhai 2021, chapter 4."""

from pathlib import Path

from verification._dike.case import DikeCase
from verification._dike.closed_form import NAMES, calc
from verification._problem import Chart, Outcome, Problem, Progress


def _run(case: DikeCase, progress: Progress) -> Outcome:
    # The solver loads here, so that `calc` starts quickly and works without it.
    from verification._dike.run import run

    return run(case, progress)


def _chart(_: DikeCase, command: str) -> Chart:
    computed = {"Computed here": "numerical.discharge"} if command == "run" else {}
    return Chart("Discharge (m³/s)", computed | {name: key for key, name in NAMES.items()})


DIKE = Problem(
    case=DikeCase, examples={"dike": Path(__file__).with_name("example.toml")}, calc=calc, chart=_chart, run=_run
)
