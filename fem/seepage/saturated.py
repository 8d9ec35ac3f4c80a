"""The seepage solver's equations where every pore is full, and they are linear in the pressure head."""

import numpy as np

from fem.parallel.arrays import Array
from fem.parallel.backend import PETSc
from fem.seepage.richards import Richards


def conductance(equations: Richards) -> PETSc.Mat:
    """The outflow from each node, in m³/s, for a metre of pressure head at each."""
    slopes = [_everywhere(equations, table.rises[:, -1]) for table in equations.tables.tables]
    matrix = equations.empty_matrix()
    matrix.setValuesCOO(equations.matrix_entries(slopes, np.zeros(equations.partition.owned_nodes)))
    return matrix


def gravity_outflow(equations: Richards) -> Array:
    """The outflow from each owned node, in m³/s, when there is no pressure anywhere."""
    wetness = np.zeros(len(equations.partition.points))
    return equations.demand(wetness, equations.state(wetness), None)[0]


def capacity(equations: Richards) -> Array:
    """The water that each owned node stores by its materials' specific storage, in m³ for a metre of head."""
    return equations.water([_everywhere(equations, table.rises[:, -1]) for table in equations.tables.tables])


def _everywhere(equations: Richards, rows: Array) -> Array:
    return np.broadcast_to(rows[:, None], (len(rows), len(equations.partition.points)))
