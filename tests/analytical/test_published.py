"""Closed-form values that Zheng, Liu and Zhai print, by table or section.

A value is held to its printed digits. Where a source's own equation does not give what it prints, the test holds the
value that an independent calculation gave, and checks that the printed one really is off.
"""

from dataclasses import replace
from decimal import Decimal

import numpy as np
import pytest
from pytest import approx

from analytical import barricade, drainage, earth_pressure, filling, hole, seepage, shotcrete, walls
from analytical.stope import Stope

HOUR = 3600
DAY = 86400


def check(value, printed, recomputed=None):
    """The sources sometimes truncate, so a printed value is good to one unit of its last digit."""
    as_printed = approx(float(printed), rel=0, abs=10.0 ** Decimal(printed).as_tuple().exponent)
    if recomputed is None:
        assert value == as_printed
    else:
        assert value == approx(recomputed, rel=2e-5)
        assert value != as_printed


def rock(**changes):
    given = {"height": 5, "width": 5, "upstream_angle": 37, "downstream_angle": 37, "unit_weight": 20}
    given |= {"friction_angle": 38, "interface_angle": 38, "top_pressure": 140, "base_pressure": 240}
    return barricade.Barricade(**given | changes)


def layer(top_length=0.4, cohesion=500):
    return shotcrete.Shotcrete(height=2, top_length=top_length, cohesion=cohesion)


# Zheng, Li & Li 2019


@pytest.mark.parametrize(("points", "printed"), [(1001, "167.37"), (10001, "167.27")])
def test_zheng_section_2_2(points, printed):
    stope = Stope(height=20, width=4, unit_weight=20, friction_angle=10)
    pour = filling.Pour(rate=0.1 / HOUR, consolidation_coefficient=5 / HOUR)
    assert f"{filling.stresses_as_printed(stope, pour, 0, points=points).horizontal:.2f}" == printed
    assert filling.stresses(stope, pour, 0).horizontal == approx(167.259, abs=5e-4)


@pytest.mark.parametrize(
    ("conductivity", "modulus", "printed", "recomputed"),
    [(4.17e-3, 10000, "4.625", 4.63333), (4.176e-2, 864, "4.0", None)],
)
def test_zheng_eq_32(conductivity, modulus, printed, recomputed):
    constrained = filling.constrained_modulus(modulus, 0.2)
    per_second = filling.consolidation_coefficient(
        conductivity=conductivity / HOUR, constrained_modulus=constrained, water_unit_weight=10
    )
    check(per_second * HOUR, printed, recomputed)


def test_zheng_constrained_modulus():
    assert filling.constrained_modulus(864, 0.2) == approx(960)


def test_zheng_mean_filling_rate():
    # The printed 1.89 m/h is 50 m in 26.4 h.
    reached = drainage.fill_height([drainage.Stage(height=60, rate=np.array([1.885, 1.895]) / HOUR)], 26.4 * HOUR)
    assert reached[0] < 50 < reached[1]


@pytest.mark.parametrize(("angle", "printed"), [(20, "0.49"), (37, "0.2486")], ids=["zheng", "zhai"])
def test_active_coefficient(angle, printed):
    check(earth_pressure.active(angle), printed)


# Liu, Cui & Wang 2020


def liu_rate(conductivity=0.002 * 0.0017):
    return drainage.decay_rate(
        fill_conductivity=conductivity, barricade_area=6 * 6, barricade_thickness=0.3, stope_area=15 * 7.5
    )


def test_liu_table_7_coefficient():
    check(earth_pressure.at_rest(31.5), "0.27", 0.477501)


def test_liu_alpha():
    check(drainage.Retention(air_entry_pressure=200, water_unit_weight=9.8).effective_alpha, "0.049")


def test_liu_conductivity_ratio():
    assert liu_rate(3.4e-6) / liu_rate(0.0017) == approx(0.002)
    assert liu_rate(3.4e-6) * DAY == approx(0.31334, abs=1e-5)


def liu_floor(height, days):
    stages = [drainage.Stage(height=12, rate=12 / DAY, rest=DAY), drainage.Stage(height=height, rate=12 / DAY)]
    table = drainage.water_table_depth(stages, liu_rate(), days * DAY, as_printed=True)
    depth = drainage.fill_height(stages, days * DAY)
    return depth, table, drainage.pore_pressure(depth, table, drainage.Retention(water_unit_weight=9.8))


@pytest.mark.parametrize(("days", "printed", "recomputed"), [(1, "86", None), (2, "64", 62.8406)])
def test_liu_section_4_4(days, printed, recomputed):
    check(liu_floor(36, days)[2], printed, recomputed)


@pytest.mark.parametrize(
    ("height", "days", "printed", "recomputed", "corrected"),
    [(15, 2.25, "117", 49.1701, 29.9), (30, 3.5, "163", 84.2593, 39.6), (45, 4.75, "178", 104.748, 49.3)],
)
def test_liu_section_4_5(height, days, printed, recomputed, corrected):
    stope = Stope(
        height=height,
        width=7.5,
        length=15,
        unit_weight=18,
        friction_angle=31.5,
        adhesion=14.2,
        earth_pressure_coefficient=0.27,
    )
    depth, table, pressure = liu_floor(height, days)

    def effective(as_printed):
        total = drainage.total_stress(stope, depth, table, unsaturated_unit_weight=14, as_printed=as_printed)
        return drainage.effective_stress(total, pressure)

    check(effective(True), printed, recomputed)
    assert effective(False) == approx(corrected, abs=0.05)


# Zhai 2021, chapters 2 and 4


@pytest.mark.parametrize(
    ("edges", "printed", "recomputed"),
    [
        ((), "24.00", None),
        (("left", "right", "top", "bottom"), "48.00", None),
        (("top", "bottom"), "35.44", None),
        (("top", "left", "right"), "41.36", None),
        (("bottom",), "29.9", 29.3508),
    ],
)
def test_zhai_table_2_3(edges, printed, recomputed):
    wall = walls.Wall(height=4, width=4, clamped_edges=edges)
    check(walls.yield_line_coefficient(wall), printed, recomputed)
    assert walls.yield_line_coefficient(wall, as_printed=True) == float(printed)


BOWLES = seepage.Dike(
    height=20,
    width=1,
    top_length=10,
    base_length=100,
    upstream_angle=21.8,
    downstream_angle=26.6,
    conductivity=6.67e-6,
    upstream_level=18.5,
)


@pytest.mark.parametrize(
    ("method", "printed", "recomputed"),
    [
        (seepage.schaffernak, "2.46e-5", None),
        (seepage.casagrande, "1.75e-5", 1.80108e-5),
        (seepage.pavlovsky, "1.44e-5", None),
    ],
)
def test_zhai_table_4_2(method, printed, recomputed):
    check(method(BOWLES).discharge, printed, recomputed)


# Bowles's value is read off a flow net, so it has no formula; the thesis finds Dupuit's to match it.
@pytest.mark.parametrize("printed", ["2.12e-5", "2.13e-5"], ids=["dupuit", "bowles"])
def test_zhai_table_4_2_dupuit(printed):
    check(seepage.dupuit(BOWLES), printed)


def test_zhai_figure_4_5_peak():
    check(seepage.dupuit(replace(BOWLES, conductivity=1, upstream_level=20, downstream_level=10)), "5.00")


def test_zhai_section_4_4_conductivity():
    shape = {"height": 0.3, "width": 0.053, "top_length": 0, "base_length": 0.8, "upstream_angle": 37}
    dike = seepage.Dike(**shape, downstream_angle=37, conductivity=1, upstream_level=0.25, downstream_level=0.035)
    check(1.61e-4 / seepage.calibrated_dupuit(dike), "4.39e-2", 0.0449502)


# Zhai 2021, chapter 5


@pytest.mark.parametrize(
    ("angle", "cohesion", "length", "mode"),
    [
        (15, ["1379"], ["1.10"], "global"),
        (16, ["1238"], ["0.99"], "global"),
        (17, ["1095"], ["0.87"], "global"),
        (18, ["951"], ["0.76"], "global"),
        (21, ["508"], ["0.40"], "global"),
        (25, ["-110"], ["-0.38", -0.08851], "global"),
        (30, ["-495", -423.85], ["-0.40", -0.33908], "local"),
        (35, ["-514", -427.807], ["-0.41", -0.342245], "local"),
        (40, ["-535", -432.28], ["-0.43", -0.345824], "local"),
    ],
)
def test_zhai_table_5_1(angle, cohesion, length, mode):
    for required, expected in ((shotcrete.required_cohesion, cohesion), (shotcrete.required_length, length)):
        found = required(rock(interface_angle=angle), layer(), 0.6, calibrated=False)
        check(found.governing, *expected)
        assert found.governing == getattr(found, f"{mode}_mode")


@pytest.mark.parametrize(
    ("angle", "cohesion", "length", "mode"),
    [
        (15, "1282", "1.03", "global"),
        (16, "991", "0.79", "global"),
        (17, "697", "0.56", "global"),
        (18, "400", "0.32", "global"),
        (21, "222", "0.18", "local"),
        (25, "220", "0.18", "local"),
        (30, "216", "0.17", "local"),
        (35, "212", "0.17", "local"),
        (40, "207", "0.17", "local"),
    ],
)
def test_zhai_table_5_2(angle, cohesion, length, mode):
    for required, printed in ((shotcrete.required_cohesion, cohesion), (shotcrete.required_length, length)):
        found = required(rock(interface_angle=angle), layer(), 0.6)
        check(found.governing, printed)
        assert found.governing == getattr(found, f"{mode}_mode")


def worked(angle):
    return rock(downstream_angle=45, friction_angle=37, interface_angle=angle)


@pytest.mark.parametrize(
    ("angle", "thickness", "cohesion", "length", "top"),
    [(20, 0.5, "2193", "0.55", "12.73"), (30, 0.3, "1382", "0.21", "2.31")],
)
def test_zhai_section_5_8(angle, thickness, cohesion, length, top):
    check(shotcrete.required_cohesion(worked(angle), layer(thickness), 2, 1.5).governing, cohesion)
    check(shotcrete.required_length(worked(angle), layer(cohesion=2000), 2, 1.5).governing, length)
    check(shotcrete.required_top_length(worked(angle), layer(0.4, 1000), 1.5).governing, top)


def test_zhai_section_5_8_critical_angle():
    angle = shotcrete.critical_angle(worked(20), layer(0.5), 2, 1.5)
    check(angle, "26")
    assert angle == approx(25.5721, abs=1e-4)


def test_zhai_figure_5_4_plane():
    b = rock(downstream_angle=50, interface_angle=30)
    assert shotcrete.critical_plane_depth(b, layer(cohesion=200), 0.6, 1.5, calibrated=False) == approx(2, abs=0.015)


# Zhai 2021, chapter 6 and appendices


def test_zhai_table_6_1():
    length = barricade.local_top_length(rock())
    wedge = barricade.critical_wedge(rock(), length)
    check(length, "1.78")
    # The thesis tried only a few wedges by hand.
    assert (wedge.entry_depth, wedge.slip_angle) == (approx(0.42654, abs=5e-4), approx(20.7128, abs=0.01))
    assert (wedge.entry_depth, wedge.slip_angle) == (approx(0.425, abs=0.0125), approx(20.5, abs=0.25))
    check(barricade.wedge_top_length(rock(), 0.425, 26), "1.68")


@pytest.mark.parametrize(
    ("length", "depth", "angle", "printed"),
    [
        (1.28834929, 0.1, 26, 1.000164264),
        (1.547438173, 0.2, 26, 1.000423959),
        (1.650158734, 0.3, 26, 0.99961713),
        (1.681376789, 0.4, 26, 1.000017883),
        (1.681438911, 0.425, 26, 1.000140656),
        (1.678949306, 0.45, 26, 1.0002485),
        (1.667067764, 0.5, 26, 1.000379822),
        (1.620466099, 0.6, 26, 1.000313842),
        (1.550461143, 0.7, 26, 0.999952842),
        (1.463328758, 0.8, 26, 0.999515351),
        (1.750692569, 0.425, 18, 0.999778686),
        (1.767411523, 0.425, 19, 1.000166619),
        (1.77514661, 0.425, 20, 1.0000553),
        (1.776022379, 0.425, 20.25, 1.000027967),
        (1.776413333, 0.425, 20.5, 0.999983829),
        (1.776363919, 0.425, 20.75, 0.999932286),
        (1.776226049, 0.425, 21, 0.999968118),
        (1.771155042, 0.425, 22, 1.000018384),
        (1.759094679, 0.425, 23, 0.999988173),
        (1.740958691, 0.425, 24, 1.000172789),
    ],
)
def test_zhai_figure_6_12(length, depth, angle, printed):
    assert barricade.wedge_safety_factor(rock(), length, depth, angle) == approx(printed, abs=3e-6)


@pytest.mark.parametrize(
    ("term", "printed"),
    [
        ("base_length", "2.9044"),
        ("drop", "2.15528"),
        ("weight", "412.5"),
        ("sidewall_force", "74.695"),
        ("thrust", "509.3446"),
    ],
)
def test_zhai_figure_6_12b_terms(term, printed):
    check(getattr(barricade.wedge_forces(rock(), 1.776413333, 0.425, 20.5), term), printed)


@pytest.mark.parametrize(
    ("weight", "fill", "drift", "printed"),
    [(19.6, 12, 5, "137.2"), (13.5, 4.63 / 13.5, 0.09, "3.42")],
    ids=["6.3", "6.5.2"],
)
def test_zhai_eq_6_7(weight, fill, drift, printed):
    check(barricade.fill_pressures(fill_height=fill, unit_weight=weight, barricade_height=drift)[0], printed)


@pytest.mark.parametrize(
    ("length", "slope", "printed"), [(5.2, 37, "2358"), (3, 37, "1819"), (1.7, 37, "1500"), (1.3, 34, "1466")]
)
def test_zhai_section_f3(length, slope, printed):
    check(barricade.sidewall_force(rock(unit_weight=19.6, downstream_angle=slope), length), printed)


def test_zhai_section_6_5_2():
    shape = {"height": 0.09, "width": 0.09, "upstream_angle": 45, "downstream_angle": 45}
    b = rock(**shape, unit_weight=13.84, friction_angle=45, interface_angle=30, top_pressure=3.42, base_pressure=4.63)
    check(barricade.local_top_length(b), "0.0593")
    assert barricade.local_top_length(b) == approx(0.0593775, rel=1e-4)


@pytest.mark.parametrize(
    ("radius", "radial", "hoop"),
    [
        (1.196, 1.617, 12.367),
        (1.103, 0.817, 9.969),
        (1.051, 0.394, 8.699),
        (1.026, 0.196, 8.106),
        (1.01, 0.074, 7.74),
        (1.005, 0.038, 7.631),
    ],
)
def test_zhai_table_b_3(radius, radial, hoop):
    # The table rounds each radius to the millimetre.
    opening = hole.Hole(radius=1, far_stress=30e3, youngs_modulus=7.076e6, poisson_ratio=0.25)
    field = hole.salencon(opening, hole.Strength(cohesion=2170, friction_angle=30), radius + np.array([-5e-4, 5e-4]))
    for (low, high), printed in ((field.radial_stress / 1e3, radial), (field.hoop_stress / 1e3, hoop)):
        assert low - 5e-4 <= printed <= high + 5e-4
