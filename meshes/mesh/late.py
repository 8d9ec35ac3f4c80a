"""Loading a package's public names at their first use, so that a command pays only for what it calls."""

import ast
import sys
from collections.abc import Callable
from importlib import import_module
from pathlib import Path


def import_late(package: str) -> tuple[Callable[[str], object], Callable[[], list[str]]]:
    """Make the imports that a package lists under `if TYPE_CHECKING:` happen on demand.

    They are read from its source, so that type checkers, editors and Python share one list.

    Args:
        package: its `__name__`.

    Returns:
        Its `__getattr__` and its `__dir__`.
    """
    module = sys.modules[package]
    source = ast.parse(Path(module.__file__ or "").read_bytes())
    (block,) = (node for node in source.body if isinstance(node, ast.If))
    imports = (node for node in block.body if isinstance(node, ast.ImportFrom))
    homes = {alias.name: node.module or "" for node in imports for alias in node.names}

    def load(name: str) -> object:
        if name not in homes:
            raise AttributeError(f"module {package!r} has no attribute {name!r}", name=name, obj=module)
        found = getattr(import_module(homes[name]), name)
        setattr(module, name, found)
        return found

    return load, lambda: sorted({*vars(module), *homes})
