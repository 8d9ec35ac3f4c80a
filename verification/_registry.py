"""Every kind of case, by the name that case files use. A new problem is added here and nowhere else."""

from collections.abc import Mapping
from typing import Any

from verification._barricade import BARRICADE
from verification._barricade_load import BARRICADE_LOAD
from verification._dike import DIKE
from verification._drainage import DRAINAGE
from verification._exposed_fill import EXPOSED_FILL
from verification._filling import FILLING
from verification._hole import HOLE
from verification._model import MODEL
from verification._pour import POUR
from verification._problem import Problem
from verification._stope import STOPE
from verification._timber import TIMBER
from verification._wall import WALL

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
