"""Run under mpiexec by test_ranks.py: a narrow stope that consolidates, drains, and loses a wall."""

import json
from itertools import islice

import fem
import meshes

comm = fem.world()
mesh = meshes.stope(width=1, lifts=[1, 6, 12], size=1)
lifts = ["lift_1", "lift_2", "lift_3"]
fill = fem.MohrCoulomb(
    youngs_modulus=1e4, poisson_ratio=0.3, friction_angle=20, cohesion=80, tensile_strength=50, unit_weight=20
)
rough = fem.CoulombInterface(friction_angle=15, normal_stiffness=1e5)
shared = {"materials": {"fill": fill}, "unplaced": ["fill"], "tolerance": 1e-6}
shared |= {"supports": {"symmetry": "y", "floor": "xz"}, "interfaces": {"left": rough, "right": rough}}
pores = {"fill": fem.Porous(conductivity=1e-5, porosity=0.4, retention=fem.VanGenuchten(alpha=0.5, n=2))}

with fem.Consolidation(mesh, pores=pores, drains=["floor", "top"], **shared) as body:
    steps = list(body.pour(lifts[0], 600))
    waited = comm.allreduce(int(not body.partition.placed.any())) > 0
    steps += [step for lift in lifts[1:] for step in body.pour(lift, 600)]
    wet = body.fields()

with fem.Solid(mesh, **shared) as solid:
    steps += [solid.settle(solid.place(lift)) for lift in lifts[:2]]
    steps += islice(solid.push(solid.release("right"), solid.gauge("right", (1, 0, 0)), up_to=1), 3)
    dry = solid.fields()
assert all(step.converged for step in steps)

with fem.Seepage(mesh, materials=pores, boundaries={"floor": fem.SeepageFace()}, unplaced=["fill"]) as seepage:
    seepage.start()
    drained = []
    for number, lift in enumerate(lifts, start=1):
        seepage.place(lift, lambda points, _: points[:, 2])
        *_, flow = seepage.advance(1e4 * number)
        drained.append(flow.volume["floor"])
    heads = seepage.fields().at_points["pressure_head"]
    try:
        seepage.place(lifts[0])
        raised = False
    except ValueError:
        raised = True
raised = comm.allgather(raised)

if comm.rank == 0:
    arrays = {"pore_pressure": wet.at_points["pore_pressure"], "effective": wet.in_cells["stress"], "heads": heads}
    arrays |= {"bared": dry.in_cells["stress"], "placed": dry.in_cells["placed"]}
    numbers = {name: values.ravel().tolist() for name, values in arrays.items()} | {"drained": drained}
    print(json.dumps({"numbers": numbers, "some_rank_waited": waited, "raised": raised}))
