"""The test of Zhai 2021, section 6.3, as the thesis makes it: the state that a body ends in under the full load.

A design is judged by `push`, which calls the first plateau collapse. This goes on past it, as FLAC3D does, and so
passes a body that slips by centimetres and grips again. It can be less safe, and serves only to compare like with like.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from verification.failure.coalescence import ShearPaths
from verification.failure.criteria import JUMP_GROWTH, Curve, carried
from verification.failure.mechanism import mechanism_of
from verification.failure.push import Outline, Watch, has_stalled

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

    from fem import Solid, Step

# As a share of the body's size: 0.2 m in the thesis's drift, where 0.13 m is no jump and 1 m is one.
RUNAWAY = 0.04
# FLAC3D takes the load at once, and so does not follow each slip and grip either. This is four times as quick.
STRIDE = 0.25
# A band that has stayed while the displacement grew so many times is taken to stay for good.
_LASTING = JUMP_GROWTH**2


def to_full_load(
    solid: Solid, load: NDArray[np.float64], outline: Outline, watch: Watch, *, banded: bool, stride: float | None
) -> Curve:
    """Raise a load until the body carries all of it, or runs away.

    Args:
        solid: the body being loaded.
        load: the full one.
        outline: of the body.
        watch: called after each step.
        banded: whether a band of shear that is there at the end counts as failure; otherwise only a jump does.
        stride: as for `Solid.raise_load`.
    """
    taken: list[Step] = []
    paths = ShearPaths(solid, outline.band, outline.size)
    last_without_band = 0
    ran_away = False
    stalled = False
    before = solid.displacement()
    moved = before
    for step in solid.raise_load(load, up_to=1.0, stride=stride):
        taken.append(step)
        watch(step, paths.note(step), paths.stays)
        if step.converged:
            moved = solid.displacement() - before
            before = solid.displacement()
            last_without_band = last_without_band if paths.stays else len(taken)
            ran_away = step.load_factor < 1 and step.travel >= RUNAWAY * outline.size
        with_band = [later for later in taken[last_without_band:] if later.converged]
        has_lasted = banded and bool(with_band) and with_band[-1].travel >= _LASTING * with_band[0].travel
        stalled = has_stalled(taken)
        if ran_away or has_lasted or stalled:
            break
    has_band = any(step.converged for step in taken[last_without_band:])
    coalesced = banded and has_band and not stalled
    motion = solid.motion(moved)
    mechanism = mechanism_of(motion, base=outline.base, outlet=outline.outlet, banded=has_band)
    return Curve(
        steps=tuple(taken),
        displacement_jump=carried(taken) if ran_away else None,
        yield_coalescence=carried(taken[:last_without_band]) if coalesced else None,
        first_band=paths.first_band,
        mechanism=mechanism if ran_away or coalesced else None,
        stalled=stalled,
    )
