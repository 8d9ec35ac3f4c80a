"""The command line's commands, and how an error in one of them ends it."""

from collections.abc import Callable, Sequence

from cyclopts import App, CycloptsError, Parameter

import stopelab
from stopelab.cli.batch_commands import figures, sweep, verify
from stopelab.cli.case_commands import calc, converge, new, onset, run
from stopelab.cli.exit_status import ANSWERED, BAD_INPUT, explain, signed
from stopelab.cli.tool_commands import doctor, export, view
from stopelab.runtime import launch

# In the order of the help.
_COMMANDS: list[Callable[..., int]] = [new, calc, run, onset, sweep, converge, verify, figures, view, export, doctor]
_SOLVING_COMMANDS = ("run", "onset", "sweep", "converge", "verify", "figures")

app = App(
    name="stopelab",
    help="Check the closed forms that size mine backfill barricades against a 3D finite-element model.",
    version=stopelab.__version__,
    default_parameter=Parameter(negative=(), show_default=False),
    suppress_keyboard_interrupt=False,
    result_action="return_value",
)
for _position, _command in enumerate(_COMMANDS):
    app.command(_command, sort_key=_position)


def dispatch(arguments: Sequence[str]) -> int:
    """Run the command that the arguments name, and return its exit status."""
    try:
        with launch.stopping_on_sigterm():
            return app(arguments, exit_on_error=False, print_error=False) or ANSWERED
    except CycloptsError as error:
        return launch.end_with(signed(f"{error} See `stopelab --help`."), BAD_INPUT, solving=False)
    except (Exception, KeyboardInterrupt) as error:
        solving = bool(arguments) and arguments[0] in _SOLVING_COMMANDS
        with launch.undisturbed():
            message, status = explain(error, solving=solving)
            return launch.end_with(message, status, solving=solving)
