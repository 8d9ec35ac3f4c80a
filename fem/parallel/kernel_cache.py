"""The cache of the kernels in `fem` that are declared with `cache=True`. Any other function keeps Numba's own.

Numba's watches only the file that a kernel is in, and stops on a disk that is read-only or full. It also numbers a
kernel's variants in an index, so jobs that save together can leave one processor's code under another's number.
Here each variant is an entry of its own, named by a digest of all that went into it.
"""

import os
import pickle
import sys
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import llvmlite.binding  # type: ignore[import-untyped]
import numba
import numpy as np
from numba.core import config, serialize, sigutils
from numba.core.base import BaseContext
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.dispatcher import Dispatcher
from numba.core.runtime import rtsys

from fem.parallel import kernel_digest
from fem.parallel.cache_entries import store, stored, with_spare

_BESIDE_SOURCE = Path(__file__).parent.parent / "__pycache__" / "kernels"


class KernelCache(NullCache):  # type: ignore[misc]
    """What Numba asks for a kernel's machine code before it compiles, and hands that code to afterwards."""

    def __init__(self, kernel: Dispatcher) -> None:
        self._kernel = kernel

    def load_overload(self, signature: object, context: BaseContext) -> CompileResult | None:
        """The kernel for these types of argument, from the first folder that has it."""
        name = self._entry_name(signature)
        file = name and next(filter(None, (stored(folder / name) for folder in _folders())), None)
        if not file:
            return None
        try:
            symbols, reduced = pickle.loads(file.read_bytes())
        except OSError:
            return None
        # Refreshing loads the whole of Numba's compiler, in half a second. Few kernels call into any of that.
        rtsys.initialize(context)
        if not all(map(llvmlite.binding.address_of_symbol, symbols)):
            context.refresh()
        return CompileResult._rebuild(context, *reduced)

    def save_overload(self, signature: object, result: CompileResult) -> None:
        """Keep a kernel in the first folder that takes it. If none does, the run goes on without."""
        name = self._entry_name(signature)
        if not name or result.lifted or result.library.has_dynamic_globals:
            return
        contents = serialize.dumps((_outside_symbols(result), result._reduce()))
        for folder in _folders():
            with suppress(OSError):
                store(folder / name, "pickle", contents)
                return

    def _entry_name(self, signature: object) -> str | None:
        versions = (sys.implementation.cache_tag, numba.__version__, llvmlite.__version__, np.__version__)
        processor = self._kernel.targetctx.codegen().magic_tuple()
        settings = (config.BOUNDSCHECK, repr(config.OPT))
        arguments = sigutils.normalize_signature(signature)
        key = kernel_digest.digest(self._kernel, arguments, versions, processor, settings)
        function = self._kernel.py_func
        return key and f"{function.__module__}.{function.__name__}-{key}"


def _folders() -> Iterator[Path]:
    if config.CACHE_DIR:
        return with_spare(Path(config.CACHE_DIR) / "stopelab")
    # Unlike `Path.home`, this does not raise for a user with no home.
    users = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")  # noqa: PTH111
    return with_spare(_BESIDE_SOURCE, Path(users) / "numba" / "stopelab")


def _outside_symbols(result: CompileResult) -> list[str]:
    """The functions and variables that a kernel takes from the process."""
    module = result.library._final_module
    declared = (symbol.name for symbol in (*module.functions, *module.global_variables) if symbol.is_declaration)
    return [name for name in declared if llvmlite.binding.address_of_symbol(name)]


def _enable_caching(kernel: Dispatcher) -> None:
    if kernel_digest.is_ours(kernel.py_func.__module__ or ""):
        kernel._cache = KernelCache(kernel)  # type: ignore[attr-defined]
    else:
        _enable_numbas_own(kernel)


_enable_numbas_own = Dispatcher.enable_caching
Dispatcher.enable_caching = _enable_caching  # type: ignore[method-assign, assignment]
