"""Finite-element checks of the closed forms that size mine backfill barricades.

Each command of the command line has a twin here:

    result = stopelab.onset("barricade.toml", overrides={"fill.height": 9})
    result.summary["numerical"]["onset"]["value"]
"""

# ruff: noqa: E402
from typing import TYPE_CHECKING

from stopelab.runtime.packages import claim_names

# Before anything imports our other packages.
claim_names()

from meshes.mesh.late import import_late

if TYPE_CHECKING:
    from stopelab.commands.converge import converge
    from stopelab.commands.doctor import doctor
    from stopelab.commands.export import export
    from stopelab.commands.figures import figures
    from stopelab.commands.solve import calc, onset, run
    from stopelab.commands.sweep import sweep
    from stopelab.commands.verify import verify
    from stopelab.reading.case_file import load_case, new
    from stopelab.results.summary import Result, load_result
    from stopelab.runtime.version import __version__
    from stopelab.viewer.view import view
    from verification.case.inputs import Case, InputError
else:
    __getattr__, __dir__ = import_late(__name__)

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
