import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from verification import extrapolate

HALVING = (4, 2, 1)


@given(
    order=st.floats(0.6, 2),
    ratios=st.tuples(st.floats(1.3, 3), st.floats(1.3, 3)),
    error=st.sampled_from([-0.03, -1e-4, 1e-4, 0.03]),
    exact=st.sampled_from([2e-5, -3.0, 1e6]),
)
def test_a_power_law_gives_back_its_order_and_its_limit(order, ratios, error, exact):
    sizes = (ratios[0] * ratios[1], ratios[1], 1)
    found = extrapolate(sizes, [exact * (1 + error * size**order) for size in sizes])
    assert found.converged
    assert (found.order, found.value) == approx((order, exact), rel=1e-6)
    assert found.error_band == approx(1.25 * abs(exact * error), rel=1e-6)


@pytest.mark.parametrize(
    ("values", "reason"),
    [
        ((1.3, 1.1, 0.9), "do not shrink"),
        ((1.3, 1.2, 0.9), "do not shrink"),
        ((1.0, 1.1, 1.05), "differ in sign"),
        ((1.0, 1.01, 1.019), "too slowly"),
        ((2.0, 1.4, 1.1), "too slowly"),
    ],
)
def test_a_drift_or_a_swing_has_no_limit(values, reason):
    found = extrapolate(HALVING, values)
    assert (found.converged, found.value, found.error_band) == (False, None, None)
    assert reason in found.reason


@pytest.mark.parametrize("values", [(1.0, 1.001, 0.9995), (0.0, 0.0, 0.0)])
def test_values_that_agree_have_converged_with_no_order(values):
    found = extrapolate(HALVING, values)
    assert (found.converged, found.order, found.value) == (True, None, values[-1])
    assert found.error_band == approx(3 * (max(values) - min(values)))


def test_scatter_is_not_taken_for_convergence():
    assert extrapolate(HALVING, (1.1, 1.02, 1.0)).converged
    found = extrapolate(HALVING, (1.1, 1.02, 1.0), scatter=0.03)
    assert (found.converged, "scatter" in found.reason) == (False, True)


def test_an_order_above_the_elements_earns_no_narrower_band():
    found = extrapolate(HALVING, (1.17, 1.01, 1.0))
    assert (found.order, found.error_band) == approx((4, 1.25 * 0.01 / 3))


def test_three_finer_meshes_are_needed():
    for sizes, values in (((2, 1), (1, 1)), ((1, 2, 4), (1, 1, 1))):
        with pytest.raises(ValueError, match="three or more"):
            extrapolate(sizes, values)
