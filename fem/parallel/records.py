"""The files of a checkpoint.

Each rank of each attempt appends to a file of its own. A record is a header (`_HEADER`), notes as JSON, row numbers
as little-endian int64, and three float64 a row. Only the last record of a file can be torn, and it is then ignored.
"""

import json
import re
import struct
import zlib
from collections.abc import Iterator
from contextlib import suppress
from os import SEEK_CUR
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from fem.parallel.arrays import Array, Numbers

# A mark with the format's version, the lengths of the notes and of the rows, and a CRC-32 of both.
_HEADER = struct.Struct("<4sIQI")
_MARK = b"STP1"
_FILE = re.compile(r"steps-(\d+)-(\d+)\.bin")
_BYTES_A_NUMBER = 8
_BYTES_A_ROW = _BYTES_A_NUMBER + 3 * 8

# JSON values by name, which whoever saves a step chooses.
type Notes = dict[str, Any]
# An array, after a number for each of its rows.
type Numbered = tuple[Numbers, Array]


class Record(NamedTuple):
    """Where one rank saved a step."""

    path: Path
    offset: int
    notes: Notes

    def read(self) -> Numbered | None:
        """Its rows, unless they are damaged."""
        with suppress(OSError, struct.error), self.path.open("rb") as file:
            file.seek(self.offset)
            _, notes_size, rows_size, checksum = _HEADER.unpack(file.read(_HEADER.size))
            body = file.read(notes_size + rows_size)
            if zlib.crc32(body) == checksum:
                count = rows_size // _BYTES_A_ROW
                numbers = np.frombuffer(body, "<i8", count, notes_size)
                rows = np.frombuffer(body[notes_size + _BYTES_A_NUMBER * count :], "<f8")
                return numbers, rows.reshape(-1, 3)
        return None


def file_of(folder: Path, attempt: int, rank: int) -> Path:
    """Where a rank of an attempt saves."""
    return folder / f"steps-{attempt}-{rank}.bin"


def encoded(notes: Notes, numbers: Numbers, rows: Array) -> bytes:
    """One record."""
    text = json.dumps(notes).encode()
    body = numbers.astype("<i8").tobytes() + rows.astype("<f8").tobytes()
    return _HEADER.pack(_MARK, len(text), len(body), zlib.crc32(text + body)) + text + body


def attempts(folder: Path) -> list[int]:
    """Those that have saved in a folder, in order."""
    matches = (_FILE.fullmatch(path.name) for path in folder.glob("steps-*"))
    return sorted({int(match[1]) for match in matches if match})


def index(folder: Path) -> dict[int, list[Record]]:
    """Each step that all its ranks wrote whole, by its number. A later record outdates the steps from its own on."""
    steps: dict[int, list[Record]] = {}
    for attempt in attempts(folder):
        first = list(_scan(file_of(folder, attempt, 0)))
        ranks = first[0].notes["ranks"] if first else 0
        others = [list(_scan(file_of(folder, attempt, rank))) for rank in range(1, ranks)]
        for records in zip(first, *others, strict=False):
            number = records[0].notes["number"]
            while len(steps) > number:
                steps.popitem()
            steps[number] = list(records)
    return steps


def _scan(path: Path) -> Iterator[Record]:
    with suppress(OSError, ValueError, KeyError, TypeError, struct.error), path.open("rb") as file:
        size = path.stat().st_size
        while (offset := file.tell()) < size:
            mark, notes_size, rows_size, _ = _HEADER.unpack(file.read(_HEADER.size))
            if mark != _MARK or file.tell() + notes_size + rows_size > size:
                return
            notes = json.loads(file.read(notes_size))
            counts = {name: int(notes[name]) for name in ("number", "ranks", "nodes")}
            yield Record(path, offset, notes | counts)
            file.seek(rows_size, SEEK_CUR)
