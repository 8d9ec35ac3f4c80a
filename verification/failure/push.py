"""The push to collapse that barricades, exposed fill and users' models share."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from verification.failure import criteria
from verification.failure.coalescence import ShearPaths
from verification.failure.criteria import JUMP_GAIN, JUMP_REACH, Curve
from verification.failure.mechanism import Mechanism, mechanism_of
from verification.failure.scope import WHOLE, Scope

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

    from fem import Solid, Step

# Called after each step, with this rank's actively shearing cells and whether they join the band's surfaces.
type Watch = Callable[[Step, NDArray[np.bool_], bool], None]
# Raises a load on a body, and judges the steps.
type Follow = Callable[[Solid, NDArray[np.float64], Outline, Watch], Curve]

HIGHEST_LOAD_FACTOR = 100.0
_MOST_STEPS = 200
_MOST_MISSES = 4


@dataclass(frozen=True, kw_only=True)
class Outline:
    """What a push must know of a body's shape. Lengths are in m.

    Attributes:
        size: no shear band is thicker.
        length: a tenth of it is as far as the body may flow.
        band: the two surfaces that active shear must join to count as coalescence, the loaded one first.
        base: the surface on which the body would slide as a block.
        outlet: the free surface opposite the load, which a failure through the body moves.
        gaps: the surfaces whose interfaces start open.
        has_knee: whether an edge that gives way fails at the knee of the curve, as under a rising load.
    """

    size: float
    length: float = math.inf
    band: tuple[str, str] | None = None
    base: str | None = None
    outlet: str | None = None
    gaps: tuple[str, ...] = ()
    has_knee: bool = True


def follow_to_collapse(
    solid: Solid,
    steps: Iterable[Step],
    *,
    band: tuple[str, str] | None,
    size: float,
    watch: Watch | None = None,
    first_only: bool = False,
) -> Curve:
    """Take the steps of a push until the displacement jumps, or until they stop converging.

    Args:
        solid: the body being pushed.
        steps: from `solid.raise_load` or `solid.push`.
        band: the two surfaces that active shear must join to count as coalescence, or None for the jump alone.
        size: of the body, in m.
        watch: called after each step, with this rank's actively shearing cells and whether they join the surfaces.
        first_only: stop at whichever criterion is met first. The load factor is the same, and comes sooner.

    Returns:
        The steps that were taken, the load factor at which each criterion was met, and so the verdict.
    """
    return push(solid, steps, Outline(size=size, band=band), watch, first_only=first_only)


def push(
    solid: Solid,
    steps: Iterable[Step],
    outline: Outline,
    watch: Watch | None = None,
    *,
    first_only: bool = False,
    scope: Scope = WHOLE,
) -> Curve:
    """As `follow_to_collapse`, for a body with an outline, and no further than a `scope`."""
    taken: list[Step] = []
    farthest = JUMP_REACH * outline.length
    paths = ShearPaths(solid, outline.band, outline.size)
    gaps = _Gaps(solid, outline.gaps, farthest)
    plateau = _Plateau(solid)
    jump = None
    mechanism = None
    stalled = False
    borrower = scope.under_full_load

    def present_mechanism() -> Mechanism:
        motion = solid.motion(plateau.moved())
        return mechanism_of(motion, base=outline.base, outlet=outline.outlet, banded=paths.stays)

    def is_sure_to_carry(load_factor: float) -> bool:
        """A jump or a path that is met later has at least the load factor that was carried before. A knee may not."""
        if criteria.carried(taken) < load_factor:
            return False
        if paths.coalescence is not None:
            return paths.coalescence >= load_factor
        return not outline.outlet or criteria.lowest_knee(taken) >= load_factor

    for step in steps:
        taken.append(step)
        active = paths.note(step)
        if watch:
            watch(step, active, paths.stays)
        if step.converged:
            plateau.note(step)
            if gaps.one_closes(taken):
                paths.start_again()
                mechanism = None
            jump = criteria.flowed_too_far(taken, farthest)
            if jump is None and not gaps.one_will_close(step):
                jump = criteria.displacement_jump(taken, since=gaps.closed_at)
                at_the_edge = criteria.edge_jump(taken, since=gaps.closed_at) if outline.has_knee else None
                if at_the_edge is not None and paths.coalescence is None and present_mechanism().mode == "edge":
                    jump = at_the_edge
        if mechanism is None and (jump is not None or paths.coalescence is not None):
            mechanism = present_mechanism()
        if borrower and step.converged and step.load_factor == 1 and (paths.coalescence or 1) >= 1:
            borrower(solid, outline)
            borrower = None
        met_first = paths.coalescence is not None and not gaps.any_open
        stands = (paths.coalescence or 0.0) >= scope.judged_at
        if jump is not None or (met_first and (first_only or stands)) or is_sure_to_carry(scope.enough):
            break
        stalled = has_stalled(taken)
        if stalled or criteria.carried(taken) > HIGHEST_LOAD_FACTOR:
            break
    return Curve(
        steps=tuple(taken),
        displacement_jump=jump,
        yield_coalescence=paths.coalescence,
        first_band=paths.first_band,
        mechanism=mechanism,
        stalled=stalled,
        gap_closed=gaps.closed_under,
    )


def has_stalled(taken: Sequence[Step]) -> bool:
    """Whether a push is to be given up, since its steps have stopped converging or get no further."""
    lost = len(taken) >= _MOST_MISSES and not any(recent.converged for recent in taken[-_MOST_MISSES:])
    return lost or len(taken) >= _MOST_STEPS


class _Plateau:
    """Keeps the displacements from which the load has hardly risen, or else those of the step before the last."""

    def __init__(self, solid: Solid) -> None:
        self._solid = solid
        self._load_factor = 0.0
        self._last = solid.displacement()
        self._previous = self._last
        self._start = self._last

    def note(self, step: Step) -> None:
        self._previous = self._last
        self._last = self._solid.displacement()
        if step.load_factor > (1 + JUMP_GAIN) * self._load_factor:
            self._load_factor = step.load_factor
            self._start = self._last

    def moved(self) -> NDArray[np.float64]:
        return self._last - (self._previous if self._start is self._last else self._start)


class _Gaps:
    """Holds a jump back while the body is closing a gap, whose other side may yet stop it."""

    def __init__(self, solid: Solid, surfaces: tuple[str, ...], farthest: float) -> None:
        self._solid = solid
        self._farthest = farthest
        # For each gap that is still open, the travel and its width at every step.
        self._open = {name: [(0.0, solid.clearance(name))] for name in surfaces}
        self.closed_at = 0.0
        self.closed_under: float | None = None

    @property
    def any_open(self) -> bool:
        return bool(self._open)

    def one_closes(self, steps: list[Step]) -> bool:
        """Measure the gaps in the present state, that of the last step, and say whether one has just closed."""
        travel = steps[-1].travel
        for name, widths in self._open.items():
            widths.append((travel, self._solid.clearance(name)))
        still_open = {name: widths for name, widths in self._open.items() if widths[-1][1] > 0}
        if len(still_open) == len(self._open):
            return False
        self._open = still_open
        self.closed_at = travel
        self.closed_under = self.closed_under or criteria.carried(steps[:-1] or steps)
        return True

    def one_will_close(self, step: Step) -> bool:
        return any(self._will_close(widths, step) for widths in self._open.values())

    def _will_close(self, widths: list[tuple[float, float]], step: Step) -> bool:
        """Whether it would before the body has flowed too far, at its rate over the last half of the travel."""
        travel, width = widths[-1]
        earlier, wider = next((at, gap) for at, gap in reversed(widths) if at <= travel / 2)
        flow_left = self._farthest - criteria.flow_of(step)
        return (wider - width) * flow_left >= width * (travel - earlier)


def then_by_weight(change: Iterable[Step], by_weight: Callable[[], Iterable[Step]]) -> Iterator[Step]:
    """One curve in two parts: a push up to a load factor of 1, and from there a push with the body's weight."""
    travel = 0.0
    elastic_travel = 0.0
    for step in change:
        travel = step.travel
        elastic_travel = step.elastic_travel
        yield step
    for step in by_weight():
        yield replace(
            step,
            load_factor=1 + step.load_factor,
            travel=travel + step.travel,
            elastic_travel=elastic_travel + step.elastic_travel,
        )
