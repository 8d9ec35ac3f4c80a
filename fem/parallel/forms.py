"""Compiling forms, in a cache that jobs on many hosts share and that a killed job cannot block.

FFCx marks a form as being compiled by an empty file, and other jobs wait on that mark, even if its maker is dead. So
it gets a private folder for each compile, and only the finished library goes into the cache. Each rank sees to its
own forms, with nothing collective, since ranks on other hosts may have other caches.
"""

import hashlib
import logging
import os
import platform
import re
import sysconfig
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from importlib.util import module_from_spec, spec_from_file_location
from pathlib import Path
from types import ModuleType

import ffcx.naming
import ffcx.options

from fem.parallel.arrays import Array
from fem.parallel.backend import MPI, PETSc, basix, dolfinx, ufl
from fem.parallel.cache_entries import in_turn, private_folder, store, stored, with_spare

# A form, or an expression and its points.
type _Source = ufl.Form | tuple[ufl.core.expr.Expr, Array]
type _Options = Mapping[str, object]

_COMPILER_SETTINGS = ("CC", "CFLAGS", "CPPFLAGS", "LDFLAGS")
# Flags that make code for the compiling host's own processor.
_NATIVE = re.compile(r"=native|-xhost", re.IGNORECASE)
_PROCESSORS = Path("/proc/cpuinfo")
_PROCESSOR_KIND = re.compile(r"^(?:model name|flags|Features|CPU part|cpu)\s*:.*", re.MULTILINE)

_ffcx_jit = dolfinx.jit.ffcx_jit
_loaded: dict[str, ModuleType] = {}


def cache_folder() -> Path:
    """Where new forms are kept: our own part of DOLFINx's cache, or the spare folder if that cannot be written."""
    folders = list(_folders())
    for folder in folders:
        with suppress(OSError), private_folder(folder):
            return folder
    return folders[0]


def compiled(form: ufl.Form) -> dolfinx.fem.Form:
    """What `dolfinx.fem.form` gives."""
    with _through_our_cache():
        return dolfinx.fem.form(form)


def assembled(form: ufl.Form) -> PETSc.Mat:
    """The PETSc matrix of a bilinear form."""
    matrix = dolfinx.fem.petsc.assemble_matrix(compiled(form))
    matrix.assemble()
    return matrix


def at_points(expression: ufl.core.expr.Expr, points: Array) -> dolfinx.fem.Expression:
    """What `dolfinx.fem.Expression` gives."""
    with _through_our_cache():
        return dolfinx.fem.Expression(expression, points, MPI.COMM_SELF)


@contextmanager
def _through_our_cache() -> Iterator[None]:
    """DOLFINx has no argument for a library that is loaded already, so we stand in for the function that loads it."""
    dolfinx.jit.ffcx_jit = _jit
    try:
        yield
    finally:
        dolfinx.jit.ffcx_jit = _ffcx_jit


def _jit(
    comm: MPI.Comm, source: _Source, form_compiler_options: _Options, jit_options: None
) -> tuple[object, ModuleType, None]:
    """As `dolfinx.jit.ffcx_jit`. Each form is read from the disk once in a process."""
    # FFCx's own signature has the points to only eight digits.
    points = source[1].tobytes().hex() if isinstance(source, tuple) else ""
    signature = ffcx.naming.compute_signature([source], f"{points} {form_compiler_options}")
    if signature not in _loaded:
        name = hashlib.sha256(f"{signature} {_toolchain()}".encode()).hexdigest()[:32]
        _loaded[signature] = _cached(name) or _built_once(name, source, form_compiler_options)
    module = _loaded[signature]
    (symbol,) = (symbol for symbol in dir(module.lib) if symbol.startswith(("form_", "expression_")))
    return getattr(module.lib, symbol), module, None


def _folders() -> Iterator[Path]:
    return with_spare(Path(dolfinx.jit.get_options()["cache_dir"]).absolute() / "stopelab")


def _toolchain() -> str:
    """All else that a form's library depends on, and that may differ between the jobs which share a cache."""
    jit_options = {name: value for name, value in dolfinx.jit.get_options().items() if name.startswith("cffi_")}
    settings = [(os.environ.get(name), sysconfig.get_config_var(name)) for name in _COMPILER_SETTINGS]
    flags = f"{jit_options} {settings}"
    # Otherwise a form from the login node also serves hosts that have other processors, and perhaps no compiler.
    processor = _processor() if _NATIVE.search(flags) else ""
    versions = (basix.__version__, ufl.__version__, sysconfig.get_config_var("SOABI"), platform.libc_ver())
    return f"{flags} {processor} {versions} {ffcx.options.get_options()}"


def _processor() -> str:
    """The kind of this host's processor; or where the system does not say, the host's name."""
    with suppress(OSError):
        if lines := _PROCESSOR_KIND.findall(_PROCESSORS.read_text()):
            return str(sorted(set(lines)))
    return platform.node()


def _cached(name: str) -> ModuleType | None:
    for folder in _folders():
        # A disk may be mounted so that no library loads from it.
        with suppress(ImportError):
            if library := stored(folder / name):
                return _load(library)
    return None


def _built_once(name: str, source: _Source, options: _Options) -> ModuleType:
    with in_turn(name):
        return _cached(name) or _built(name, source, options)


def _built(name: str, source: _Source, options: _Options) -> ModuleType:
    """Compile in the first folder where that works. A full disk may show only as a failure of the compiler."""
    failures: dict[Path, Exception] = {}
    for folder in _folders():
        try:
            return _built_as(folder / name, source, options)
        except Exception as error:
            failures[folder] = error
    for failure in failures.values():
        if not isinstance(failure, OSError | ImportError):
            raise failure
    causes = (f"{folder} ({getattr(failure, 'strerror', None) or failure})" for folder, failure in failures.items())
    raise OSError(f"cannot keep compiled forms in {' or in '.join(causes)}; set XDG_CACHE_HOME to another folder")


def _built_as(entry: Path, source: _Source, options: _Options) -> ModuleType:
    handlers = logging.root.handlers
    with private_folder(entry.parent) as private:
        try:
            module: ModuleType = _ffcx_jit(MPI.COMM_SELF, source, options, {"cache_dir": private})[1]
        finally:
            # FFCx replaces them, and does not put them back after a failure.
            logging.root.handlers = handlers
        built = Path(str(module.__file__))
        store(entry, built.name, built.read_bytes())
    # A network disk may not go on serving a library whose file is gone.
    library = stored(entry)
    return _load(library) if library else module


def _load(library: Path) -> ModuleType:
    _, module_name, *_ = library.name.split(".")
    spec = spec_from_file_location(module_name, library)
    assert spec and spec.loader
    module = module_from_spec(spec)
    spec.loader.exec_module(module)
    return module
