"""Which part of a body moves as it fails."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

if TYPE_CHECKING:
    from fem import Motion

Mode = Literal["global", "local", "edge", "toe"]
Point = tuple[float, float, float]
# Beside the largest movement: what keeps up with it, and what is left behind.
_KEEPING_UP = 0.5
_AT_REST = 0.25


@dataclass(frozen=True, kw_only=True)
class Mechanism:
    """A mode of failure, and the corners of the box around what moves at least half as far as the fastest part."""

    mode: Mode
    lowest: Point
    highest: Point


def mechanism_of(motion: Motion, *, base: str | None, outlet: str | None, banded: bool = False) -> Mechanism:
    """Name the movement of a failing body.

    Args:
        motion: since failure started.
        base: the surface on which the body would slide as a block; with none, the whole body counts.
        outlet: the free surface opposite the load, which a failure through the body must reach. A body under its
            own weight alone has none, and whatever part of it slides on the base is a spreading toe.
        banded: whether a band of shear passes through the body, so that the failure is more than an edge's.
    """
    fastest = motion.largest()
    body_lowest, body_highest = motion.extent(0.0)
    lowest, highest = motion.extent(_KEEPING_UP * fastest)
    middle = (body_lowest[2] + body_highest[2]) / 2
    mode: Mode = "local"
    if motion.mean(base) >= _KEEPING_UP * fastest:
        mode = "global"
    elif highest[2] < middle or (base and not outlet and motion.largest(base) >= _AT_REST * fastest):
        mode = "toe"
    elif outlet and not banded and lowest[2] >= middle and not _moves_through(motion, outlet):
        mode = "edge"
    return Mechanism(mode=mode, lowest=tuple(lowest.tolist()), highest=tuple(highest.tolist()))


def _moves_through(motion: Motion, outlet: str) -> bool:
    """Whether the outlet moves, and as a part of the same mechanism."""
    least = _AT_REST * motion.largest()
    # A moving cell can reach the outlet by a face that stays at rest, as on a crest of few cells.
    outlet_moves = motion.largest(outlet) >= least
    # And a slope near its friction angle can ravel on its own meanwhile.
    return outlet_moves and motion.reaches(outlet, least)
