"""Keeping a user's files from hiding our packages.

Python looks in the working directory, or beside the script, before it looks among installed packages. Our packages have
names that a user's own `meshes/` or `fem.py` may well have too.
"""

import importlib
import os
import site
import sys
import warnings
from collections.abc import Mapping, Sequence
from importlib.machinery import ModuleSpec, PathFinder
from pathlib import Path
from types import ModuleType

# The folder that holds all five packages: a clone, or site-packages.
_ROOT = Path(__file__).parents[2]
# Each comes after those that it imports.
_INNER_PACKAGES = ("analytical", "meshes", "fem", "verification")


class _InnerPackageFinder:
    """Finds our packages beside `stopelab`, whatever `sys.path` holds."""

    @staticmethod
    def find_spec(name: str, path: Sequence[str] | None = None, target: ModuleType | None = None) -> ModuleSpec | None:
        return PathFinder.find_spec(name, [str(_ROOT)]) if name in _INNER_PACKAGES else None


def claim_names() -> None:
    """From now on, make `analytical`, `meshes`, `fem` and `verification` import our packages.

    Raises:
        ImportError: if a user's module of one of those names is itself importing stopelab.
    """
    impostors = {name: module for name in _INNER_PACKAGES if (module := sys.modules.get(name)) and not _is_ours(module)}
    data_folders = [module for module in impostors.values() if _is_data_folder(module)]
    for name, module in impostors.items():
        if module not in data_folders:
            _set_aside(name, module)
    if _InnerPackageFinder not in sys.meta_path:
        sys.meta_path.insert(0, _InnerPackageFinder)
    for module in data_folders:
        # Whoever imported it wanted ours, and holds this very object.
        importlib.reload(module)


def with_our_packages(environment: Mapping[str, str]) -> dict[str, str]:
    """An environment in which `python -P`, which ignores the working directory, finds this copy of stopelab."""
    if str(_ROOT) in site.getsitepackages():
        return dict(environment)
    folders = filter(None, (environment.get("PYTHONPATH"), str(_ROOT)))
    return {**environment, "PYTHONPATH": os.pathsep.join(folders)}


def _is_ours(module: ModuleType) -> bool:
    file = getattr(module, "__file__", None)
    return file is not None and Path(file).resolve() == (_ROOT / module.__name__ / "__init__.py").resolve()


def _is_data_folder(module: ModuleType) -> bool:
    """Whether Python made an empty package of a plain folder, from which no code has been imported."""
    return hasattr(module, "__path__") and not getattr(module, "__file__", None) and not _submodules(module.__name__)


def _submodules(package: str) -> list[str]:
    return [name for name in sys.modules if name.startswith(f"{package}.")]


def _set_aside(name: str, module: ModuleType) -> None:
    """Free the name of a user's module. Whoever has imported that module keeps it."""
    location = next(iter(getattr(module, "__path__", ())), None) or getattr(module, "__file__", name)
    clash = f"{location} has the name of stopelab's package '{name}'"
    remedy = f"Give it another name, such as my_{name}"
    imported_names = [name, *_submodules(name)]
    # Python looks a module up by its name once more when its import ends.
    specs = [getattr(sys.modules[imported], "__spec__", None) for imported in imported_names]
    if any(getattr(spec, "_initializing", False) for spec in specs):
        raise ImportError(f"{clash}, so it cannot import stopelab. {remedy}")
    warnings.warn(
        f"{clash}. What you have imported from it still works, but `import {name}` now gives stopelab's. {remedy}",
        skip_file_prefixes=(str(_ROOT / "stopelab"),),
        stacklevel=2,
    )
    for imported in imported_names:
        del sys.modules[imported]
