"""How a command ends: its exit status, and the words for an error."""

import traceback

from stopelab.runtime import launch
from verification.case.inputs import InputError

ANSWERED = 0
NO_ANSWER = 1
BAD_INPUT = 2
INTERRUPTED = 130
TERMINATED = 143


def explain(error: BaseException, *, solving: bool) -> tuple[str, int]:
    """An error's message and exit status. Only a fault of ours gets a traceback."""
    from stopelab.commands.batch.failure import is_not_converged

    if isinstance(error, KeyboardInterrupt):
        remedy = "; run the same command with --resume to carry on" if solving else ""
        return signed(f"interrupted{remedy}"), TERMINATED if isinstance(error, launch.Terminated) else INTERRUPTED
    if isinstance(error, InputError):
        return signed(str(error)), BAD_INPUT
    if isinstance(error, ImportError | OSError | MemoryError) or is_not_converged(error):
        return signed(str(error) or "out of memory; make mesh.size larger"), NO_ANSWER
    return "".join(traceback.format_exception(error)).rstrip(), NO_ANSWER


def signed(message: str) -> str:
    """Each line after the program's name."""
    return "\n".join(f"stopelab: {line}" for line in message.splitlines())
