"""Python objects of any size between ranks.

Before MPI 4, which Open MPI 5 and many clusters' own libraries lack, a message's length and its place among the
gathered ones are counted in 32 bits. `pkl5` sends each rank's part alone, and a large array without copying it.
"""

import pickle

import numpy as np
from mpi4py.util import pkl5

from fem.parallel.backend import MPI


def for_large_messages(comm: MPI.Comm) -> MPI.Comm:
    """The same ranks, whose `bcast`, `gather`, `scatter`, `allgather` and `alltoall` may pass 2 GiB.

    All ranks must take such a step through it, or none.
    """
    return _Communicator(comm)


class _Communicator(MPI.Intracomm):
    """`pkl5`'s own also changes `send` and `recv`, and has no `irecv`, which a user's script may call."""

    # petsc4py knows mpi4py's communicators by this name alone.
    __module__ = MPI.Intracomm.__module__

    gather = pkl5.Intracomm.gather
    scatter = pkl5.Intracomm.scatter
    allgather = pkl5.Intracomm.allgather
    alltoall = pkl5.Intracomm.alltoall

    def bcast(self, obj: object, root: int = 0) -> object:
        # Left to `pkl5`, the root would get its own large arrays back, where the other ranks get copies.
        pickled = pickle.dumps(obj if self.rank == root else None, pickle.HIGHEST_PROTOCOL)
        return pickle.loads(pkl5.Intracomm(self).bcast(np.frombuffer(pickled, np.uint8), root))
