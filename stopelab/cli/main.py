"""The way into the command line."""

import sys
from collections.abc import Sequence

from stopelab.runtime import launch, startup


def main(arguments: Sequence[str] | None = None) -> int:
    """Run one command and return its exit status. The arguments are the process's own by default."""
    if arguments is None:
        startup.start_quickly()
        launch.exit_quickly()
        arguments = sys.argv[1:]
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")
    from stopelab.cli.app import dispatch

    return dispatch(arguments)
