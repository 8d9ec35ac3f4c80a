import numpy as np
import pytest
from pytest import approx
from scipy.integrate import solve_ivp

from analytical import drainage
from analytical.stope import Stope, marston

DAY = 86400
DECAY = 0.31334 / DAY
CONTROL = [drainage.Stage(height=12, rate=12 / DAY, rest=DAY), drainage.Stage(height=36, rate=12 / DAY)]
STOPE = Stope(
    height=36, width=7.5, length=15, unit_weight=18, friction_angle=31.5, adhesion=14.2, earth_pressure_coefficient=0.27
)


def test_the_water_table_integrates_eqs_4_to_6():
    stages = [
        *CONTROL[:1],
        drainage.Stage(height=20, rate=4 / DAY, rest=DAY / 2),
        drainage.Stage(height=36, rate=32 / DAY),
    ]
    days = [0, 1, 2, 4, 4.5, 5, 9]
    heights = [0, 12, 12, 20, 20, 36, 36]
    times = np.linspace(0, 9, 37)
    table = solve_ivp(
        lambda t, y: DECAY * DAY * (np.interp(t, days, heights) - y), (0, 9), [0], t_eval=times, rtol=1e-11, atol=1e-11
    )
    assert drainage.fill_height(stages, times * DAY) == approx(np.interp(times, days, heights))
    assert drainage.water_table_depth(stages, DECAY, times * DAY) == approx(table.y[0], abs=1e-6)


def test_eq_8_understates_the_pressure_on_the_floor():
    times = np.array([1, 2]) * DAY
    assert 9.8 * (12 - drainage.water_table_depth(CONTROL, DECAY, times)) == approx([101.0, 73.8], abs=0.05)
    assert drainage.water_table_depth(CONTROL, 0.0, times) == approx([0, 0])


def test_the_load_on_the_water_table_goes_on_arching():
    table = drainage.water_table_depth(CONTROL, DECAY, 4 * DAY, as_printed=True)
    assert drainage.total_stress(STOPE, 36, table, unsaturated_unit_weight=14) == approx(143.94, abs=0.005)
    assert drainage.total_stress(STOPE, 36, table, unsaturated_unit_weight=14, as_printed=True) == approx(
        194.67, abs=0.005
    )

    depths = np.linspace(0, 36, 13)
    assert drainage.total_stress(STOPE, depths, 18, unsaturated_unit_weight=18) == approx(
        marston(STOPE, depths).vertical
    )


def test_suction_inverts_van_genuchtens_curve():
    depths = np.array([1, 5, 9.0])
    head = -drainage.pore_pressure(depths, 10) / 9.81
    assert (1 + (9.81 / 200 * head) ** (1 / 0.56)) ** -0.44 == approx(depths / 10)
    assert drainage.pore_pressure(5, 10) == approx(-424, abs=0.5)
    assert drainage.pore_pressure(5, 10, as_printed=True) == approx(-43, abs=0.5)


@pytest.mark.filterwarnings("error")
def test_the_surface_has_no_nan():
    assert list(drainage.pore_pressure(0.0, np.array([0, 3.0]))) == [0, -np.inf]


def test_bishops_factor_is_1_up_to_air_entry():
    assert drainage.effective_stress(100, np.array([30, -20, -200, -800])) == approx(
        [70, 120, 300, 100 + 800 * 4**-0.55]
    )
    assert drainage.effective_stress(100, -20, as_printed=True) == approx(171, abs=0.5)


def test_stages_must_rise():
    with pytest.raises(ValueError, match="above the one before"):
        drainage.fill_height(CONTROL[::-1], DAY)
