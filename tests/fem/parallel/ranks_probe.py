"""Run under mpiexec by test_ranks.py: prints results that must not depend on the number of ranks."""

import json
from importlib import import_module
from itertools import islice

import numpy as np

import fem
import meshes

# Past this length, in place of 2 GiB, a message takes the way round MPI's 32-bit counts.
import_module("mpi4py.util.pkl5")._bigmpi.blocksize = 100

comm = fem.world()
mesh = meshes.box(lengths=(1, 1, 6), divisions=(3, 1, 18))
# Confined and with associated flow: it yields from the base up, along a unique path.
rock = fem.MohrCoulomb(
    youngs_modulus=1e5, poisson_ratio=0.1, friction_angle=30, dilation_angle=30, cohesion=20, unit_weight=20
)
# The column is tall, so some ranks hold no interface, no load and no gauge.
contact = {"bottom": fem.CoulombInterface(friction_angle=20, adhesion=5)}
rollers = {"left": "x", "right": "x", "front": "y", "back": "y"}
with fem.Solid(mesh, materials={"body": rock}, supports=rollers, interfaces=contact, tolerance=1e-6) as solid:
    solid.settle(solid.weight())
    steps = list(islice(solid.push(solid.pressure("top", 300), solid.gauge("top", (0, 0, -1), at=(0.4, 0.5, 6))), 4))
    assert all(step.converged for step in steps)
    fields = solid.fields()
    reaction = solid.contact_force("bottom")

    x, _, z = solid.partition.points[solid.partition.cell_nodes].mean(axis=1).T
    column = (3 * x).astype(int)
    layer = (3 * z).astype(int)
    # Up the left side, across the top, down the right side: this crosses between ranks twice.
    arch = ((column == 0) & (layer > 0)) | (layer == 17) | (column == 2)
    paths = {
        "arch": arch,
        "broken arch": arch & ~((column == 0) & (layer == 9)) & ~((column == 1) & (layer == 17)),
        "diagonal": column == layer,
        "nothing": np.zeros_like(arch),
    }
    joined = {name: solid.connects(cells, "left", "right") for name, cells in paths.items()}
    joined["up and over"] = solid.connects(arch & ((column > 0) | (layer > 8)), "bottom", "left")
    joined["cut on the way"] = solid.connects(arch & ~((column == 2) & (layer == 12)), "bottom", "left")
    # The top moves fastest, and the bottom half as fast; what lies between moves with them, or is at rest.
    heights = solid.partition.points[: solid.partition.owned_nodes, 2]
    for name, between in (("moving through", 0.5), ("moving apart", 0.0)):
        moved = np.select([heights > 5.9, heights < 1], [1.0, 0.5], between)[:, None] * np.ones(3)
        joined[name] = solid.motion(moved).reaches("bottom", 0.25)

try:
    fem.on_root(comm, lambda: 1 / 0)
    raised = False
except ZeroDivisionError:
    raised = True
raised = comm.allgather(raised)

if comm.rank == 0:
    arrays = {name: values.ravel().tolist() for name, values in {**fields.at_points, **fields.in_cells}.items()}
    numbers = {"load_factors": [step.load_factor for step in steps], "reaction": reaction.tolist(), **arrays}
    print(json.dumps({"numbers": numbers, "joined": joined, "raised": raised}))
