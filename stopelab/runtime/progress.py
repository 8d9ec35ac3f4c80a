"""Progress on standard error."""

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager

from rich.console import Console
from rich.text import Text

from verification.reporting.outcome import Progress

_SECONDS_BETWEEN_LOG_LINES = 10.0


@contextmanager
def progress_display(*, enabled: bool, since: float | None = None) -> Iterator[Progress]:
    """A live line in a terminal; in a log file, a line now and then. `since` is a reading of `time.perf_counter`."""
    console = Console(stderr=True, quiet=not enabled, markup=False, highlight=False, soft_wrap=True)
    started = since or time.perf_counter()
    last_printed = -math.inf
    with console.status("starting the solver") as status:

        def show(text: str, *, finished: bool = False) -> None:
            nonlocal last_printed
            now = time.perf_counter()
            line = f"[{now - started:4.0f} s] {text}"
            status.update(Text(line))
            log_is_due = not console.is_terminal and now - last_printed > _SECONDS_BETWEEN_LOG_LINES
            if finished or log_is_due:
                console.print(line, style="dim")
                last_printed = now

        yield show


def transient(progress: Progress) -> Progress:
    """Progress none of whose lines stays on the screen."""

    def show(text: str, *, finished: bool = False) -> None:
        progress(text)

    return show
