from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import minimize

from analytical import punching, walls

WALL = walls.Wall(height=4, width=7)


@pytest.mark.parametrize("edges", [(), ("bottom",), ("left",), ("top", "left", "right"), ("top", "bottom", "left")])
def test_the_yield_line_load_is_the_least_by_virtual_work(edges):
    left, right, top, bottom = (1 + (edge in edges) for edge in ("left", "right", "top", "bottom"))

    def load(free):
        a, b, c = free
        work = 4 * (left / a + right / b) + 7 * (bottom / c + top / (4 - c))
        return work / (4 * (7 / 2 - (a + b) / 6))

    least = minimize(load, [2, 2, 2], bounds=[(0.1, 3.9)] * 3, tol=1e-14)
    assert least.x[:2].sum() < 7
    assert walls.yield_line_pressure(replace(WALL, clamped_edges=edges), 1) == approx(least.fun)


def test_a_long_wall_spans_one_way_whichever_way_it_lies():
    for long in (replace(WALL, width=1e8), replace(WALL, width=4, height=1e8)):
        assert walls.yield_line_pressure(long, 50) == approx(walls.one_way_pressure(4, 50)) == 25


def test_thicknesses_give_back_their_pressure():
    wall = replace(WALL, clamped_edges=("top",))
    strengths = np.array([8e3, 40e3])
    thickness = walls.yield_line_thickness(wall, 300, strengths)
    assert walls.yield_line_pressure(wall, walls.compressive_moment(thickness, strengths)) == approx([300, 300])
    assert walls.membrane_pressure(wall, walls.membrane_thickness(wall, 300, strengths), strengths) == approx(
        [300, 300]
    )
    assert walls.yield_line_thickness(replace(WALL, width=4), 300, 1e4) == approx(4 * np.sqrt(300 / 3e4))


def test_membrane_action_by_hand():
    by_hand = 20.4 * 25e3 * 0.85 * 0.25 * (1.75 * (0.188 - 0.141 * 0.85) + 0.479 - 0.245 * 0.85) / (4 * 17)
    assert walls.membrane_pressure(WALL, 0.5, 25e3) == approx(by_hand)
    assert walls.membrane_pressure(walls.Wall(height=7, width=4), 0.5, 25e3) == approx(by_hand)


def test_table_2_4_is_in_psi():
    assert walls.stress_block_ratio(np.array([20, 27.58, 41.37, 55.16, 70]) * 1e3) == approx(
        [0.85, 0.85, 0.75, 0.65, 0.65], abs=1e-4
    )
    assert walls.reinforced_flexural_strength(20e3, 0.02) == approx(0.85 * 20e3 / 0.02)


def test_a_strips_elastic_stress_is_one_and_a_half_times_its_plastic_one():
    pressure = walls.one_way_pressure(4, walls.tensile_moment(0.3, 2000))
    assert walls.flexural_stress(WALL, 0.3, pressure, coefficient=0.75) == approx(3000)


def test_the_timbers_deflection_integrates_its_curvature():
    timber = walls.Timber(span=2, width=0.1, thickness=0.2, youngs_modulus=8e6, spacing=0.14)
    x = np.linspace(0, 1, 2001)
    curvature = 0.14 * 50 * x * (2 - x) / 2 / (8e6 * 0.1 * 0.2**3 / 12)
    deflection = walls.timber_deflection(timber, 50)
    assert deflection == approx(np.trapezoid(curvature * x, x))
    assert walls.timber_pressure(timber, deflection) == approx(50)


@pytest.mark.parametrize(
    ("length", "width", "position", "perimeter", "megapascals"),
    [
        (0.4, 0.4, "interior", 2.4, 0.332 * 30**0.5),
        (1.2, 0.3, "interior", 3.8, 0.166 * 1.5 * 30**0.5),
        (2.0, 2.0, "edge", 6.4, 0.083 * (2 + 30 * 0.2 / 6.4) * 30**0.5),
        (0.4, 0.3, "corner", 0.9, 0.332 * 30**0.5),
    ],
)
def test_punching_agrees_with_the_codes_metric_form(length, width, position, perimeter, megapascals):
    patch = {"compressive_strength": 30e3, "effective_depth": 0.2, "patch_length": length, "patch_width": width}
    capacity = punching.aci_capacity(**patch, position=position)
    assert capacity == approx(1e3 * megapascals * perimeter * 0.2, rel=1e-3)
    assert punching.aci_capacity(**patch, position=position, as_printed=True) / capacity == approx(0.381, abs=5e-4)


def test_the_crack_angle_leads_from_punching_to_flexure():
    found = punching.combined_capacity(punching_load=100, flexural_load=300, crack_angle=np.array([30, 50, 90]))
    assert found == approx([100, 100 + 200 * np.sin(np.radians(1.5 * 50 - 45)) ** 0.5, 300])


def test_bars_that_have_yielded_carry_no_dowel_force():
    bars = {"bars": 8, "bar_diameter": 0.02, "steel_strength": 400e3, "compressive_strength": 25e3, "crack_angle": 45}
    yielding = 400e3 * 8 * np.pi * 0.01**2
    free = 4 * 0.02**2 * np.sqrt(0.5) * 1e5
    assert punching.dowel_force(**bars, punching_load=np.array([0, 0.6, 2]) * yielding) == approx([free, 0.8 * free, 0])
