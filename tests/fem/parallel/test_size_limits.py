import pickle

import numpy as np
import pytest
from mpi4py.util import pkl5

import fem
import meshes
from fem.parallel import index_limits
from fem.parallel.backend import MPI, PETSc
from fem.parallel.collectives import gather_rows, rows_by_number, rows_from_root
from fem.parallel.partition import Partition

BOX = meshes.box(lengths=(1, 1, 1), divisions=(3, 3, 3))
# Along each edge of the box, its four nodes make ten pairs.
PAIRS = 10**3


@pytest.fixture
def small_messages(monkeypatch):
    """An MPI whose counts end at 1000, in place of 2 GiB."""

    def dumps(message, *protocol):
        if len(pickled := pickle.dumps(message, *protocol)) > 1000:
            raise OverflowError("integer does not fit in 'int'")
        return pickled

    monkeypatch.setattr(pkl5._bigmpi, "blocksize", 1000)
    MPI.pickle.__init__(dumps, pickle.loads)
    yield
    MPI.pickle.__init__()


def test_messages_pass_the_limit_of_mpis_counts(small_messages):
    numbers = np.arange(50_000)[::-1]
    rows = np.sqrt(numbers)
    with pytest.raises(OverflowError):
        MPI.COMM_WORLD.gather(rows)
    for comm in (fem.world(), Partition(BOX, MPI.COMM_WORLD).comm):
        assert (comm.bcast(rows) == rows).all()
        assert (comm.allgather(rows)[0] == rows).all()
        assert (gather_rows(comm, numbers, rows) == rows[::-1]).all()
        assert (rows_from_root(comm, rows, numbers) == rows[::-1]).all()
        assert (rows_by_number(comm, numbers, rows, numbers[::-1]) == rows[::-1]).all()


def test_a_broadcast_gives_the_root_a_copy_at_any_size():
    for sent in (np.zeros(3), np.zeros(300_000)):
        fem.world().bcast(sent)[:] = 1.0
        assert not sent.any()


def test_the_world_still_serves_petsc_and_mpi4py():
    assert PETSc.Vec().createMPI(3, comm=fem.world()).getSize() == 3
    assert fem.world() == MPI.COMM_WORLD


def test_a_matrix_is_refused_from_the_first_entry_that_cannot_be_counted(monkeypatch):
    monkeypatch.setattr(index_limits, "_MOST_PETSC", 9 * PAIRS)
    partition = Partition(BOX, fem.world(), components=3)
    with pytest.raises(MemoryError, match="16,000 entries"):
        partition.corners()
    monkeypatch.setattr(index_limits, "_MOST_PETSC", 9 * PAIRS - 1)
    with pytest.raises(MemoryError, match=r"9,000 entries on one rank.*2 ranks or more.*64-bit"):
        Partition(BOX, fem.world(), components=3)


@pytest.mark.parametrize(
    ("limit", "most", "message"),
    [
        ("_MOST_LOCAL", 27 * 8 - 1, "27 cells.*make the cells larger$"),
        ("_MOST_LOCAL", PAIRS - 1, "9,000 entries.*make the cells larger$"),
        ("_MOST_PETSC", 3 * 64 - 1, "192 unknowns.*64-bit"),
    ],
)
def test_each_count_is_refused_with_a_remedy_that_helps(monkeypatch, limit, most, message):
    monkeypatch.setattr(index_limits, limit, most)
    with pytest.raises(MemoryError, match=message):
        Partition(BOX, fem.world(), components=3)
