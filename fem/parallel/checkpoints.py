"""Solved steps on disk, from which a killed run carries on.

A step's displacements are saved by the mesh's own node numbers. A resumed run starts again from the top, but takes
each step from the disk, with one stress update in place of its iterations. So all else is rebuilt, on any number of
ranks, and a step is used only if it still balances.
A step that was settled by flowing depends on its path, so its stresses and its contacts' state are saved too.

Each rank of each attempt appends to a file of its own. A record is a header (`_HEADER`), notes as JSON, node numbers
as little-endian int64, and three float64 a node. A state's arrays are cut into such rows of three, each with a number
of its own. Only the last record of a file can be torn, and it is then ignored.
"""

import json
import math
import os
import re
import struct
import time
import zlib
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from fem.parallel.collectives import on_all, on_root, routed
from fem.parallel.partition import Array, Partition

# A mark with the format's version, the lengths of the notes and of the numbers, and a CRC-32 of both.
_HEADER = struct.Struct("<4sIQI")
_MARK = b"STP1"
_FILE = re.compile(r"steps-(\d+)-(\d+)\.bin")
# Seconds between saves within one step, and between flushes to the device.
_WITHIN_STEP = 30.0
_BETWEEN_FLUSHES = 5.0
# An array, after a number for each of its rows.
Numbered = tuple[NDArray[np.int64], Array]
# A state's numbers hold the array's place from this bit up, which no node's number reaches.
_ARRAY_BIT = 48


class _Part(NamedTuple):
    """One rank's record of a step."""

    file: str
    offset: int
    notes: dict[str, Any]


class Checkpoint:
    """The steps in one folder. All ranks call every method together. `prepare` runs on rank 0 before the first save."""

    def __init__(self, folder: Path, comm: Any, *, resume: bool, prepare: Callable[[], None]) -> None:
        self.comm = comm
        self._folder = folder
        self._prepare = prepare
        self._saved: dict[int, list[_Part]] = comm.bcast(on_root(comm, lambda: _index(folder) if resume else {}))
        self._file: Path | None = None
        self._number = 0
        self._kept_at = time.monotonic()
        self._flushed_at = time.monotonic()
        self.found = len(self._saved)
        self.reused = 0

    def recall(self, partition: Partition) -> tuple[Array, dict[str, Any]] | None:
        """The next step's displacements at the owned nodes, and its notes. Follow with `accept`."""
        wanted = partition.source_nodes[: partition.owned_nodes]
        return self._rows(wanted, partition.space.dofmap.index_map.size_global, of_state=False)

    def recall_state(self, like: Sequence[Numbered]) -> tuple[list[Array], dict[str, Any]] | None:
        """The next step's arrays, shaped and numbered `like` some others, and its notes. Follow with `accept`."""
        numbers, _ = _in_threes(like)
        if not (saved := self._rows(numbers, self.comm.allreduce(len(numbers)), of_state=True)):
            return None
        rows, notes = saved
        arrays = []
        for _, array in like:
            width = math.prod(array.shape[1:])
            own, rows = np.split(rows, [len(array) * _threes(width)])
            arrays.append(own.reshape(len(array), 3 * _threes(width))[:, :width].reshape(array.shape))
        return arrays, notes

    def _rows(self, wanted: NDArray[np.int64], count: int, *, of_state: bool) -> tuple[Array, dict[str, Any]] | None:
        if not (parts := self._saved.get(self._number)):
            return None
        notes = parts[0].notes
        read = [_read(self._folder, part) for part in parts[self.comm.rank :: self.comm.size]]
        whole = not self.comm.allreduce(sum(each is None for each in read))
        if not whole or notes["nodes"] != count or notes.get("state", False) != of_state:
            self._saved = {}
            return None
        columns = zip((np.empty(0, np.int64), np.empty((0, 3))), *filter(None, read), strict=True)
        numbers, rows = map(np.concatenate, columns)
        return routed(self.comm, numbers, rows, wanted), notes

    def accept(self, *, balances: bool) -> None:
        """Go on from the step recalled, or else give up it and all after it."""
        if balances and self._saved[self._number][0].notes["finished"]:
            self._number = self._number + 1
            self.reused = self.reused + 1
        else:
            self._saved = {}

    def keep(self, partition: Partition, moved: Array, notes: dict[str, Any], *, finished: bool) -> None:
        """Save a step; one that is not `finished` only now and then."""
        if not finished and self.comm.bcast(time.monotonic() - self._kept_at < _WITHIN_STEP):
            return
        self._write(partition.source_nodes[: len(moved)], moved, notes, finished=finished)

    def keep_state(self, arrays: Sequence[Numbered], notes: dict[str, Any]) -> None:
        """Save a step as several arrays."""
        self._write(*_in_threes(arrays), notes | {"state": True}, finished=True)

    def _write(self, numbers: NDArray[np.int64], rows: Array, notes: dict[str, Any], *, finished: bool) -> None:
        if self._file is None:
            attempt = self.comm.bcast(on_root(self.comm, self._next_attempt))
            self._file = self._folder / f"steps-{attempt}-{self.comm.rank}.bin"
        count = self.comm.allreduce(len(numbers))
        about = {"number": self._number, "finished": finished, "ranks": self.comm.size, "nodes": count}
        on_all(
            self.comm,
            lambda: self._append(notes | about, numbers.astype("<i8").tobytes() + rows.astype("<f8").tobytes()),
        )
        self._number += finished
        self._kept_at = time.monotonic()

    def _next_attempt(self) -> int:
        self._prepare()
        return 1 + max(_attempts(self._folder), default=0)

    def _append(self, notes: dict[str, Any], numbers: bytes) -> None:
        assert self._file
        text = json.dumps(notes).encode()
        with self._file.open("ab") as file:
            file.write(_HEADER.pack(_MARK, len(text), len(numbers), zlib.crc32(text + numbers)) + text + numbers)
            if time.monotonic() - self._flushed_at > _BETWEEN_FLUSHES:
                file.flush()
                os.fsync(file.fileno())
                self._flushed_at = time.monotonic()


_ACTIVE: ContextVar[Checkpoint | None] = ContextVar("checkpoint", default=None)


@contextmanager
def saving_to(checkpoint: Checkpoint) -> Iterator[None]:
    """Have every solid on the checkpoint's ranks save its steps there, and take those that are there already."""
    token = _ACTIVE.set(checkpoint)
    try:
        yield
    finally:
        _ACTIVE.reset(token)


def active(comm: Any) -> Checkpoint | None:
    """The checkpoint that these ranks save to, if any."""
    checkpoint = _ACTIVE.get()
    return checkpoint if checkpoint and checkpoint.comm == comm else None


def _threes(width: int) -> int:
    return math.ceil(width / 3)


def _in_threes(arrays: Sequence[Numbered]) -> Numbered:
    """Some arrays as one, in rows of three, padded with zeros."""
    numbers = []
    rows = []
    for place, (own, array) in enumerate(arrays):
        width = math.prod(array.shape[1:])
        threes = _threes(width)
        numbers.append(((place << _ARRAY_BIT) + threes * own[:, None] + np.arange(threes)).ravel())
        rows.append(np.pad(array.reshape(len(array), width), ((0, 0), (0, 3 * threes - width))).reshape(-1, 3))
    return np.concatenate(numbers), np.concatenate(rows)


def _attempts(folder: Path) -> list[int]:
    return sorted({int(named[1]) for path in folder.glob("steps-*") if (named := _FILE.fullmatch(path.name))})


def _index(folder: Path) -> dict[int, list[_Part]]:
    """Each step that all its ranks wrote whole. A later record outdates the steps from its own on."""
    saved: dict[int, list[_Part]] = {}
    for attempt in _attempts(folder):
        first = list(_scan(folder / f"steps-{attempt}-0.bin"))
        others = (
            _scan(folder / f"steps-{attempt}-{rank}.bin") for rank in range(1, first[0].notes["ranks"] if first else 0)
        )
        for parts in zip(first, *map(list, others), strict=False):
            while len(saved) > parts[0].notes["number"]:
                saved.popitem()
            saved[parts[0].notes["number"]] = list(parts)
    return saved


def _scan(path: Path) -> Iterator[_Part]:
    with suppress(OSError, ValueError, KeyError, TypeError, struct.error), path.open("rb") as file:
        size = path.stat().st_size
        while (offset := file.tell()) < size:
            mark, text, numbers, _ = _HEADER.unpack(file.read(_HEADER.size))
            if mark != _MARK or file.tell() + text + numbers > size:
                return
            notes = json.loads(file.read(text))
            yield _Part(path.name, offset, notes | {name: int(notes[name]) for name in ("number", "ranks", "nodes")})
            file.seek(numbers, os.SEEK_CUR)


def _read(folder: Path, part: _Part) -> tuple[Any, Any] | None:
    with suppress(OSError, struct.error), (folder / part.file).open("rb") as file:
        file.seek(part.offset)
        _, text, numbers, checksum = _HEADER.unpack(file.read(_HEADER.size))
        if zlib.crc32(body := file.read(text + numbers)) == checksum:
            count = numbers // 32
            return np.frombuffer(body, "<i8", count, text), np.frombuffer(body[text + 8 * count :], "<f8").reshape(
                -1, 3
            )
    return None
