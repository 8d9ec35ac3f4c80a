"""Run under mpiexec by test_flowing.py: a flow that is given up, and then one that comes to rest."""

import json

import fem
import meshes
from fem.solid import load_path
from fem.solid.equilibrium import Strategy

load_path.FROM_REST = Strategy(rounds=1, iterations=2, patience=2)
clay = fem.MohrCoulomb(
    youngs_modulus=1e5, poisson_ratio=0.3, friction_angle=0, cohesion=30, tensile_strength=1e3, unit_weight=18
)
mesh = meshes.box(lengths=(10, 1, 10), divisions=(8, 1, 8))
supports = {"bottom": "xyz", "left": "x", "front": "y", "back": "y"}
with fem.Solid(mesh, materials={"body": clay}, supports=supports) as solid:
    steps = [solid.attempt(share * solid.weight()) for share in (1.0, 0.5)]
    moved = solid.fields().at_points["displacement"]
if fem.world().rank == 0:
    print(json.dumps({"steps": [[step.converged, step.iterations] for step in steps], "moved": moved.ravel().tolist()}))
