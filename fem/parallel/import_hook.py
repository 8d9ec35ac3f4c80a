"""Importing a module of ours along with a library, without loading the library for a run that does not need it."""

import sys
from collections.abc import Sequence
from dataclasses import dataclass
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType


def import_after(library: str, follower: str) -> None:
    """Import the module `follower` as soon as anyone has imported `library`, which may be now."""
    if sys.modules.get(library):
        import_module(follower)
    else:
        sys.meta_path.insert(0, _Watcher(library, follower))


@dataclass(frozen=True)
class _Watcher:
    """Has Python's other finders find the library, and adds a step to its loading."""

    library: str
    follower: str

    def find_spec(self, name: str, path: Sequence[str] | None, target: ModuleType | None = None) -> ModuleSpec | None:
        if name != self.library:
            return None
        specs = (finder.find_spec(name, path, target) for finder in sys.meta_path if finder is not self)
        spec = next(filter(None, specs), None)
        if spec and spec.loader:
            execute = spec.loader.exec_module

            def execute_both(module: ModuleType) -> None:
                execute(module)
                import_module(self.follower)

            spec.loader.exec_module = execute_both  # type: ignore[method-assign]
        return spec
