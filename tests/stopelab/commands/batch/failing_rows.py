"""Sweeps whose solves are stand-ins, some of which fail: failing_rows.py CASE, on one rank or three."""

import json
import sys
from dataclasses import replace

import fem
import stopelab
from stopelab.cli.main import main
from stopelab.runtime.ranks import attempt
from verification.problems.registry import PROBLEMS

BARRICADE = PROBLEMS["barricade"]


def run(case, _):
    team = fem.world()
    if case.fill.height == 7 and team.rank == 2:
        raise ValueError("the others wait")
    ranks = team.allreduce(1)
    if case.fill.height == 9:
        raise fem.NotConvergedError("it did not settle")
    if case.fill.height == 10:
        raise ValueError("inverted cells")
    return replace(BARRICADE.calc(case), numerical={"verdict": "stable", "ranks": ranks})


def rows(heights, **workers):
    summary = stopelab.sweep(sys.argv[1], vary={"fill.height": heights}, command="run", **workers).summary
    return [(row["status"], row["numerical"] and row["numerical"]["ranks"]) for row in summary["sweep"]["rows"]]


PROBLEMS["barricade"] = replace(BARRICADE, run=run)

if __name__ == "__main__":
    if fem.world().size == 1:
        print(json.dumps(rows([9, 10, 11], jobs=2)))
        sys.exit()
    sweeps = [rows([9, 10, 11]), rows([10, 11]), rows([9, 10, 11], ranks_per_case=3)]
    only_on_rank_1 = attempt(lambda: 1 / (fem.world().rank - 1), str)
    by_rank = fem.world().gather([*sweeps, only_on_rank_1])
    if by_rank:
        print(json.dumps(by_rank), flush=True)
    stopelab.runtime.ranks._PATIENCE = 0.2
    stopelab.runtime.launch._PATIENCE = 0.5
    sys.exit(main(["sweep", sys.argv[1], "--vary=fill.height=7", "--command=run"]))
