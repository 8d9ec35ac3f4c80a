"""Compiling forms, in a cache that simultaneous jobs share and that a killed job cannot block.

FFCx marks a form as being compiled by an empty file, and other jobs wait on that mark, even if its maker is dead.
Here jobs take turns under a lock that dies with its holder, so any mark found under the lock is stale.
"""

import fcntl
import time
from collections.abc import Hashable
from contextlib import suppress
from pathlib import Path

from ufl.algorithms.signature import compute_expression_signature

from fem.parallel.arrays import Array
from fem.parallel.backend import MPI, PETSc, dolfinx, ufl

# Seconds that a compile may take, where the file system has no locks and jobs must wait on the marks.
_LONGEST = 120
_built: set[tuple[Path, Hashable]] = set()


def cache_folder() -> Path:
    """Our own part of DOLFINx's cache, in which no other program leaves marks."""
    return Path(dolfinx.jit.get_options()["cache_dir"]) / "stopelab"


def compiled(form: ufl.Form) -> dolfinx.fem.Form:
    """What `dolfinx.fem.form` gives."""
    return dolfinx.fem.form(form, jit_options=_ready(form, form.signature()), jit_comm=MPI.COMM_SELF)


def assembled(form: ufl.Form) -> PETSc.Mat:
    """The PETSc matrix of a bilinear form."""
    matrix = dolfinx.fem.petsc.assemble_matrix(compiled(form))
    matrix.assemble()
    return matrix


def at_points(expression: ufl.core.expr.Expr, points: Array) -> dolfinx.fem.Expression:
    """What `dolfinx.fem.Expression` gives."""
    domain = ufl.domain.extract_unique_domain(expression)
    key = (compute_expression_signature(expression, {domain: 0}), points.tobytes())
    return dolfinx.fem.Expression(expression, points, MPI.COMM_SELF, jit_options=_ready((expression, points), key))


def _ready(source: ufl.Form | tuple[ufl.core.expr.Expr, Array], key: Hashable) -> dict[str, object]:
    """Put a form in the cache, and return the options that find it. Nothing collective may happen under the lock."""
    folder = cache_folder()
    options: dict[str, object] = {"cache_dir": folder, "timeout": _LONGEST}
    if (folder, key) in _built:
        return options
    try:
        folder.mkdir(parents=True, exist_ok=True)
        lock = (folder / "lock").open("a")
    except OSError as error:
        raise OSError(
            f"{folder}: cannot keep compiled forms there ({error.strerror}); set XDG_CACHE_HOME to another folder"
        ) from None
    with lock:
        oldest_live = time.time() - _LONGEST
        with suppress(OSError):
            fcntl.flock(lock, fcntl.LOCK_EX)
            oldest_live = float("inf")
        for mark in folder.glob("*.c"):
            with suppress(FileNotFoundError):
                if not mark.with_suffix(".c.cached").exists() and mark.stat().st_mtime < oldest_live:
                    mark.unlink()
        dolfinx.jit.ffcx_jit(MPI.COMM_SELF, source, {"scalar_type": dolfinx.default_scalar_type}, options)
    _built.add((folder, key))
    return options
