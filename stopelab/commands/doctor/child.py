"""Running one probe in a process of its own."""

import os
import subprocess
import sys
from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

from stopelab.runtime.launcher import rank_variables
from stopelab.runtime.packages import with_our_packages

_TIMEOUT_SECONDS = 180
_LONGEST_MESSAGE = 300


class Reply(NamedTuple):
    """Whether a probe passed; and the last line that it printed, or how it ended."""

    passed: bool
    message: str


def run_probe(probe: str, launcher: Sequence[str] = ()) -> Reply:
    """Run a function of `probes` by its name, under a `launcher` such as `mpiexec -n 2` if there is one."""
    # A child of a rank must not take itself for one, nor its mpiexec wait for cores that Slurm has given to us.
    withheld = {*rank_variables(), *(name for name in os.environ if name.startswith("SLURM_"))}
    environment = {name: value for name, value in os.environ.items() if name not in withheld}
    # With -P, no file in the working directory can stand in for a library.
    command = [*launcher, sys.executable, "-P", "-m", f"{__package__}.probes", probe]
    with subprocess.Popen(
        command,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        env=with_our_packages(environment),
    ) as child:
        try:
            output, errors = child.communicate(timeout=_TIMEOUT_SECONDS)
        except subprocess.TimeoutExpired:
            # A launcher passes this on to its ranks, which a kill would leave running.
            child.terminate()
            with suppress(subprocess.TimeoutExpired):
                child.wait(5)
            child.kill()
            return Reply(passed=False, message=f"no answer in {_TIMEOUT_SECONDS} s")
    passed = child.returncode == 0
    lines = (output if passed else errors).decode(errors="replace").strip().splitlines()
    if child.returncode < 0 or not lines:
        return Reply(passed=False, message=f"it ended with status {child.returncode}")
    return Reply(passed=passed, message=lines[-1][:_LONGEST_MESSAGE])
