"""Time the Mohr-Coulomb stress update on one core, with 40% of its points yielding."""

import time

import numpy as np

import fem
from fem.materials.mohr_coulomb import kernel_constants
from fem.materials.stress_return import update_stress

# As many points as the thesis's mesh has, in no order, which is the worst case for the processor's branch predictor.
POINTS = 28_000
YIELDING = 0.4
TARGET = 5e6
_ROCK = kernel_constants(fem.MohrCoulomb(youngs_modulus=1e5, poisson_ratio=0.3, friction_angle=38))


def _updated(before: np.ndarray, strain: np.ndarray) -> tuple[float, np.ndarray]:
    """The seconds of one update, and which points yielded."""
    stress = np.ones_like(before)
    shearing = np.ones(len(before))
    opening = np.ones(len(before))
    started = time.perf_counter()
    update_stress(before, strain, _ROCK, stress, shearing, opening)
    return time.perf_counter() - started, shearing + opening > 0


def measure() -> tuple[float, float]:
    """Points a second, as the median of 200 updates; and the share of them that yielded."""
    random = np.random.default_rng(0)
    before = np.tile([-50.0, -50, -100, 0, 0, 0], (4 * POINTS, 1))
    strain = random.normal(0, 2e-4, (4 * POINTS, 6))
    yields = _updated(before, strain)[1]
    count = round(YIELDING * POINTS)
    chosen = random.permutation([*np.flatnonzero(yields)[:count], *np.flatnonzero(~yields)[: POINTS - count]])
    runs = [_updated(before[chosen], strain[chosen]) for _ in range(200)]
    return len(chosen) / float(np.median([seconds for seconds, _ in runs])), float(runs[0][1].mean())
