"""Whether a body stands under a load that is put on it for good, such as its weight."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from fem import Solid, Step
from verification.failure.criteria import Curve
from verification.failure.push import Outline, Watch, push


@dataclass(frozen=True, kw_only=True)
class Loaded:
    """What came of putting a load on a body for good.

    Attributes:
        step: the last, with the iterations of all. The body stands if it converged.
        collapse: the curve that shows that it falls, if one does.
        propped: whether that curve's load factor is the share of some props that are gone, and not of the load.
    """

    step: Step
    collapse: Curve | None = None
    propped: bool = False


def put_on(
    solid: Solid,
    load: NDArray[np.float64],
    outline: Outline,
    *,
    loose: bool,
    repeatably: bool = False,
    watch: Watch | None = None,
) -> Loaded:
    """Put a load on at once, or else find converged evidence that the body falls, since a lost solve proves nothing.

    The load is then raised bit by bit. That shows nothing of a `loose` body, with no cohesion and no stress yet, whose
    strength grows with its weight. Such a body is propped, as is one whose steps stall. `repeatably` is as for
    `Solid.attempt`: a push that follows magnifies whatever error is left here.
    """
    at_once = solid.attempt(load, repeatably=repeatably)
    if repeatably and not at_once.converged:
        at_once = solid.attempt(load)
    if at_once.converged:
        return Loaded(step=at_once)
    steps = [at_once]
    if not loose:
        curve = _up_to_full(solid, load, outline, watch)
        steps += curve.steps
        if curve.verdict == "stable" or (curve.verdict == "failed" and curve.carried > 0):
            return _loaded(steps, curve, propped=False)
        load = load * (1 - curve.steps[-1].load_factor if curve.steps else 1.0)
    return take_props_away(solid, load, outline, watch, steps)


def take_props_away(
    solid: Solid, load: NDArray[np.float64], outline: Outline, watch: Watch | None, earlier: Iterable[Step] = ()
) -> Loaded:
    """Put a load on with props, and take those away bit by bit. The `earlier` steps' iterations are counted too."""
    props = solid.prop(load)
    if not solid.is_free_under(props):
        return Loaded(step=solid.settle(props, reset=False))
    curve = _up_to_full(solid, props, outline, watch)
    return _loaded([*earlier, *curve.steps], curve, propped=True)


def _up_to_full(solid: Solid, load: NDArray[np.float64], outline: Outline, watch: Watch | None) -> Curve:
    steps = solid.raise_load(load, up_to=1.0) if solid.is_free_under(load) else ()
    return push(solid, steps, replace(outline, band=None), watch)


def _loaded(steps: list[Step], curve: Curve, *, propped: bool) -> Loaded:
    step = replace(
        steps[-1],
        load_factor=0.0,
        converged=curve.verdict == "stable",
        iterations=sum(taken.iterations for taken in steps),
    )
    return Loaded(step=step, collapse=curve if curve.verdict == "failed" else None, propped=propped)
