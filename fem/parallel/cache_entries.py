"""Compiled code on a disk that many hosts write to at once, with no lock between them.

An entry is a folder with one file, whose name starts with the checksum of its contents. It is made under a private
name and then renamed, which a file system does whole or not at all, and refuses if another job came first. So a
library that some host has loaded is never replaced under it, and no host waits for another.
"""

import errno
import fcntl
import hashlib
import os
import shutil
import stat
import tempfile
import time
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

_PRIVATE = "unfinished-"
# Seconds after which a private folder must be a killed job's, even by a host whose clock is wrong.
_ABANDONED = 24 * 3600


def with_spare(*folders: Path) -> Iterator[Path]:
    """Some folders for a cache, and then one among the temporary files, for when they are read-only or full."""
    yield from folders
    if spare := _spare():
        yield spare


@contextmanager
def in_turn(name: str) -> Iterator[None]:
    """Wait for whoever on this host is making the same entry. This only saves work, so it may do without its lock."""
    with ExitStack() as stack:
        with suppress(OSError):
            if spare := _spare():
                lock = stack.enter_context((spare / "lock").open("a"))
                # One byte for each entry. The system frees it if its holder is killed.
                fcntl.lockf(lock, fcntl.LOCK_EX, 1, zlib.crc32(name.encode()))
        yield


def stored(entry: Path) -> Path | None:
    """An entry's file, if it is there and whole. A damaged one is removed, to make way for another."""
    with suppress(OSError):
        for file in entry.glob("[!.]*"):
            if file.name.startswith(_checksum(file.read_bytes())):
                return file
            file.unlink()
    return None


def store(entry: Path, name: str, contents: bytes) -> None:
    """Make an entry, unless another job has. Its file's name ends in a dot and `name`.

    Raises:
        OSError: if its folder is read-only or full.
    """
    with private_folder(entry.parent) as private:
        with (private / f"{_checksum(contents)}.{name}").open("wb") as file:
            file.write(contents)
        try:
            private.rename(entry)
        except OSError as error:
            if error.errno not in (errno.ENOTEMPTY, errno.EEXIST):
                raise


@contextmanager
def private_folder(cache: Path) -> Iterator[Path]:
    """An empty folder in a cache that no other job uses, until the block ends. Those of killed jobs are cleared."""
    # Not by `tempfile`, whose folders other users of a shared installation could not read.
    private = cache / f"{_PRIVATE}{os.urandom(12).hex()}"
    private.mkdir(parents=True)
    try:
        for other in cache.glob(f"{_PRIVATE}*"):
            with suppress(OSError):
                if other.stat().st_mtime < time.time() - _ABANDONED:
                    shutil.rmtree(other)
        yield private
    finally:
        shutil.rmtree(private, ignore_errors=True)


def _spare() -> Path | None:
    try:
        spare = Path(tempfile.gettempdir()) / f"stopelab-{os.getuid()}"
        spare.mkdir(mode=0o700, exist_ok=True)
        status = spare.lstat()
    except OSError:
        return None
    # What is found there gets run, so nobody else may have put it there.
    is_private = stat.S_ISDIR(status.st_mode) and status.st_uid == os.getuid() and not status.st_mode & 0o022
    return spare if is_private else None


def _checksum(contents: bytes) -> str:
    return hashlib.sha256(contents).hexdigest()[:16]
