"""Keeping BLAS to one thread. The dense work is too small for more, which would only fight other ranks for cores."""

import sys
from contextlib import AbstractContextManager
from functools import lru_cache

from threadpoolctl import ThreadpoolController


def one_thread() -> AbstractContextManager[object]:
    """Limit every library that is loaded now, from this call until the end of the `with` block."""
    limit: AbstractContextManager[object] = _libraries(len(sys.modules)).limit(limits=1)
    return limit


@lru_cache(maxsize=1)
def _libraries(modules: int) -> ThreadpoolController:
    """Finding them takes longer than a small solve, so it is done again only once more `modules` are loaded."""
    return ThreadpoolController()
