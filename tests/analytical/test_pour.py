from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from scipy.integrate import quad

from analytical import filling, pour
from analytical.barricade_load import Drift, Water, li_aubertin
from analytical.drainage import Stage
from analytical.stope import Stope

HOUR = 3600
STOPE = Stope(height=20, width=8, length=10, unit_weight=20, friction_angle=30)
DRIFT = Drift(height=5, width=5, distance=3)
STEADY = [Stage(height=20, rate=0.25 / HOUR)]


def load(stages, time, spread, drift=DRIFT):
    return pour.barricade_load(STOPE, drift, stages, time, consolidation_coefficient=spread, water_unit_weight=10)


def sealed(spread):
    return filling.Pour(rate=0.25 / HOUR, consolidation_coefficient=spread, pervious_base=False, water_unit_weight=10)


@pytest.mark.parametrize("elevation", [0, 7, 20])
def test_an_impervious_base_follows_gibsons_own_integral(elevation):
    c = 2
    m = 0.25
    t = 80

    def integrand(s):
        return s * np.tanh(m * s / 2 / c) * np.cosh(elevation * s / 2 / c / t) * np.exp(-(s**2) / 4 / c / t)

    excess = 10 * (m * t - np.exp(-(elevation**2) / 4 / c / t) / np.sqrt(np.pi * c * t) * quad(integrand, 0, 400)[0])
    assert filling.pore_pressure(STOPE, sealed(c / HOUR), elevation) == approx(excess + 10 * (20 - elevation), abs=1e-7)


@pytest.mark.parametrize("spread", [0.01, 1, 100])
def test_a_steady_pour_is_gibsons_with_zhengs_arching(spread):
    heights = np.linspace(0, 5, 201)
    expected = filling.stresses(STOPE, sealed(spread / HOUR), heights)
    found = load(STEADY, 80 * HOUR, spread / HOUR, replace(DRIFT, distance=0))
    assert found.pore_pressure == approx(expected.pore_pressure[0], rel=2e-3)
    assert found.force == approx(5 * np.trapezoid(expected.horizontal, heights), rel=1e-3)


def test_the_load_runs_from_a_fluids_to_that_of_settled_fill_under_water():
    stages = [Stage(height=8, rate=1 / HOUR, rest=10 * HOUR), Stage(height=20, rate=0.5 / HOUR)]
    fluid = load(stages, np.array([0, 2, 12, 42]) * HOUR, 0)
    assert fluid.force == approx([0, 200, 2750, 8750])
    assert (fluid.top_pressure[-1], fluid.base_pressure[-1]) == approx((300, 400))

    heights = np.array([0.0, 5.0])
    settled = li_aubertin(STOPE, DRIFT, heights, Water(level=20, unit_weight=10)).total
    assert load(stages, 1e9, 1e-3).force == approx(25 * settled.mean(), rel=2e-3)


def test_a_rest_lowers_the_peak_and_a_rest_of_no_length_changes_nothing():
    def peak(rest):
        stages = [replace(STEADY[0], height=20 / 3, rest=rest * HOUR), *STEADY]
        return load(stages, (80 + rest) * HOUR, 1 / HOUR).force

    assert peak(0) == approx(load(STEADY, 80 * HOUR, 1 / HOUR).force, rel=1e-4)
    assert peak(100) < peak(10) < peak(0)
