"""The search for the value of one input at which failure starts."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Literal, NamedTuple

from verification.failure.criteria import Verdict

Status = Literal["found", "always_stable", "always_failed", "undecided"]

MOST_TRIALS = 20
_MOST_UNDECIDED = 3
# A line through a higher load factor is a poor guide.
FAR_FROM_FAILING = 4.0


@dataclass(frozen=True, kw_only=True)
class Trial:
    """What one value of the input gave.

    Attributes:
        value: of the input, in its own unit.
        verdict: under the full load: "stable", "failed" or "undecided".
        load_factor: the multiple of the load at which failure starts; None where it is not known.
        resolution: the relative width to which this trial's kind of failure is worth bracketing.
        slope: of the load factor against the input, as other trials show it; None where they do not.
    """

    value: float
    verdict: Verdict
    load_factor: float | None = None
    resolution: float = 0.01
    slope: float | None = None


@dataclass(frozen=True, kw_only=True)
class Onset:
    """The result of a search, in the unit of the input.

    Attributes:
        status: "found"; "always_stable" or "always_failed" if the range holds no onset; or "undecided".
        value: at which failure starts; None unless it was found.
        stable: the end of the bracket that was solved and stands; None if there is no bracket.
        failed: the end that was solved and fails; None if there is no bracket.
    """

    status: Status
    value: float | None = None
    stable: float | None = None
    failed: float | None = None


class _Range(NamedTuple):
    """The values allowed, and the sizes that steps and brackets among them are relative to.

    A value's size is its distance from zero, but at least a share of the range, since zero has no size of its own. In a
    range that reaches below zero, that distance may say only where a datum lies. So it counts for no more than the
    range's width, and for more near zero, which such a search may have to pass.
    """

    low: float
    high: float

    def bracket_scale(self, first: float, second: float) -> float:
        return self._size(max(abs(first), abs(second)), least_share=1e-2 if self.low < 0 else 1e-3)

    def step_scale(self, value: float) -> float:
        return self._size(abs(value), least_share=0.1 if self.low < 0 else 0.01)

    def _size(self, distance: float, least_share: float) -> float:
        width = self.high - self.low
        size = max(distance, least_share * width)
        return min(size, width) if self.low < 0 else size


class _Bracket(NamedTuple):
    """Neighbouring trials of which one stands and one fails."""

    stable: Trial
    failed: Trial

    @property
    def width(self) -> float:
        return abs(self.stable.value - self.failed.value)

    @property
    def estimate(self) -> float:
        stable, failed = self
        root = _secant(stable, failed)
        if root is not None:
            return root
        root = _along_slope(failed, stable.slope)
        run = stable.value - failed.value
        share = 0.0 if root is None else (root - failed.value) / run
        # A slope that leads away from the stable end is scatter, and one that leads past it is too flat.
        return failed.value + (min(share, 0.9) if share > 0 else 0.5) * run


def find_onset(
    solve: Callable[[float], Trial],
    *,
    start: float,
    low: float,
    high: float,
    stronger_above: bool | None = None,
    known: Sequence[Trial] = (),
    most: int = MOST_TRIALS,
) -> Onset:
    """Bracket the value between `low` and `high` at which the verdict changes.

    Load factors steer a secant search, which falls back on bisection. An undecided trial is never an end
    of the bracket. Where the verdict changes more than once, the change nearest the stable side is taken.

    The search ends once the bracket is no wider than a trial's `resolution` times the value's size. Values may have
    either sign. If `low` is negative, that size is kept between a hundredth of the range's width and the whole of it.

    Args:
        solve: runs one trial.
        start: the first value to try, in the input's own unit.
        low: the least value allowed.
        high: the greatest value allowed.
        stronger_above: whether larger values are safer, if that is known.
        known: trials made already; if there are any, `start` is not tried.
        most: the most trials to make after the first, or after the known ones.

    Returns:
        The onset with its bracket, or the reason that there is none.

    Raises:
        ValueError: if `low` is above `high`.
    """
    if not low <= high:
        raise ValueError(f"low = {low:g} must be at most high = {high:g}")
    allowed = _Range(low, high)
    trials = list(known) or [solve(min(max(start, low), high))]
    widths: list[float] = []
    for remaining in range(most, -1, -1):
        decided = sorted((trial for trial in trials if trial.verdict != "undecided"), key=lambda trial: trial.value)
        undecided = [trial.value for trial in trials if trial.verdict == "undecided"]
        bracket = _bracket(decided, stronger_above)
        if bracket:
            stable, failed = bracket
            tolerance = failed.resolution * allowed.bracket_scale(stable.value, failed.value)
            if bracket.width <= tolerance:
                return Onset(status="found", value=bracket.estimate, stable=stable.value, failed=failed.value)
            widths.append(bracket.width)
            # A line is a poor guide if it has been closing in slowly, or is drawn from far away.
            slow = len(widths) > 2 and widths[-1] > widths[-3] / 2
            far = (stable.load_factor or 1) > FAR_FROM_FAILING
            proposal = _inside(bracket, tolerance, undecided, bisect=slow or far)
        elif decided:
            outward = _outside(decided, undecided, allowed, stronger_above)
            if outward is None:
                return Onset(status="always_stable" if decided[0].verdict == "stable" else "always_failed")
            proposal = outward
        else:
            # Solves are most often lost on the weak side, so look on the strong one.
            proposal = _clear_of(undecided, low, high, prefer_high=stronger_above is not False)
        if not remaining or len(undecided) >= _MOST_UNDECIDED:
            break
        trials.append(solve(proposal))
    if bracket:
        return Onset(status="undecided", stable=bracket.stable.value, failed=bracket.failed.value)
    return Onset(status="undecided")


def _bracket(decided: Sequence[Trial], stronger_above: bool | None) -> _Bracket | None:
    """The change of verdict nearest the stable side, among trials in rising order."""
    changes = [(lower, upper) for lower, upper in pairwise(decided) if lower.verdict != upper.verdict]
    if not changes:
        return None
    rising = decided[-1].verdict == "stable" if stronger_above is None else stronger_above
    lower, upper = changes[-1] if rising else changes[0]
    return _Bracket(lower, upper) if lower.verdict == "stable" else _Bracket(upper, lower)


def _secant(first: Trial, second: Trial) -> float | None:
    """Where the line through two trials reaches a load factor of 1."""
    if not first.load_factor or not second.load_factor or first.load_factor == second.load_factor:
        return None
    run = second.value - first.value
    rise = second.load_factor - first.load_factor
    return first.value + (1 - first.load_factor) * run / rise


def _along_slope(trial: Trial, slope: float | None) -> float | None:
    """Where a line of that slope through a trial reaches a load factor of 1."""
    return trial.value + (1 - trial.load_factor) / slope if trial.load_factor and slope else None


def _inside(bracket: _Bracket, tolerance: float, undecided: Sequence[float], *, bisect: bool) -> float:
    """The next value within a bracket that is wider than `tolerance`."""
    lower, upper = sorted((bracket.stable.value, bracket.failed.value))
    if any(lower < value < upper for value in undecided):
        return _clear_of(undecided, lower, upper, prefer_high=bracket.stable.value > bracket.failed.value)
    if bisect:
        return (lower + upper) / 2
    # Aim past the estimate, away from the nearer end, so that one trial can close the bracket.
    root = bracket.estimate
    nearer_lower = root - lower < upper - root
    gap = root - lower if nearer_lower else upper - root
    step = 0.9 * tolerance if abs(gap) < 0.7 * tolerance else min(abs(gap) + 0.4 * tolerance, 0.9 * (upper - lower))
    return lower + step if nearer_lower else upper - step


def _clear_of(undecided: Sequence[float], lower: float, upper: float, *, prefer_high: bool) -> float:
    """A value between the undecided ones and the preferred end."""
    between = [value for value in undecided if lower <= value <= upper]
    if not between:
        return (lower + upper) / 2
    highest = max(between)
    lowest = min(between)
    if highest < upper and (prefer_high or lowest <= lower):
        halfway = (highest + upper) / 2
        # A size grows by at most a half, since the range's end may be very far.
        is_a_size = lower >= 0 and highest > 0
        return min(halfway, 1.5 * highest) if is_a_size else halfway
    return (lowest + lower) / 2


def _outside(
    decided: Sequence[Trial], undecided: Sequence[float], allowed: _Range, stronger_above: bool | None
) -> float | None:
    """The next value beyond trials that all agree, or None once the range has been crossed."""
    upward = _goes_upward(decided, allowed, stronger_above)
    if upward is None:
        return None
    edge = decided[-1] if upward else decided[0]
    outward = 1.0 if upward else -1.0
    lost = [value for value in undecided if outward * (value - edge.value) > 0]
    if lost:
        return (edge.value + min(lost, key=lambda value: abs(value - edge.value))) / 2

    scale = allowed.step_scale(edge.value)
    root = _along_slope(edge, edge.slope)
    if len(decided) > 1:
        reach = _reach(decided if upward else decided[::-1], outward, scale)
    elif root is not None and outward * (root - edge.value) >= 0:
        reach = min(abs(root - edge.value), scale)
    elif edge.load_factor and stronger_above:
        reach = scale * abs(1 / edge.load_factor - 1)
    else:
        reach = scale * 0.1
    tolerance = edge.resolution * scale
    step = max(reach + 0.4 * tolerance, 0.9 * tolerance)
    if edge.slope is not None and reach < 1.4 * tolerance:
        # One such step may close the bracket, and two cost no more than passing the onset and coming back.
        step = 0.98 * tolerance
    value = edge.value + outward * step
    return min(value, allowed.high) if upward else max(value, allowed.low)


def _goes_upward(decided: Sequence[Trial], allowed: _Range, stronger_above: bool | None) -> bool | None:
    """Whether to look above trials that all agree, or below them; None if there is nowhere left to look."""
    bottom = decided[0]
    top = decided[-1]
    room_above = top.value < allowed.high
    room_below = bottom.value > allowed.low
    rising = stronger_above
    if rising is None and bottom.load_factor and top.load_factor and bottom.load_factor != top.load_factor:
        rising = top.load_factor > bottom.load_factor
    if rising is None and top.slope:
        rising = top.slope > 0
    upward = room_above if rising is None else rising != (bottom.verdict == "stable")
    if room_above if upward else room_below:
        return upward
    # Without a known trend, the other end may still hold an onset.
    if stronger_above is None and (room_above or room_below):
        return not upward
    return None


def _reach(towards_edge: Sequence[Trial], outward: float, scale: float) -> float:
    """How far beyond the last of two or more trials the onset seems to lie. `outward` is 1 for above, or -1."""
    *_, inner, edge = towards_edge
    covered = abs(edge.value - towards_edge[0].value)
    root = _secant(inner, edge)
    if root is None:
        root = _along_slope(edge, edge.slope)
    reach = 4 * covered
    if root is not None and outward * (root - edge.value) >= 0:
        reach = abs(root - edge.value)
    # Steps grow at a bounded rate, and at a least one once the secant has missed a few times.
    reach = min(reach, 4 * max(covered, scale / 4))
    if len(towards_edge) > 3:
        reach = max(reach, 2 * abs(edge.value - inner.value))
    return reach
