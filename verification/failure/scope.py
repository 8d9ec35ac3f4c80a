"""How much of a push its caller needs."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from fem import Solid
    from verification.failure.push import Outline


@dataclass(frozen=True, kw_only=True)
class Scope:
    """The steps that are taken are those of the whole push, so they give its verdict.

    Attributes:
        enough: the push ends once nothing later could make it fail under this load factor.
        judged_at: it also ends at a first criterion that is met under this load factor or more.
        under_full_load: is lent the body as it stands under a load factor of 1, and leaves it as it was.
    """

    enough: float = math.inf
    judged_at: float = math.inf
    under_full_load: Callable[[Solid, Outline], None] | None = None


WHOLE = Scope()
