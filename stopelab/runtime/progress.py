"""Progress on standard error."""

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from rich.console import Console
from rich.text import Text

from verification.reporting.outcome import Progress

_SECONDS_BETWEEN_LOG_LINES = 10.0
_LABEL = ContextVar("label", default="")


@contextmanager
def labelled(label: str) -> Iterator[None]:
    """Start each line of progress with a label, to tell apart cases that run at once."""
    token = _LABEL.set(f"{label}: ")
    try:
        yield
    finally:
        _LABEL.reset(token)


@contextmanager
def progress_display(*, enabled: bool, since: float | None = None) -> Iterator[Progress]:
    """A live line in a terminal; in a log file, a line now and then."""
    console = Console(stderr=True, quiet=not enabled, markup=False, highlight=False, soft_wrap=True)
    started = since or time.perf_counter()
    last_printed = -math.inf
    with console.status("starting the solver") as status:

        def tell(text: str, *, finished: bool = False) -> None:
            nonlocal last_printed
            now = time.perf_counter()
            line = f"[{now - started:4.0f} s] {_LABEL.get()}{text}"
            status.update(Text(line))
            if finished or (not console.is_terminal and now - last_printed > _SECONDS_BETWEEN_LOG_LINES):
                console.print(line, style="dim")
                last_printed = now

        yield tell
