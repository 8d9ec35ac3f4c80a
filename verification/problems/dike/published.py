"""Table 4.2 of Zhai 2021: the discharge through example 9.5a of Bowles 1984, by eight methods."""

import math

from verification.problems.dike.case import DikeCase
from verification.problems.dike.closed_form import left_out

_INPUTS = {
    "geometry.height": 20.0,
    "geometry.width": 1.0,
    "geometry.top_length": 10.0,
    "geometry.upstream_angle": 21.8,
    "geometry.downstream_angle": 26.6,
    "material.conductivity": 6.67e-6,
    "water.upstream_level": 18.5,
    "water.downstream_level": 0.0,
}
# In m³/s for each metre of width.
TABLE_4_2 = {
    "FLAC3D": 2.15e-5,
    "Seep/W, 1 m (Chapuis et al. 2001)": 2.28e-5,
    "Seep/W, 2 m (Crespo 1994)": 2.35e-5,
    "Bowles 1984, graphical": 2.13e-5,
    "Dupuit": 2.12e-5,
    "Schaffernak": 2.46e-5,
    "Casagrande": 1.75e-5,
    "Pavlovsky": 1.44e-5,
}


def discharges(case: DikeCase) -> dict[str, float]:
    """The table's entries if the case is its dike, with any retention curve; otherwise none."""
    same = all(math.isclose(case.get(key), value, rel_tol=1e-3) for key, value in _INPUTS.items())
    return dict(TABLE_4_2) if same and set(left_out(case)) <= {"suction"} else {}
