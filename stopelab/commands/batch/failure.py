"""Which errors cost one task its answer, and which end the batch."""

import sys
import traceback
from pathlib import Path
from typing import NamedTuple

from verification.case.inputs import InputError


class Failure(NamedTuple):
    """Why a task has no answer. `fatal` is an error that every other task would meet too."""

    reason: str
    fatal: Exception | None = None


def is_not_converged(error: BaseException) -> bool:
    """Whether an error is `fem.NotConvergedError`. This does not load the solver, which `calc` must not."""
    return isinstance(error, getattr(sys.modules.get("fem"), "NotConvergedError", ()))


def failure_from(error: Exception) -> Failure:
    """Bad options and faults of the machine, such as a full disk, are fatal. Any other error is the task's own."""
    # PETSc's errors come in words as an OSError, but are about one model's matrix.
    from_petsc = type(error.__cause__).__module__.startswith("petsc4py")
    if from_petsc or is_not_converged(error):
        return Failure(str(error))
    if isinstance(error, InputError | ImportError | OSError):
        return Failure(str(error), fatal=error)
    if isinstance(error, MemoryError):
        return Failure(f"the solve ran out of memory: {error}" if str(error) else "the solve ran out of memory")
    frame = traceback.extract_tb(error.__traceback__)[-1]
    where = f"{Path(frame.filename).name}, line {frame.lineno}"
    return Failure(f"the solve stopped on {type(error).__name__} in {where} ({error})")
