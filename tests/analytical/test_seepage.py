from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from analytical import seepage

DIKE = seepage.Dike(
    height=20, width=3, top_length=10, upstream_angle=21.8, downstream_angle=26.6, conductivity=2.0, upstream_level=18.5
)


def test_vertical_faces_give_charnys_exact_discharge():
    dam = replace(DIKE, height=6, top_length=9, upstream_angle=90, downstream_angle=90, upstream_level=6)
    wet = replace(dam, downstream_level=1.2)
    assert seepage.dupuit(wet) == approx(6 * 1.92)
    assert seepage.pavlovsky(wet).discharge == approx(6 * 1.92)
    assert seepage.schaffernak(dam).discharge == approx(6 * 2.0)


def test_the_rearranged_roots_are_the_printed_ones():
    up, down = np.radians([21.8, 26.6])
    path = 10 + 1.5 / np.tan(up) + 20 / np.tan(down)
    face = path / np.cos(down) - np.sqrt((path / np.cos(down)) ** 2 - (18.5 / np.sin(down)) ** 2)
    assert vars(seepage.schaffernak(DIKE)) == approx(
        {"discharge": 6 * face * np.sin(down) * np.tan(down), "exit_height": face * np.sin(down)}
    )
    path += 0.3 * 18.5 / np.tan(up)
    face = np.hypot(18.5, path) - np.sqrt(path**2 - (18.5 / np.tan(down)) ** 2)
    assert vars(seepage.casagrande(DIKE)) == approx(
        {"discharge": 6 * face * np.sin(down) ** 2, "exit_height": face * np.sin(down)}
    )


def test_a_third_in_place_of_0_3_gives_the_theses_casagrande():
    dike = replace(DIKE, width=1, conductivity=6.67e-6, base_length=100)
    assert seepage.casagrande(dike, entry_correction=1 / 3).discharge == approx(1.755e-5, abs=5e-9)


def test_eq_4_20_keeps_a_small_false_rise():
    dike = replace(DIKE, width=1, conductivity=1, base_length=100, upstream_level=20, downstream_level=[0, 4])
    assert seepage.calibrated_dupuit(dike) == approx([4.00, 4.11], abs=0.005)


@settings(max_examples=60)
@given(st.floats(5, 85), st.floats(5, 85), st.floats(0, 20), st.floats(1, 19.9), st.floats(0, 0.95))
def test_pavlovskys_three_zones_carry_the_same_flow(upstream, downstream, crest, level, share):
    tail = share * level
    changes = {"upstream_angle": upstream, "downstream_angle": downstream, "top_length": crest}
    flow = seepage.pavlovsky(replace(DIKE, **changes, upstream_level=level, downstream_level=tail))
    up, down = np.tan(np.radians([upstream, downstream]))
    h = flow.height_under_crest
    leaving = flow.exit_height
    zones = [
        (level - h) * up * np.log(20 / (20 - h)),
        (h**2 - leaving**2) / (2 * (crest + (20 - leaving) / down)),
        (leaving - tail) * down * (1 + np.log(leaving / (leaving - tail))),
    ]
    assert zones == approx([flow.discharge / 6] * 3, rel=1e-6)


@pytest.mark.parametrize("level", [0, 7, 20])
def test_level_water_does_not_flow(level):
    still = replace(DIKE, top_length=0, upstream_level=level, downstream_level=level)
    assert (seepage.dupuit(still), seepage.calibrated_dupuit(still), seepage.pavlovsky(still).discharge) == (0, 0, 0)


@pytest.mark.parametrize(
    "bad", [{"upstream_level": 21}, {"downstream_level": 19}, {"conductivity": 0}, {"upstream_angle": 91}]
)
def test_impossible_dikes_are_refused_by_name(bad):
    with pytest.raises(ValueError, match=next(iter(bad))):
        replace(DIKE, **bad)


@pytest.mark.parametrize("method", [seepage.schaffernak, seepage.casagrande])
def test_methods_with_no_tailwater_refuse_one(method):
    with pytest.raises(ValueError, match="downstream_level must be 0"):
        method(replace(DIKE, downstream_level=1))
