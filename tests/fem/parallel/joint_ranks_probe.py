"""Run under mpiexec by test_ranks.py: a block bonded late to a long base, and sheared off it."""

import json
from dataclasses import replace
from itertools import islice

import numpy as np

import fem
import meshes

comm = fem.world()
base = meshes.box(lengths=(6, 1, 1), divisions=(9, 2, 2))
base = meshes.renamed(base, {"body": "base", "top": "bed", "bottom": "foot"})
block = meshes.box(lengths=(1, 1, 1), divisions=(4, 3, 3))
mesh = meshes.together(base, replace(block, points=block.points + np.array([0.2, 0, 1])))
materials = dict.fromkeys(mesh.regions, fem.MohrCoulomb.elastic(youngs_modulus=1e5, poisson_ratio=0.2, unit_weight=20))
bond = fem.CoulombInterface(friction_angle=20, adhesion=5, tensile_strength=50, normal_stiffness=1e6)
floor = fem.CoulombInterface(friction_angle=40, adhesion=1e3, tensile_strength=1e3)
with fem.Solid(mesh, materials=materials, interfaces={"foot": floor}, tolerance=1e-8) as solid:
    solid.settle(solid.weight(region="base"))
    solid.attach({("bottom", "bed"): bond})
    solid.settle(solid.weight(region="body"))
    steps = list(islice(solid.push(solid.pressure("left", 24), solid.gauge("left", (1, 0, 0))), 2))
    assert all(step.converged for step in steps)
    fields = solid.fields()
    reaction = solid.contact_force("bottom")
    contact = solid._body.contacts["bottom"]
    start, end = contact._joint._jump.matrix.getOwnershipRangeColumn()
    columns = contact._joint._jump.matrix.getValuesCSR()[1]
    crosses = comm.allreduce(int(((columns < start) | (columns >= end)).sum())) > 0

try:
    fem.Solid(mesh, materials=materials, interfaces={("top", "bed"): bond})
    raised = False
except ValueError:
    raised = True
raised = comm.allgather(raised)

if comm.rank == 0:
    arrays = {name: values.ravel().tolist() for name, values in {**fields.at_points, **fields.in_cells}.items()}
    numbers = {"load_factors": [step.load_factor for step in steps], "reaction": reaction.tolist(), **arrays}
    print(json.dumps({"numbers": numbers, "crosses": crosses, "raised": raised}))
