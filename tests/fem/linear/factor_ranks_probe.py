"""Run under mpiexec by test_cholesky.py: an elastic block, settled and then shaken."""

import json

import fem
import meshes

rock = fem.MohrCoulomb.elastic(youngs_modulus=1e5, poisson_ratio=0.3, unit_weight=20)
mesh = meshes.box(lengths=(2, 1, 3), divisions=(7, 5, 9))
with fem.Solid(mesh, materials={"body": rock}, supports={"bottom": "xyz"}, tolerance=1e-10) as solid:
    solid.settle(solid.weight((0.3, 0.1, -1)), reset=False)
    moved = solid.fields().at_points["displacement"]
    solver = type(solid._path.equilibrium.elastic).__name__
    relaxed = next(solid.relax(solid.weight((0.5, 0.2, -1)), solid.gauge("top", (1, 0, 0)))).travel
if fem.world().rank == 0:
    print(json.dumps({"moved": moved.ravel().tolist(), "solver": solver, "relaxed": relaxed}))
