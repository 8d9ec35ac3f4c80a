"""Each stope's example, made small. As a script it solves them all, for test_stopes.py to run under mpiexec."""

import json
import tomllib

import stopelab

SMALL = {
    "stope": {"geometry.height": 12, "output.depth": 9, "fill.lifts": 4, "mesh.size": 0.75},
    "barricade_load": {"fill.height": 10, "water.level": 7, "output.distances": [0], "mesh.size": 2.5},
    "exposed_fill": {"geometry.height": 16, "fill.cohesion": 15, "fill.lifts": 2, "mesh.size": 2.5},
    "filling": {"fill.lifts": 10, "mesh.size": 2},
    "drainage": {"geometry.height": 16, "mesh.size": 3},
    "pour": {"fill.height": 12, "barricade.top_length": 3, "mesh.size": 2.5},
}


def solve(kind, changes=(), command=stopelab.run, **options):
    return command(tomllib.loads(stopelab.new(kind)), overrides=SMALL[kind] | dict(changes), **options).summary


if __name__ == "__main__":
    import fem

    found = {kind: solve(kind, out=kind)["numerical"] for kind in SMALL}
    if fem.world().rank == 0:
        print(json.dumps(found))
