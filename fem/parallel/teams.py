"""Sharing independent cases among the ranks."""

from collections.abc import Callable, Sequence

from fem.parallel.backend import MPI
from fem.parallel.collectives import TEAM, Team, world


def shared_out[T, R](cases: Sequence[T], solve: Callable[[T], R], ranks_each: int | None = None) -> list[R]:
    """Deal cases out to teams of ranks, and return every result on every rank.

    Within `solve`, `world()` is the team. By default teams are as small as leaves no rank idle.
    """
    comm = world()
    count = max(min(len(cases), comm.size // (ranks_each or 1)), 1)
    if count == 1:
        return [solve(case) for case in cases]
    # Neighbouring ranks are on one host, so they form a team.
    number = comm.rank * count // comm.size
    host = MPI.Get_processor_name()
    team = comm.Split(number)
    share = team.allgather(host).count(host) / comm.allgather(host).count(host)
    token = TEAM.set(Team(team, share))
    try:
        results = {place: solve(cases[place]) for place in range(number, len(cases), count)}
    finally:
        TEAM.reset(token)
    for theirs in comm.allgather(results if team.rank == 0 else {}):
        results |= theirs
    team.Free()
    return [results[place] for place in range(len(cases))]
