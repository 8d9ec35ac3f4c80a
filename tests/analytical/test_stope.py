"""Arching in the stope and along the drift."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from scipy.integrate import solve_ivp

from analytical import barricade_load as load
from analytical import earth_pressure
from analytical import stope as forms

LONG = forms.Stope(height=45, width=6, unit_weight=18, friction_angle=30)
BOX = replace(LONG, length=10, interface_angle=25)
DRIFT = load.Drift(height=5, width=4, distance=3)


def tan(degrees):
    return np.tan(np.radians(degrees))


def test_the_centre_line_of_jaouhars_figure_5b():
    assert vars(forms.arc(LONG, 33.7)) == approx({"vertical": 283.4, "horizontal": 94.5}, abs=0.05)
    assert vars(forms.marston(LONG, 33.7)) == approx({"vertical": 248.3, "horizontal": 82.8}, abs=0.05)
    assert vars(forms.overburden(LONG, 33.7)) == approx({"vertical": 606.6, "horizontal": 303.3})


def test_the_arcs_stress_ratio_at_the_wall_in_case_1():
    wall = forms.arc(replace(LONG, width=4.5, friction_angle=35), 33.7, 2.25)
    assert wall.horizontal / wall.vertical == approx(0.342, abs=5e-4)


def test_the_uncalibrated_arc_solves_its_equilibrium():
    wall = np.radians(30)
    k = 1 / 3
    p = 3
    q = 18 * 3 * wall / np.sin(wall)
    s = tan(30) / np.cos(wall) * (np.sin(wall) ** 2 + k * np.cos(wall) ** 2)
    major = solve_ivp(lambda _, y: (q - s * y) / p, (0, 10), [0], rtol=1e-10, atol=1e-10).y[0, -1]
    # The arc through the centre at 10 m meets the wall this much lower in eq. 30.
    at_wall = forms.arc(LONG, 10 + 6 * (1 - np.cos(wall)), 3, calibrated=False)
    assert forms.arc(LONG, 10, calibrated=False).vertical == approx(major)
    assert at_wall.horizontal == approx(major * (np.sin(wall) ** 2 + k * np.cos(wall) ** 2))


def test_the_arc_has_no_tension_above_its_top_and_no_nan_at_low_friction():
    assert forms.arc(LONG, 0.0, np.linspace(-3, 3, 7)).vertical == approx(0)
    with pytest.raises(ValueError, match="too low"):
        forms.arc(replace(LONG, friction_angle=2), 30, 3)


def test_marstons_floor_and_walls_carry_the_weight():
    stope = replace(BOX, adhesion=5, earth_pressure_coefficient=0.5)
    depths = np.linspace(0, 45, 4001)
    stress = forms.marston(stope, depths, surcharge=40)
    on_walls = 32 * np.trapezoid(5 + stress.horizontal * tan(25), depths)
    assert 60 * stress.vertical[-1] + on_walls == approx(60 * (18 * 45 + 40))


def test_marstons_limits():
    assert forms.marston(replace(LONG, interface_angle=0), 20).vertical == approx(360)
    assert forms.marston(replace(LONG, length=1e9), 20).vertical == approx(forms.marston(LONG, 20).vertical)
    assert forms.marston(replace(LONG, adhesion=100), 20).vertical == 0
    with pytest.raises(ValueError, match="depth must be at most height"):
        forms.marston(LONG, 46)


def test_rankines_coefficients():
    assert (earth_pressure.active(30), earth_pressure.at_rest(30), earth_pressure.passive(30)) == approx(
        (1 / 3, 0.5, 3)
    )


def test_the_empirical_loads():
    assert load.mitchell_1975_force(BOX, DRIFT) == approx(18 * 45**2 * 4 * 0.5 / 2)
    assert load.smith_mitchell_pressure(BOX, DRIFT) == approx(0.4 * 18 * 45 * 0.55)
    far = replace(DRIFT, distance=10)
    assert load.smith_mitchell_pressure(BOX, far, as_printed=True) == approx(-0.4 * 18 * 45 * 0.5)
    with pytest.raises(ValueError, match="distance"):
        load.smith_mitchell_pressure(BOX, far)


def test_a_whole_wedge_gives_rankines_thrust():
    found = load.mitchell_wedge_force(BOX, DRIFT, wedge_length=5 / tan(60), top_load=100 * 4 * 5 / tan(60), cohesion=7)
    assert found == approx(4 * ((18 * 25 / 2 + 100 * 5) / 3 - 2 * 7 * 5 / np.sqrt(3)))


def test_a_slice_of_the_drift_is_in_equilibrium():
    distances = np.linspace(0, 3, 2001)
    along = load.li_aubertin(BOX, replace(DRIFT, distance=distances), 2.5).total
    vertical = along / 2
    friction = np.trapezoid(2 * 4 * vertical + 2 * 5 * vertical / 3, distances) * tan(25)
    assert 20 * (along[0] - along[-1]) == approx(friction)
    assert along[0] == approx(forms.marston(BOX, np.array([40, 45])).horizontal.mean())
    assert load.along_drift(BOX, DRIFT, as_printed=True) == approx(np.exp(-3 * 6 * tan(25) * (1 / 5 + 1 / 12)))


def test_submerged_fill_presses_with_its_buoyant_weight_and_the_water():
    ponded = load.li_aubertin(BOX, DRIFT, 1, load.Water(level=47, unit_weight=10, saturated_unit_weight=21))
    assert ponded.effective == approx(load.li_aubertin(replace(BOX, unit_weight=11), DRIFT, 1).total)
    assert ponded.total == approx(ponded.effective + 460)
    assert load.li_aubertin(BOX, DRIFT, 1, load.Water(level=0)) == load.li_aubertin(BOX, DRIFT, 1)

    smooth = replace(BOX, interface_angle=0)
    halfway = load.li_aubertin(smooth, DRIFT, 0, load.Water(level=20, unit_weight=10, saturated_unit_weight=21))
    assert halfway.total == approx((18 * 25 + 11 * 20) / 3 + 200)


def test_fill_below_the_roof_is_refused():
    with pytest.raises(ValueError, match="at least the drift's"):
        load.li_aubertin(replace(BOX, height=4), DRIFT, 0)
