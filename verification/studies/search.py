"""The search for the value of one input at which failure starts."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Literal

from verification.failure.criteria import Verdict

Status = Literal["found", "always_stable", "always_failed", "undecided"]

_MOST_UNDECIDED = 3


@dataclass(frozen=True, kw_only=True)
class Trial:
    """What one value of the input gave.

    Attributes:
        value: of the input.
        verdict: under the full load.
        load_factor: at which failure starts; None where it is not known.
        resolution: the relative width to which this trial's kind of failure is worth bracketing.
    """

    value: float
    verdict: Verdict
    load_factor: float | None = None
    resolution: float = 0.01


@dataclass(frozen=True, kw_only=True)
class Onset:
    """The result of a search. `stable` and `failed` are values that were solved, and bracket `value`."""

    status: Status
    value: float | None = None
    stable: float | None = None
    failed: float | None = None


def find_onset(
    solve: Callable[[float], Trial],
    *,
    start: float,
    low: float,
    high: float,
    stronger_above: bool | None = None,
    known: Sequence[Trial] = (),
    most: int = 20,
) -> Onset:
    """Bracket the value between `low` and `high` at which the verdict changes.

    Load factors steer a secant search, which falls back on bisection. An undecided trial is never an end
    of the bracket. Where the verdict changes more than once, the change nearest the stable side is taken.

    Args:
        solve: runs one trial.
        start: the first value to try.
        low: the least value allowed.
        high: the greatest value allowed.
        stronger_above: whether larger values are safer, if that is known.
        known: trials made already.
        most: the most new trials to make.
    """
    trials = list(known) or [solve(min(max(start, low), high))]
    widths: list[float] = []
    for remaining in range(most, -1, -1):
        decided = sorted((t for t in trials if t.verdict != "undecided"), key=lambda t: t.value)
        undecided = [t.value for t in trials if t.verdict == "undecided"]
        bracket = _bracket(decided, stronger_above)
        if bracket:
            stable, failed = bracket
            widths.append(abs(stable.value - failed.value))
            # An onset at zero has no size of its own to be relative to.
            wanted = failed.resolution * max(abs(stable.value), abs(failed.value), 1e-3 * (high - low))
            if widths[-1] <= wanted:
                return Onset(status="found", value=_between(stable, failed), stable=stable.value, failed=failed.value)
            # A line is a poor guide if it has been closing in slowly, or is drawn from far away.
            slow = (len(widths) > 2 and widths[-1] > widths[-3] / 2) or (stable.load_factor or 1) > 4
            proposal = _inside(stable, failed, wanted, slow, undecided)
        elif decided:
            outward = _outside(decided, undecided, low, high, stronger_above)
            if outward is None:
                return Onset(status="always_stable" if decided[0].verdict == "stable" else "always_failed")
            proposal = outward
        else:
            # Solves are most often lost on the weak side, so look on the strong one.
            proposal = _farthest_free(low, high, undecided, prefer_high=stronger_above is not False)
        if not remaining or len(undecided) >= _MOST_UNDECIDED:
            break
        trials.append(solve(proposal))
    return Onset(
        status="undecided", stable=bracket[0].value if bracket else None, failed=bracket[1].value if bracket else None
    )


def _bracket(decided: Sequence[Trial], stronger_above: bool | None) -> tuple[Trial, Trial] | None:
    """Neighbours that stand and fail, in that order."""
    changes = [(a, b) for a, b in pairwise(decided) if a.verdict != b.verdict]
    if not changes:
        return None
    rising = decided[-1].verdict == "stable" if stronger_above is None else stronger_above
    first, second = changes[-1] if rising else changes[0]
    return (first, second) if first.verdict == "stable" else (second, first)


def _secant(first: Trial, second: Trial) -> float | None:
    """Where the line through two trials reaches a load factor of 1."""
    if not first.load_factor or not second.load_factor or first.load_factor == second.load_factor:
        return None
    return first.value + (1 - first.load_factor) * (second.value - first.value) / (
        second.load_factor - first.load_factor
    )


def _between(stable: Trial, failed: Trial) -> float:
    root = _secant(stable, failed)
    return (stable.value + failed.value) / 2 if root is None else root


def _inside(stable: Trial, failed: Trial, wanted: float, slow: bool, undecided: Sequence[float]) -> float:
    lower, upper = sorted((stable.value, failed.value))
    if any(lower < value < upper for value in undecided):
        return _farthest_free(lower, upper, undecided, prefer_high=stable.value > failed.value)
    if slow:
        return (lower + upper) / 2
    # Aim past the estimate, away from the nearer end, so that one trial can close the bracket.
    root = _between(stable, failed)
    near, inward = (lower, 1.0) if root - lower < upper - root else (upper, -1.0)
    gap = abs(root - near)
    return near + inward * (0.9 * wanted if gap < 0.7 * wanted else min(gap + 0.4 * wanted, 0.9 * (upper - lower)))


def _farthest_free(lower: float, upper: float, taken: Sequence[float], prefer_high: bool) -> float:
    """A value between the undecided ones and the preferred end."""
    inside = [value for value in taken if lower <= value <= upper]
    above = max(inside)
    below = min(inside)
    if above < upper and (prefer_high or below <= lower):
        return min((above + upper) / 2, 1.5 * above) if above > 0 else upper / 2
    return (below + lower) / 2


def _outside(
    decided: Sequence[Trial], undecided: Sequence[float], low: float, high: float, stronger_above: bool | None
) -> float | None:
    """The next value beyond trials that all agree, or None once the range has been crossed."""
    stable = decided[0].verdict == "stable"
    bottom = decided[0]
    top = decided[-1]
    rising = stronger_above
    if rising is None and bottom.load_factor and top.load_factor and bottom.load_factor != top.load_factor:
        rising = top.load_factor > bottom.load_factor
    upward = top.value < high if rising is None else rising != stable
    if top.value >= high if upward else bottom.value <= low:
        # Without a known trend, the other end may still hold an onset.
        other_open = bottom.value > low if upward else top.value < high
        if stronger_above is not None or not other_open:
            return None
        upward = not upward

    edge, end, outward = (top, high, 1.0) if upward else (bottom, low, -1.0)
    lost = [value for value in undecided if outward * (value - edge.value) > 0]
    if lost:
        return (edge.value + min(lost, key=lambda value: abs(value - edge.value))) / 2

    size = max(abs(edge.value), 0.01 * (high - low))
    if len(decided) == 1:
        reach = size * (abs(1 / edge.load_factor - 1) if edge.load_factor and stronger_above else 0.1)
    else:
        inner = decided[-2] if upward else decided[1]
        root = _secant(inner, edge)
        towards = root is not None and outward * (root - edge.value) >= 0
        reach = abs(root - edge.value) if root is not None and towards else 4 * (top.value - bottom.value)
        # Steps grow at a bounded rate, and at a least one once the secant has missed a few times.
        reach = min(reach, 4 * max(top.value - bottom.value, size / 4))
        if len(decided) > 3:
            reach = max(reach, 2 * abs(edge.value - inner.value))
    value = edge.value + outward * max(reach + 0.4 * edge.resolution * size, 0.9 * edge.resolution * size)
    return min(value, end) if upward else max(value, end)
