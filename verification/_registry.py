"""Every kind of case, by the name that case files use. A new problem is added here and nowhere else."""

from collections.abc import Mapping
from typing import Any

from verification._barricade import BARRICADE
from verification._problem import Problem

PROBLEMS: Mapping[str, Problem[Any]] = {"barricade": BARRICADE}
