"""A digest of what a solve's result depends on besides its inputs."""

import hashlib
import json
from collections.abc import Mapping
from importlib import import_module
from pathlib import Path

import analytical

_ROOT = Path(analytical.__file__).parent.parent
_SOLVING_PACKAGES = ("analytical", "fem", "meshes", "verification")
# Examples count as code, since a check may start from one.
_SOURCE_SUFFIXES = (".py", ".toml")
_ONLY_SHOWING = (
    "verification/figures/",
    "verification/reporting/charts.py",
    "verification/reporting/svg/",
    "verification/studies/jump_picture.py",
    "verification/suite/causes.py",
)
_LIBRARIES = ("gmsh", "numba", "numpy", "scipy")


def solving_files(root: Path = _ROOT, apart_from: tuple[str, ...] = ()) -> list[str]:
    """The source files that a result may depend on, relative to `root`. Those that only show one are left out."""
    paths = (path for package in _SOLVING_PACKAGES for path in (root / package).rglob("*"))
    names = sorted(path.relative_to(root).as_posix() for path in paths if path.suffix in _SOURCE_SUFFIXES)
    return [name for name in names if not name.startswith(_ONLY_SHOWING + apart_from)]


def code_stamp(solver_versions: Mapping[str, str], root: Path = _ROOT, apart_from: tuple[str, ...] = ()) -> str:
    """A digest of the libraries' versions, and of the code under `root` that solves, `apart_from` some paths."""
    versions = {**solver_versions, **{name: import_module(name).__version__ for name in _LIBRARIES}}
    digest = hashlib.sha256(json.dumps(versions).encode())
    for name in solving_files(root, apart_from):
        digest.update((root / name).read_bytes())
    return digest.hexdigest()
