"""A solve of a figure or of a check as a task of a batch, and the cache that such solves are shared through."""

import time
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

import numpy as np

from stopelab.commands.batch import Store
from stopelab.commands.batch.store import Labels
from stopelab.runtime.progress import transient
from verification.reporting.outcome import Progress
from verification.solves.programme import Solve, SolveProgramme, StoredAnswer

_LABEL_KEYS = ("format", "code", "inputs")


@dataclass(frozen=True)
class SolveTask:
    """A solve, and the first figure or check that needs it. Its result has the `seconds` that it took."""

    request: Solve
    user: str

    @property
    def name(self) -> str:
        return f"for {self.user}"

    def solve(self, progress: Progress) -> StoredAnswer:
        started = time.perf_counter()
        answer = self.request.run(transient(progress))
        return _as_cached({**answer, "seconds": time.perf_counter() - started})

    def unanswered(self, reason: str) -> StoredAnswer:
        return {"failure": reason}

    def remark(self, result: StoredAnswer) -> str:
        return f"no answer: {result['failure']}" if "failure" in result else ""


def tasks_for(composers: Mapping[str, Callable[[SolveProgramme], object]], *, full: bool) -> list[SolveTask]:
    """Every solve that some figures or checks need, once. The longest come first, so that none is left to run alone."""
    tasks: dict[str, SolveTask] = {}
    for name, compose in composers.items():
        programme = SolveProgramme(full=full, known={})
        with np.errstate(all="ignore"):
            compose(programme)
        for key, solve in programme.asked.items():
            tasks.setdefault(key, SolveTask(solve, name))
    return sorted(tasks.values(), key=lambda task: -task.request.seconds)


def by_key(tasks: Iterable[SolveTask], results: Iterable[StoredAnswer]) -> dict[str, StoredAnswer]:
    """Some tasks' results, as a `SolveProgramme` knows them."""
    return {task.request.key: result for task, result in zip(tasks, results, strict=True)}


class Cache(Store[SolveTask, StoredAnswer]):
    """Finished solves as NumPy archives, named by their inputs."""

    def __init__(self, folder: Path, solver_versions: Mapping[str, str]) -> None:
        # The suite only says what to solve, and that is in each file's inputs.
        super().__init__(folder, solver_versions, apart_from=("verification/suite/",))

    def file_name(self, task: SolveTask) -> str:
        return f"{task.request.key}.npz"

    def labels(self, task: SolveTask) -> Labels:
        return {**super().labels(task), "inputs": task.request.inputs}

    def encode(self, file: BinaryIO, labels: Labels, result: StoredAnswer) -> None:
        np.savez_compressed(file, **{**result, **{key: str(label) for key, label in labels.items()}})

    def decode(self, file: BinaryIO) -> tuple[Labels, StoredAnswer]:
        with np.load(file) as archive:
            arrays = _as_cached(archive)
        labels = {key: arrays[key] for key in _LABEL_KEYS}
        return labels, {key: array for key, array in arrays.items() if key not in labels}


def _as_cached(result: StoredAnswer) -> StoredAnswer:
    """As NumPy's arrays and scalars, so that an answer is the same from a fresh solve and from the cache."""
    return {key: np.asarray(value)[()] for key, value in result.items()}
