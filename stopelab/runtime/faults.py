"""Faults of the machine and of the libraries, put into words with a remedy."""

import errno
import os
import shutil
import sysconfig
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from verification.case.inputs import InputError


@contextmanager
def explaining_full_disk(folder: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        if error.errno not in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
            raise
        raise OSError(
            f"{folder}: the disk is full ({error.strerror}). The steps saved so far are kept; make room, and run the "
            "same command with --resume"
        ) from None


def compiler() -> str:
    """The command that compiles forms."""
    return str(os.environ.get("CC") or sysconfig.get_config_var("CC") or "cc").split()[0]


@contextmanager
def explaining_faults() -> Iterator[None]:
    """Put the libraries' errors into words. Only a first solve compiles, so only a failure shows a lack of compiler."""
    try:
        yield
    except (InputError, OSError):
        raise
    except Exception as error:
        if type(error).__module__.startswith("petsc4py"):
            cause = str(error).strip().splitlines()[-1].partition("] ")[2] or str(error).strip()
            if given := os.environ.get("PETSC_OPTIONS"):
                raise InputError(f"PETSc stopped under the options '{given}' ({cause}); check them") from None
            raise OSError(
                f"PETSc stopped ({cause}); check the supports and the memory, or try --petsc '-pc_type gamg'"
            ) from error
        if shutil.which(compiler()):
            raise
        raise OSError(f"DOLFINx needs a C compiler and '{compiler()}' was not found; install gcc, or set CC") from error
