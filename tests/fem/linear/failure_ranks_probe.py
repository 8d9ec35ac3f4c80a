"""Run under mpiexec by test_failed_factors.py: Jacobians that are spoilt on the last rank alone, and sound ones."""

import json

import numpy as np

import fem
from fem.linear.jacobian import JacobianSolver
from fem.parallel.backend import PETSc

ROWS = 4
matrix = PETSc.Mat().create()
comm = fem.world()
matrix.setSizes([(ROWS, None)] * 2)
matrix.setType("aij")
mine = ROWS * comm.rank + np.arange(ROWS, dtype=PETSc.IntType)
matrix.setPreallocationCOO(mine, mine.copy())
solver = JacobianSolver(matrix)
found = []
for last in (0.0, 2.0, np.nan, 2.0):
    diagonal = np.full(ROWS, last if comm.rank == comm.size - 1 else 2.0)
    found.append(np.concatenate(comm.allgather(solver.solve(diagonal, np.ones(ROWS)))).tolist())
solver.destroy()
if comm.rank == 0:
    print(json.dumps(found))
