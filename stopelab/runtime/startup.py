"""Short cuts that only the command line may take, since no user's code shares its process."""

import gc
import os
import sys
from collections.abc import Sequence
from types import ModuleType

# New objects between collections of garbage. Loading the libraries makes about half as many, and frees none.
_BETWEEN_COLLECTIONS = 500_000


class _NoNumbaForDolfinx:
    """DOLFINx loads Numba wherever it is installed, for kernels that we never write, and does as well without."""

    @staticmethod
    def find_spec(name: str, path: Sequence[str] | None = None, target: ModuleType | None = None) -> None:
        backend = sys.modules.get("fem.parallel.backend")
        if name == "numba" and backend and getattr(backend.__spec__, "_initializing", False):
            raise ModuleNotFoundError("Numba loads only for a solid", name=name)


def start_quickly() -> None:
    """Collect garbage seldom, and keep libraries from loading what we do not use."""
    gc.set_threshold(_BETWEEN_COLLECTIONS)
    sys.meta_path.insert(0, _NoNumbaForDolfinx)
    # Pydantic would search every installed package for plugins.
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "__all__")
