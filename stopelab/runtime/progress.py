"""Progress on standard error."""

import math
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager

from verification.reporting.outcome import Progress

_SECONDS_BETWEEN_LOG_LINES = 10.0


@contextmanager
def progress_display(*, enabled: bool, since: float | None = None) -> Iterator[Progress]:
    """A live line in a terminal; in a log file, a line now and then. `since` is a reading of `time.perf_counter`."""
    if not enabled:
        yield lambda text, *, finished=False: None
        return
    started = since or time.perf_counter()
    # A notebook's standard error is no terminal, but shows a live line too.
    is_live = sys.stderr.isatty() or "ipykernel" in sys.modules
    with _live_line() if is_live else _log() as put:

        def show(text: str, *, finished: bool = False) -> None:
            put(f"[{time.perf_counter() - started:4.0f} s] {text}", finished=finished)

        yield show


@contextmanager
def _live_line() -> Iterator[Progress]:
    from rich.console import Console
    from rich.text import Text

    console = Console(stderr=True, markup=False, highlight=False, soft_wrap=True)
    with console.status("starting the solver") as status:

        def put(text: str, *, finished: bool = False) -> None:
            status.update(Text(text))
            if finished:
                console.print(text, style="dim")

        yield put


@contextmanager
def _log() -> Iterator[Progress]:
    last_printed = -math.inf

    def put(text: str, *, finished: bool = False) -> None:
        nonlocal last_printed
        now = time.perf_counter()
        if finished or now - last_printed > _SECONDS_BETWEEN_LOG_LINES:
            print(text, file=sys.stderr, flush=True)
            last_printed = now

    yield put


def transient(progress: Progress) -> Progress:
    """Progress none of whose lines stays on the screen."""

    def show(text: str, *, finished: bool = False) -> None:
        progress(text)

    return show
