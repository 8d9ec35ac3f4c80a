"""A mesh file's lines: reading them however an editor saved them, and writing those of nodes."""

import codecs
from collections.abc import Iterator
from pathlib import Path

from meshes.mesh.arrays import MeshError
from meshes.mesh.topology import Array

_LONGEST_LINE = 1_000_000
# These formats have no last line of their own, so the files that we write get one.
OUR_HEADER = "written by stopelab, in metres"
OUR_FOOTER = "end of the mesh"
CUT_SHORT = "is cut short; copy or export it again"


def lines(path: Path) -> Iterator[tuple[int, str]]:
    """Each line that is not blank, stripped, with its number."""
    with path.open("rb") as raw:
        start = raw.read(4096)
    utf16 = start.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    if b"\0" in start and not utf16:
        raise MeshError("is not text; export it as text (ASCII), or check that it is a mesh")
    with path.open(encoding="utf-16" if utf16 else "utf-8-sig", errors="surrogateescape") as file:
        awaiting_footer = False
        for number, line in enumerate(iter(lambda: file.readline(_LONGEST_LINE), ""), start=1):
            if len(line) == _LONGEST_LINE:
                raise MeshError(f"line {number} is over {_LONGEST_LINE:,} characters long; check that this is a mesh")
            if not line.isascii():
                line = _legible(line)
            if line := line.strip(" \t\r\n\x1a"):
                if number <= 2 and line.endswith(OUR_HEADER):
                    awaiting_footer = True
                elif line.endswith(OUR_FOOTER):
                    awaiting_footer = False
                yield number, line
        if awaiting_footer:
            raise MeshError(CUT_SHORT)


def ends_within_a_line(path: Path) -> bool:
    """Whether the last line has no line break."""
    return not last_bytes(path, 3).rstrip(b"\0\x1a").endswith((b"\n", b"\r"))


def last_bytes(path: Path, count: int) -> bytes:
    """The end of a file, or all of a shorter one."""
    with path.open("rb") as file:
        file.seek(max(path.stat().st_size - count, 0))
        return file.read()


def node_lines(points: Array, separator: str = " ", prefix: str = "") -> Iterator[str]:
    """A line for each node: its number from one, and its coordinates with every digit."""
    for number, coordinates in enumerate(points.tolist(), start=1):
        yield prefix + separator.join(map(repr, (number, *coordinates))) + "\n"


def _legible(line: str) -> str:
    """Bytes that are not UTF-8 are taken as Windows-1252."""
    raw = line.encode(errors="surrogateescape")
    try:
        line = raw.decode()
    except UnicodeDecodeError:
        line = raw.decode("cp1252", errors="replace")
    return line.replace("\u00a0", " ")


def bad_line(number: int, line: str, fault: str) -> MeshError:
    """An error that quotes a line."""
    return MeshError(f"line {number}, {line[:60]!r}: {fault}")
