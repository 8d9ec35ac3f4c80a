"""Expected values are printed in Zhai 2021, or come from statics done another way."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from analytical import barricade as forms


def worked_example(**changes):
    inputs = {
        "height": 5,
        "width": 5,
        "upstream_angle": 37,
        "downstream_angle": 37,
        "unit_weight": 20,
        "friction_angle": 38,
        "interface_angle": 38,
        "top_pressure": 140,
        "base_pressure": 240,
    }
    return forms.Barricade(**inputs | changes)


barricades = st.builds(
    worked_example,
    height=st.floats(2, 8),
    width=st.floats(2, 30),
    upstream_angle=st.floats(20, 45),
    downstream_angle=st.floats(20, 36),
    interface_angle=st.floats(10, 38),
    top_pressure=st.floats(20, 240),
)


def test_global_length_agrees_with_the_forces_summed_one_by_one():
    b = worked_example(interface_angle=15, downstream_angle=30, width=4, sidewall_coefficient=0.7)
    length = forms.global_top_length(b, 1.3)
    runs = 5 / np.tan(np.radians([37, 30]))
    weight = 20 * 4 * 5 * (length + runs.sum() / 2)
    walls = 2 * 0.7 * 20 * 5**2 / 2 * (length + runs.sum() / 3)
    friction = (weight + walls + 190 * 4 * runs[0]) * np.tan(np.radians(15))
    assert friction / (190 * 4 * 5) == approx(1.3)


@pytest.mark.parametrize(
    ("length", "depth", "angle", "printed"),
    [
        (1.28834929, 0.1, 26, 1.000164264),
        (1.681438911, 0.425, 26, 1.000140656),
        (1.463328758, 0.8, 26, 0.999515351),
        (1.750692569, 0.425, 18, 0.999778686),
        (1.776413333, 0.425, 20.5, 0.999983829),
    ],
)
def test_trial_wedges_of_figure_6_12(length, depth, angle, printed):
    assert forms.wedge_safety_factor(worked_example(), length, depth, angle) == approx(printed, abs=3e-6)


def test_critical_wedge_of_table_6_1():
    length = forms.local_top_length(worked_example())
    wedge = forms.critical_wedge(worked_example(), length)
    assert length == approx(1.78, abs=0.005)
    assert (wedge.entry_depth, wedge.slip_angle) == (approx(0.425, abs=0.013), approx(20.5, abs=0.25))


def test_the_wedge_stays_above_the_floor():
    # Left free, the plane would leave 4.39 m down a 3 m barricade and ask for 1.919 m.
    b = worked_example(height=3, interface_angle=15, unit_weight=19.6, top_pressure=117.6, base_pressure=176.4)
    length = forms.local_top_length(b)
    assert length == approx(1.879, abs=5e-4)
    assert forms.critical_wedge(b, length).exit_depth == approx(3)


def test_a_high_safety_factor_finds_the_plane_along_the_crest():
    along_crest = 140 / 20 * (2 / np.tan(np.radians(38)) - 1 / np.tan(np.radians(37)))  # eq. 6.3, C_M = 1
    assert forms.local_top_length(worked_example(interface_angle=30), 2.0) == approx(along_crest)


@settings(max_examples=30)
@given(barricades, st.floats(1, 1.5))
def test_required_lengths_give_back_their_safety_factor(b, factor):
    if (length := forms.global_top_length(b, factor)) >= 0:
        assert forms.global_safety_factor(b, length) == approx(factor)
    assert forms.critical_wedge(b, forms.local_top_length(b, factor)).safety_factor == approx(factor)


@settings(max_examples=30)
@given(barricades, st.floats(0.2, 10))
def test_no_wedge_inside_the_barricade_is_worse_than_the_critical_one(b, length):
    depth, angle = np.meshgrid(np.geomspace(1e-4, b.height, 150), np.linspace(0, 0.99 * b.downstream_angle, 150))
    upstream, downstream, dip = (np.tan(np.radians(a)) for a in (b.upstream_angle, b.downstream_angle, angle))
    drop = (length + depth / upstream + depth / downstream) * dip / (1 - dip / downstream)
    factors = forms.wedge_safety_factor(b, length, depth, angle)[depth + drop <= b.height]
    assert 0.98 * factors.min() <= forms.critical_wedge(b, length).safety_factor <= factors.min() * (1 + 1e-4)


def test_arrays_give_what_single_numbers_do():
    angles, factors = np.array([15.0, 25.0, 35.0]), np.array([[1.0], [1.4]])
    together = forms.local_top_length(worked_example(interface_angle=angles), factors)
    alone = [[forms.local_top_length(worked_example(interface_angle=a), f) for a in angles] for f in factors[:, 0]]
    assert together == approx(np.array(alone))


def test_fill_that_only_reaches_the_crest_needs_no_length():
    assert forms.local_top_length(worked_example(top_pressure=0, base_pressure=100)) == 0


@pytest.mark.parametrize("bad", [{"height": -1}, {"interface_angle": 0}, {"width": np.nan}, {"top_pressure": -1}])
def test_impossible_input_is_refused_by_name(bad):
    with pytest.raises(ValueError, match=next(iter(bad))):
        worked_example(**bad)
