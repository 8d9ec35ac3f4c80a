"""The deflection of a timber barricade: Zhai 2021, section 2.4.2.2."""

from pathlib import Path

from verification.problems.problem import Problem
from verification.problems.timber.case import TimberCase
from verification.problems.timber.closed_form import CHART, calc

TIMBER = Problem(
    case=TimberCase, examples={"timber": Path(__file__).with_name("example.toml")}, calc=calc, chart=lambda *_: CHART
)
