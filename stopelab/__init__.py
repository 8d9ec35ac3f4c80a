"""Finite-element checks of the closed forms that size mine backfill barricades.

Each command of the command line has a twin here:

    result = stopelab.onset("barricade.toml", overrides={"fill.height": 9})
    result.summary["numerical"]["onset"]["value"]
"""

from stopelab._case_file import load_case, new
from stopelab._commands import calc, onset, run
from stopelab._converge import converge
from stopelab._doctor import doctor
from stopelab._export import export
from stopelab._figures import figures
from stopelab._results import Result, load_result
from stopelab._sweep import sweep
from stopelab._verify import verify
from stopelab._version import __version__
from stopelab._viewer import view
from verification._inputs import Case, InputError

__all__ = [
    "Case",
    "InputError",
    "Result",
    "__version__",
    "calc",
    "converge",
    "doctor",
    "export",
    "figures",
    "load_case",
    "load_result",
    "new",
    "onset",
    "run",
    "sweep",
    "verify",
    "view",
]
