from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from scipy.linalg import solve_banded

from analytical import filling
from analytical.stope import Stope, marston

# Zheng's Fig. 6. Only the ratio of the pour's two numbers matters, so they are left per hour.
STOPE = Stope(height=40, width=6, unit_weight=20, friction_angle=20)


def pour(consolidation):
    return filling.Pour(rate=0.2, consolidation_coefficient=consolidation)


@pytest.mark.parametrize("consolidation", [0.1, 5])
def test_the_pore_pressure_solves_gibsons_equation(consolidation):
    # Backward Euler on x / h, which holds the rising surface still.
    s = np.linspace(0, 1, 801)
    steps = 4000
    inner = s[1:-1]
    ds = s[1]
    dt = 200 / steps
    p = np.zeros(799)
    for t in dt * np.arange(1, steps + 1):
        spread = consolidation * dt / (0.2 * t * ds) ** 2
        drift = inner * dt / (2 * t * ds)
        bands = [np.roll(-spread - drift, 1), np.full(799, 1 + 2 * spread), np.roll(-spread + drift, -1)]
        p = solve_banded((1, 1), np.array(bands), p + 20 * 0.2 * dt)
    assert filling.pore_pressure(STOPE, pour(consolidation), 40 * inner) == approx(p, abs=3e-4 * p.max())


def test_the_converged_base_stresses_of_figure_6():
    found = filling.stresses(STOPE, pour(np.array([0.1, 1, 5, 10])), 0).horizontal
    assert found == approx([325.72, 239.16, 182.24, 168.12], abs=0.005)


def test_the_papers_numerics_are_coarse_and_then_overflow():
    assert filling.stresses_as_printed(STOPE, pour(0.1), 0).horizontal == approx(343.1, abs=0.05)
    x = np.linspace(0, 40, 401)
    error = filling.stresses_as_printed(STOPE, pour(0.1), x, points=2).pore_pressure - filling.pore_pressure(
        STOPE, pour(0.1), x
    )
    assert np.abs(error).max() == approx(0.71, abs=0.01)
    with pytest.raises(ValueError, match="overflows"):
        filling.stresses_as_printed(STOPE, pour(0.01), 0)


@pytest.mark.parametrize("consolidation", [1e-3, 0.1, 5])
@pytest.mark.parametrize("length", [None, 9.0])
def test_the_base_and_the_walls_carry_the_weight(consolidation, length):
    x = 40 * np.linspace(0, 1, 1501) ** 2
    found = filling.stresses(replace(STOPE, length=length), pour(consolidation), x)
    walls = (
        (2 / 6 + (2 / length if length else 0)) * np.tan(np.radians(20)) * np.trapezoid(found.effective_horizontal, x)
    )
    assert found.vertical[0] + walls == approx(800, rel=1e-6)


@pytest.mark.filterwarnings("error")
def test_any_consolidation_coefficient_lies_between_fluid_and_drained():
    x = np.array([[0.5], [20], [39.5]])
    found = filling.stresses(STOPE, pour(np.logspace(-14, 14, 57)), x)
    assert np.all(np.diff(found.pore_pressure) <= 1e-9)
    assert found.horizontal[:, :1] == approx(20 * (40 - x))
    assert found.horizontal[:, -1:] == approx(marston(STOPE, 40 - x).horizontal)


def test_fast_consolidation_leaves_a_parabola():
    x = np.linspace(0, 40, 9)
    assert filling.pore_pressure(STOPE, pour(1e6), x) == approx(20 * 0.2 * x * (40 - x) / 2e6, rel=1e-4, abs=1e-12)
