"""The results of finished tasks on disk, from which a batch resumes."""

import os
from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO
from zipfile import BadZipFile
from zlib import error as compression_error

from stopelab.runtime import stamp
from stopelab.runtime.disk import make_folder, replace_file

_FORMAT = 1
_DAMAGED = (OSError, ValueError, KeyError, TypeError, EOFError, BadZipFile, compression_error)

# What a file says of itself, beside the result.
type Labels = Mapping[str, object]


class Store[T, R](ABC):
    """One file for the result `R` of each task `T`. A file counts only for the code and the libraries that wrote it."""

    def __init__(self, folder: Path, solver_versions: Mapping[str, str], apart_from: tuple[str, ...] = ()) -> None:
        """The code under the paths that it is `apart_from` has no bearing on a result."""
        self._folder = folder
        self._stamp = stamp.code_stamp(solver_versions, apart_from=apart_from)

    @abstractmethod
    def file_name(self, task: T) -> str:
        """The name of a task's file."""

    @abstractmethod
    def encode(self, file: BinaryIO, labels: Labels, result: R) -> None:
        """Write a result with its labels."""

    @abstractmethod
    def decode(self, file: BinaryIO) -> tuple[Labels, R]:
        """Read what `encode` wrote."""

    def labels(self, task: T) -> Labels:
        """What a file must say of itself to count for a task."""
        return {"format": _FORMAT, "code": self._stamp}

    def load(self, task: T) -> R | None:
        """A task's result; None if its file is missing, damaged or stale."""
        with suppress(*_DAMAGED), (self._folder / self.file_name(task)).open("rb") as file:
            labels, result = self.decode(file)
            if all(str(labels[key]) == str(label) for key, label in self.labels(task).items()):
                return result
        return None

    def save(self, task: T, result: R) -> None:
        """Save a task's result, whole or not at all."""
        make_folder(self._folder)
        path = self._folder / self.file_name(task)
        partial = path.with_suffix(f".{os.getpid()}.part")
        try:
            with partial.open("wb") as file:
                self.encode(file, self.labels(task), result)
            replace_file(partial, path)
        finally:
            partial.unlink(missing_ok=True)

    def discard(self, tasks: Iterable[T]) -> None:
        """Remove some tasks' files, and the folder if that empties it."""
        for task in tasks:
            (self._folder / self.file_name(task)).unlink(missing_ok=True)
        with suppress(OSError):
            self._folder.rmdir()
