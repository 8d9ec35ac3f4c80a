"""The command line, struck at a chosen moment: struck.py FAULT RANKS FUNCTION CALL ARGUMENTS...

FAULT is a signal's name, or "raise". It strikes the listed ranks just before that call of that function.
"""

import importlib
import itertools
import os
import signal
import sys

# A background job inherits it as ignored. This comes first, so that an import that changes it is still caught.
signal.signal(signal.SIGINT, signal.default_int_handler)

from stopelab.cli.main import main  # noqa: E402

fault, ranks, function, call, *arguments = sys.argv[1:]
module, _, path = function.partition(":")
*owners, name = path.split(".")
owner = importlib.import_module(module)
for each in owners:
    owner = getattr(owner, each)
original = getattr(owner, name)
calls = itertools.count(1)


def struck(*given, **options):
    if next(calls) == int(call) and os.environ.get("PMI_RANK", "0") in ranks:
        if fault == "raise":
            raise OSError("the node lost its scratch disk")
        os.kill(os.getpid(), getattr(signal, fault))
    return original(*given, **options)


setattr(owner, name, struck)
sys.exit(main(arguments))
