from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from scipy.integrate import solve_ivp

from analytical import exposed_fill as forms

FILL = forms.ExposedFill(height=40, length=10, width=10, unit_weight=18, friction_angle=30)


def test_wangs_example():
    assert forms.side_force(FILL) == approx(23350, abs=1)
    assert forms.mitchell_cohesion(FILL) == approx(57.96, abs=0.005)
    assert forms.wang_cohesion(FILL, as_printed=True) == approx(-219, abs=0.5)
    by_height = forms.wang_cohesion(replace(FILL, height=[20, 24, 30, 40, 50]))
    assert by_height == approx([26.5, 29.1, 30.5, 30.3, 29.1], abs=0.05)


def test_the_slip_surface_runs_from_corner_to_corner():
    ends = np.array([0, 40])
    surface = forms.slip_surface(FILL, ends)
    printed = forms.slip_surface(FILL, ends, as_printed=True)
    assert (surface.constant, surface.angle[0]) == (approx(7.843, abs=5e-4), approx(54.8, abs=0.05))
    assert surface.distance == approx([0, 10])
    assert (printed.angle[0], printed.distance[1]) == (approx(84.9, abs=0.05), approx(14.16, abs=0.005))


@pytest.mark.parametrize(("phi", "delta"), [(30, 30), (40, 15), (25, 0)])
def test_the_side_pressure_solves_eq_16_as_written(phi, delta):
    fill = replace(FILL, friction_angle=phi, interface_angle=delta)
    phi, delta = np.radians([phi, delta])
    wall = np.pi / 2 - np.arcsin(np.sin(delta) / np.sin(phi)) / 2 + delta / 2
    sine = np.sin(phi)
    c = forms.slip_surface(fill, 0).constant
    log_b = np.log(0.9 * np.pi + 1.8 * phi + 0.36)

    def ratios(y):
        alpha = np.arctan((1 + y / c) * log_b)
        slip = np.pi / 4 + alpha - phi / 2
        cw = np.cos(wall)
        cs = np.cos(slip)
        normal = 3 * (1 + sine * np.cos(2 * wall)) / (3 * (1 + sine) - 2 * sine * (cw**2 + cs**2 + cw * cs))
        below = 3 * (1 + sine) * (cw - cs) - 2 * (cw**3 - cs**3) * sine
        return alpha, normal, 2 * (np.sin(wall) ** 3 - np.sin(slip) ** 3) * sine / below

    def slope(y, stress):
        alpha, normal, shear = ratios(y)
        cot = 1 / np.tan(alpha)
        turn = 1 / np.tan(alpha - phi)
        bracket = (cot - normal * np.tan(delta) - turn * normal - turn * shear * cot) / (c * np.log1p(y / c) / log_b)
        bracket -= (ratios(y + 1e-4)[2] - ratios(y - 1e-4)[2]) / 2e-4 * turn
        return -(18 + stress * bracket) / (1 - shear * turn)

    heights = np.array([39, 30, 10, 1.0])
    vertical = solve_ivp(slope, (40, 1), [0], t_eval=heights, rtol=1e-9, atol=1e-9).y[0]
    assert forms.side_pressure(fill, heights) == approx(vertical * ratios(heights)[1], rel=1e-5)


def test_mitchells_tall_frictionless_limit():
    tall = replace(FILL, width=1e-6, friction_angle=0)
    assert forms.compressive_strength(forms.mitchell_cohesion(tall), 0) == approx(18 * 40 / (1 + 4))
    assert forms.compressive_strength(10, 30) == approx(20 * np.sqrt(3))


def test_a_wedge_that_comes_out_at_the_surface_is_cut_off_there():
    # With no help from the side walls, it is Rankine's vertical cut.
    low = replace(FILL, height=10, width=[20, 200], adhesion_ratio=0)
    assert forms.mitchell_cohesion(low) == approx([18 * 10 / (4 * np.sqrt(3))] * 2)
    assert np.ptp(forms.wang_cohesion(replace(low, length=4))) == approx(0)


@pytest.mark.parametrize("method", ["mitchell", "wang"])
@settings(max_examples=40)
@given(st.floats(17, 80), st.floats(3, 30), st.floats(5, 50), st.floats(0, 1), st.floats(0, 1), st.floats(1, 3))
def test_required_cohesions_give_back_their_safety_factor(method, height, width, phi, rough, ratio, factor):
    fill = replace(
        FILL, height=height, width=width, friction_angle=phi, interface_angle=rough * phi, adhesion_ratio=ratio
    )
    cohesion = getattr(forms, f"{method}_cohesion")(fill, factor)
    assert cohesion > 0
    assert getattr(forms, f"{method}_safety_factor")(fill, cohesion) == approx(factor)


def test_walls_that_carry_the_whole_wedge_give_no_negative_factor():
    assert forms.mitchell_safety_factor(FILL, 100) == np.inf


@pytest.mark.parametrize(
    ("bad", "named"),
    [
        ({"height": 14}, "height / length"),
        ({"interface_angle": 31}, "interface_angle"),
        ({"friction_angle": 0}, "between 0 and 57"),
    ],
)
def test_no_curved_surface_is_refused(bad, named):
    with pytest.raises(ValueError, match=named):
        forms.wang_cohesion(replace(FILL, **bad))
