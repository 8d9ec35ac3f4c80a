"""Starting PETSc, ours or the one inside Gmsh, takes away the program's signal handlers."""

import signal
import threading


def restore_handlers() -> None:
    """Install again the handlers that Python believes are in place."""
    if threading.current_thread() is not threading.main_thread():
        return
    for name in ("SIGTERM", "SIGINT", "SIGHUP", "SIGPIPE"):
        number = getattr(signal, name, None)
        if number and (handler := signal.getsignal(number)):
            signal.signal(number, handler)
