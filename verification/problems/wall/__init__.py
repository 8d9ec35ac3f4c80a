"""A flat barricade of concrete or brick: Zhai 2021, section 2.4.2."""

from pathlib import Path

from verification.problems.problem import Problem
from verification.problems.wall.case import WallCase
from verification.problems.wall.closed_form import CHART, calc

WALL = Problem(
    case=WallCase, examples={"wall": Path(__file__).with_name("example.toml")}, calc=calc, chart=lambda *_: CHART
)
