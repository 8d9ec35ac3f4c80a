"""Solves kept by their inputs, which figures share and an interrupted run resumes from."""

from __future__ import annotations

import os
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING
from zipfile import BadZipFile
from zlib import error as compression_error

import numpy as np

from verification.reporting.outcome import Progress

if TYPE_CHECKING:
    from verification.figures.solves import Found, Solve

FOLDER = "cache"
_FORMAT = 1


@dataclass(frozen=True)
class Cache:
    """One file a solve. A file counts only for the code and the libraries whose `stamp` it has."""

    folder: Path
    stamp: str

    def _labels(self, solve: Solve) -> dict[str, str]:
        return {"format": str(_FORMAT), "code": self.stamp, "inputs": solve.inputs}

    def load(self, solve: Solve) -> Found | None:
        """What a solve found, if that is here and whole."""
        damaged = (OSError, ValueError, KeyError, EOFError, BadZipFile, compression_error)
        with suppress(*damaged), (self.folder / f"{solve.key}.npz").open("rb") as file, np.load(file) as kept:
            found = {name: kept[name][()] for name in kept.files}
            if all(found.pop(name) == label for name, label in self._labels(solve).items()):
                return found
        return None

    def fill(self, solve: Solve, progress: Progress = lambda *_, **__: None) -> str:
        """Solve on all ranks together, and keep the result whole or not at all. Returns its key."""
        import fem

        found = solve.run(progress)

        def keep() -> None:
            self.folder.mkdir(parents=True, exist_ok=True)
            partial = self.folder / f"{solve.key}.{os.getpid()}.part"
            try:
                with partial.open("wb") as file:
                    np.savez_compressed(file, **{**found, **self._labels(solve)})
                partial.replace(self.folder / f"{solve.key}.npz")
            finally:
                partial.unlink(missing_ok=True)

        fem.on_root(fem.world(), keep)
        return solve.key
