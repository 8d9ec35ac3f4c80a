"""Expected values come from statics done another way; test_published.py has the printed ones."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from analytical import barricade as forms
from analytical import barricade_earlier as earlier
from analytical import shotcrete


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
    angles = np.array([15.0, 25.0, 35.0])
    factors = np.array([[1.0], [1.4]])
    together = forms.local_top_length(worked_example(interface_angle=angles), factors)
    alone = [[forms.local_top_length(worked_example(interface_angle=a), f) for a in angles] for f in factors[:, 0]]
    assert together == approx(np.array(alone))


def test_fill_that_only_reaches_the_crest_needs_no_length():
    assert forms.local_top_length(worked_example(top_pressure=0, base_pressure=100)) == 0


@pytest.mark.parametrize("bad", [{"height": -1}, {"interface_angle": 0}, {"width": np.nan}, {"top_pressure": -1}])
def test_impossible_input_is_refused_by_name(bad):
    with pytest.raises(ValueError, match=next(iter(bad))):
        worked_example(**bad)


@pytest.mark.parametrize(
    ("changes", "length", "exit_depth"),
    [({"height": 3, "interface_angle": 15, "top_pressure": 117.6}, 1.919, 4.39), ({"width": 200}, 1.674, 8.70)],
)
def test_the_printed_wedge_may_leave_below_the_floor(changes, length, exit_depth):
    b = worked_example(
        **{"unit_weight": 19.6, "interface_angle": 30, "top_pressure": 78.4, "base_pressure": 176.4} | changes
    )
    found = forms.local_top_length(b, as_printed=True)
    assert found == approx(length, abs=5e-4)
    assert forms.critical_wedge(b, found, as_printed=True).exit_depth == approx(exit_depth, abs=5e-3)


def test_one_wedges_length_gives_back_its_safety_factor():
    length = forms.wedge_top_length(worked_example(), np.array([0.2, 0.6]), 15, 1.3)
    assert forms.wedge_safety_factor(worked_example(), length, np.array([0.2, 0.6]), 15) == approx([1.3, 1.3])


def test_the_earlier_methods_as_the_thesis_writes_them():
    b = worked_example(width=4, downstream_angle=30, interface_angle=25, unit_weight=22)
    fs = 1.2
    up, down, delta, phi = np.tan(np.radians([37, 30, 25, 38]))
    k = np.tan(np.radians(26)) ** 2
    slopes = 1 / up + 1 / down
    rectangle = fs * 190 * 5 * 4 / (22 * 5 * (4 + k * 5) * delta)
    sliding = (20 * (12 - 2.5) * (fs / delta - 1 / up) - 22 * 5 * (1 / 2 + k * 5 / 12) * slopes) / (
        22 * (1 + k * 5 / 4)
    )
    top = 20 / 22 * 7 * (1.5 * fs / phi - 1 / up)
    below = (
        5 + 14 * (1.5 * fs * up / phi * (1 + k * 5 / 4) - k * 5 / 4) + 22 / 20 * 5 * (1 + k * 10 / 12) * (1 + up / down)
    )
    assert earlier.li_aubertin_length(b, fs) == approx(rectangle)
    assert earlier.li_aubertin_top_length(b, fs) == approx(rectangle - 2.5 * slopes)
    assert earlier.yang_2014_top_length(b, fs) == approx(sliding)
    assert earlier.yang_2017_top_length(b, fs) == approx(top)
    assert top > sliding
    assert earlier.yang_2017_critical_angle(b, fs) == approx(np.degrees(np.arctan(fs * 19 * up / below)))
    assert earlier.belem_top_length(fill_height=12, width=4, safety_factor=fs) == approx(
        fs * (2 + 12 / (350 * 4**-1.46))
    )


@pytest.mark.parametrize("method", ["li_aubertin", "yang_2014", "yang_2017"])
@settings(max_examples=40)
@given(barricades, st.floats(1, 2))
def test_earlier_lengths_give_back_their_safety_factor(method, b, factor):
    length = getattr(earlier, f"{method}_top_length")(b, factor)
    reached = getattr(earlier, f"{method}_safety_factor")(b, max(length, 0))
    assert reached == approx(factor) if length > 0 else reached >= factor


def test_belems_length_gives_back_its_safety_factor():
    length = earlier.belem_top_length(fill_height=30, width=4.5, safety_factor=1.4)
    assert earlier.belem_safety_factor(fill_height=30, width=4.5, top_length=length) == approx(1.4)


def test_with_no_shotcrete_the_uncalibrated_slide_is_yangs():
    b = worked_example(interface_angle=17)
    none = shotcrete.Shotcrete(height=2, top_length=0, cohesion=500)
    found = shotcrete.safety_factor(b, none, 3, calibrated=False).global_mode
    assert found == approx(earlier.yang_2014_safety_factor(b, 3))
    assert shotcrete.required_cohesion(b, none, 3).governing == np.inf


@settings(max_examples=60)
@given(barricades, st.floats(0.2, 1), st.floats(1, 2.5), st.booleans())
def test_each_shotcrete_requirement_gives_back_its_safety_factor(b, share, factor, calibrated):
    given = {"height": share * b.height, "top_length": 0.2, "cohesion": 300}

    def holds(required, layer, top_length):
        reached = shotcrete.safety_factor(b, shotcrete.Shotcrete(**given | layer), top_length, calibrated=calibrated)
        assert reached.governing == approx(factor) if required > 0 else reached.governing >= factor

    layer = shotcrete.Shotcrete(**given)
    cohesion = shotcrete.required_cohesion(b, layer, 0.6, factor, calibrated=calibrated).governing
    length = shotcrete.required_length(b, layer, 0.6, factor, calibrated=calibrated).governing
    top = shotcrete.required_top_length(b, layer, factor, calibrated=calibrated).governing
    holds(cohesion, {"cohesion": max(cohesion, 0)}, 0.6)
    holds(length, {"top_length": max(length, 0)}, 0.6)
    holds(top, {}, max(top, 0))


def test_the_printed_critical_angle_picks_the_wrong_mode():
    b = worked_example(interface_angle=18)
    layer = shotcrete.Shotcrete(height=2, top_length=0.4, cohesion=400)
    needs = shotcrete.required_cohesion(b, layer, 0.6)
    assert shotcrete.critical_angle(b, layer, 0.6, as_printed=True) == approx(17.7, abs=0.05)
    assert (needs.local_mode, needs.governing) == (approx(224, abs=0.5), approx(400, abs=0.5))

    crossing = shotcrete.critical_angle(b, layer, 0.6)
    there = shotcrete.required_cohesion(worked_example(interface_angle=crossing), layer, 0.6)
    assert (crossing, there.global_mode) == (approx(18.59, abs=0.005), approx(there.local_mode))


def test_the_worst_plane_is_not_always_at_the_foot_of_the_shotcrete():
    b = worked_example(interface_angle=30)
    layer = shotcrete.Shotcrete(height=2, top_length=0.4, cohesion=400)
    depth = shotcrete.critical_plane_depth(b, layer, 0.6)
    assert depth == approx(1.81, abs=0.005)
    assert shotcrete.required_cohesion(b, layer, 0.6, plane_depth=depth).local_mode == approx(217.9, abs=0.05)
