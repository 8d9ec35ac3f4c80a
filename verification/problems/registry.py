"""Every kind of case, by the name that case files use. A new problem is added here and nowhere else."""

from collections.abc import Mapping
from typing import Any

from verification.problems.barricade import BARRICADE
from verification.problems.barricade_load import BARRICADE_LOAD
from verification.problems.dike import DIKE
from verification.problems.drainage import DRAINAGE
from verification.problems.exposed_fill import EXPOSED_FILL
from verification.problems.filling import FILLING
from verification.problems.hole import HOLE
from verification.problems.model import MODEL
from verification.problems.pour import POUR
from verification.problems.problem import Problem
from verification.problems.stope import STOPE
from verification.problems.timber import TIMBER
from verification.problems.wall import WALL

# Each problem takes cases of its own class, which no one type covers.
PROBLEMS: Mapping[str, Problem[Any]] = {
    "barricade": BARRICADE,
    "barricade_load": BARRICADE_LOAD,
    "wall": WALL,
    "timber": TIMBER,
    "dike": DIKE,
    "stope": STOPE,
    "filling": FILLING,
    "drainage": DRAINAGE,
    "pour": POUR,
    "exposed_fill": EXPOSED_FILL,
    "hole": HOLE,
    "model": MODEL,
}
EXAMPLES = {name: path for problem in PROBLEMS.values() for name, path in problem.examples.items()}
