"""A figure's solve as a task of a batch, and the cache that figures share such solves through."""

from dataclasses import dataclass
from typing import BinaryIO

import numpy as np

from stopelab.commands.batch import Store
from stopelab.commands.batch.store import Labels
from stopelab.runtime.progress import transient
from verification.figures.solves import Solve, StoredAnswer
from verification.reporting.outcome import Progress

_LABEL_KEYS = ("format", "code", "inputs")


@dataclass(frozen=True)
class FigureTask:
    """A solve, and the first figure that needs it."""

    request: Solve
    figure: str

    @property
    def name(self) -> str:
        return f"for {self.figure}"

    def solve(self, progress: Progress) -> StoredAnswer:
        return _as_cached(self.request.run(transient(progress)))

    def unanswered(self, reason: str) -> StoredAnswer:
        return {"failure": reason}

    def remark(self, result: StoredAnswer) -> str:
        return f"no answer: {result['failure']}" if "failure" in result else ""


class Cache(Store[FigureTask, StoredAnswer]):
    """Finished solves as NumPy archives, named by their inputs."""

    def file_name(self, task: FigureTask) -> str:
        return f"{task.request.key}.npz"

    def labels(self, task: FigureTask) -> Labels:
        return {**super().labels(task), "inputs": task.request.inputs}

    def encode(self, file: BinaryIO, labels: Labels, result: StoredAnswer) -> None:
        np.savez_compressed(file, **{**result, **{key: str(label) for key, label in labels.items()}})

    def decode(self, file: BinaryIO) -> tuple[Labels, StoredAnswer]:
        with np.load(file) as archive:
            arrays = _as_cached(archive)
        labels = {key: arrays[key] for key in _LABEL_KEYS}
        return labels, {key: array for key, array in arrays.items() if key not in labels}


def _as_cached(result: StoredAnswer) -> StoredAnswer:
    """As NumPy's arrays and scalars, so that a figure is the same from a fresh solve and from the cache."""
    return {key: np.asarray(value)[()] for key, value in result.items()}
