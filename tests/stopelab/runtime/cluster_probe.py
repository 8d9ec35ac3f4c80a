"""On several ranks: what each holds of a model, and what many solves leave behind."""

import gc
import json
import sys
from contextlib import suppress

import fem
import meshes
import stopelab
from fem.parallel.backend import MPI, PETSc
from stopelab.results import report

comm = fem.world()
seen = []
attempt = fem.Solid.attempt


def watched(self, load, **options):
    whole_meshes = sum(type(each) is meshes.Mesh for each in gc.get_objects())
    seen.append((whole_meshes, len(self.partition.placed), int(self.partition.placed.sum())))
    return attempt(self, load, **options)


def spare_communicators():
    gc.collect()
    PETSc.garbage_cleanup(comm)
    made = []
    with suppress(MPI.Exception):
        while len(made) < 20_000:
            made.append(MPI.COMM_SELF.Dup())
    for each in made:
        each.Free()
    return len(made)


fem.Solid.attempt = watched
report.render = lambda *_: ""
found = stopelab.run(sys.argv[1], out="o").summary["numerical"]
fem.Solid.attempt = attempt
brief = {"failure": None, "mesh.size": 2, "stages": {"dig": {"remove": "pit"}}, "materials.fill.regions": "pit"}
brief |= {"regions.rock": {"without": "pit"}, "materials.all.regions": "rock"}
spare = [spare_communicators()]
for number in range(int(sys.argv[2])):
    stopelab.run(sys.argv[1], overrides=brief | {"solver.linear": ("direct", "iterative")[number % 2]})
spare.append(spare_communicators())
held = comm.gather(seen)
if comm.rank == 0:
    print(json.dumps({"numerical": found, "held": held, "spare": spare}))
