"""Faults of the machine and of the libraries, put into words with a remedy."""

import errno
import os
import shutil
import sys
import sysconfig
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from verification.case.inputs import InputError


class CompilerError(OSError):
    """The C compiler is missing, or failed on a form."""


@contextmanager
def explaining_full_disk(folder: Path) -> Iterator[None]:
    """Say how to carry on, if the disk or the quota fills while results are written to `folder`."""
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
    """The program that compiles forms."""
    command = os.environ.get("CC", "").strip() or sysconfig.get_config_var("CC") or "cc"
    return command.split()[0]


@contextmanager
def explaining_faults() -> Iterator[None]:
    """Put PETSc's errors and failures to compile into words. Any other error passes unchanged."""
    try:
        yield
    except Exception as error:
        if type(error).__module__.startswith("petsc4py"):
            raise _petsc_fault(error) from error
        if _is_failure_to_compile(error):
            raise _compiler_fault(error) from error
        raise


def _petsc_fault(error: Exception) -> InputError | OSError:
    # PETSc's last line has the cause, after the rank in brackets.
    message = str(error).strip()
    cause = message.rpartition("\n")[2].partition("] ")[2] or message
    if options := os.environ.get("PETSC_OPTIONS"):
        return InputError(f"PETSc stopped under the options '{options}' ({cause}); check them")
    return OSError(f"PETSc stopped ({cause}); check the supports and the memory, or try --petsc '-pc_type gamg'")


def _is_failure_to_compile(error: Exception) -> bool:
    """DOLFINx compiles through CFFI, which has one error for whatever stops the compiler or the linker."""
    cffi = sys.modules.get("cffi")
    return cffi is not None and isinstance(error, cffi.VerificationError)


def _compiler_fault(error: Exception) -> CompilerError:
    if not shutil.which(compiler()):
        return CompilerError(f"DOLFINx needs a C compiler and '{compiler()}' was not found; install gcc, or set CC")
    return CompilerError(
        f"the C compiler '{compiler()}' failed on a form ({error}); install the C library's and Python's headers, "
        "or set CC"
    )
