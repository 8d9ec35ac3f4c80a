import math

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from verification import Trial, find_onset


def search(load_factor, start=5.0, low=0.2, high=20.0, **options):
    """Search a made-up model; a load factor of None is a solve that did not converge."""
    tried = {}

    def solve(value):
        assert low <= value <= high
        assert value not in tried
        factor = load_factor(value)
        tried[value] = "undecided" if factor is None else "stable" if factor >= 1 else "failed"
        return Trial(value=value, verdict=tried[value], load_factor=factor)

    return find_onset(solve, start=start, low=low, high=high, **options), tried


@given(st.floats(0.3, 19), st.floats(0.2, 20), st.sampled_from([-2, -1, -0.3, 0.3, 1, 2]), st.booleans())
def test_the_bracket_holds_the_true_onset_from_any_start(onset, start, power, told):
    found, tried = search(lambda x: (x / onset) ** power, start, stronger_above=power > 0 if told else None)
    assert (tried[found.stable], tried[found.failed]) == ("stable", "failed")
    assert min(found.stable, found.failed) <= onset * (1 + 1e-12)
    assert max(found.stable, found.failed) >= onset * (1 - 1e-12)
    assert found.stable == approx(found.failed, rel=0.0102)
    assert found.value == approx(onset, rel=1e-3)


def test_a_fair_first_guess_takes_few_trials():
    found, tried = search(lambda x: (x + 4) / 9.35, start=5.9, stronger_above=True)
    assert found.value == approx(5.35)
    assert len(tried) <= 4


def test_a_sudden_change_is_found_by_bisection():
    found, _ = search(lambda x: 1.5 if x > 3.3 else 0.0)
    assert found.failed <= 3.3 < found.stable < 1.011 * found.failed


def test_scatter_does_not_stop_the_search():
    found, _ = search(lambda x: x / 2 + 0.03 * math.sin(300 * x), stronger_above=True)
    assert found.value == approx(2, rel=0.04)


@pytest.mark.parametrize("told", [True, None])
@pytest.mark.parametrize(
    ("load_factor", "status", "end"),
    [
        (lambda x: 2 + x, "always_stable", 0.2),
        (lambda x: x / 30, "always_failed", 20),
        (lambda x: 0.5, "always_failed", 20),
    ],
)
def test_a_range_with_no_onset_says_so_after_trying_its_end(load_factor, status, end, told):
    found, tried = search(load_factor, stronger_above=told)
    assert (found.status, found.value) == (status, None)
    assert end in tried


def test_an_undecided_trial_is_stepped_around():
    found, tried = search(lambda x: None if 4.9 < x < 5.1 else x / 6, stronger_above=True)
    assert "undecided" in tried.values()
    assert found.value == approx(6)


def test_an_onset_hidden_by_undecided_trials_is_not_guessed():
    found, tried = search(lambda x: None if 3 < x < 4 else x / 3.5, stronger_above=True)
    assert (found.status, found.value) == ("undecided", None)
    assert "undecided" not in (tried.get(found.stable), tried.get(found.failed))


@pytest.mark.parametrize("start", [0.2, 5, 20])
def test_nothing_is_concluded_when_nothing_converges(start):
    assert search(lambda x: None, start)[0].status == "undecided"


def test_of_several_changes_the_one_on_the_safe_side_is_taken():
    factors = {1.0: 0.9, 1.005: 1.01, 1.01: 0.99, 1.015: 1.02}
    known = [Trial(value=x, verdict="stable" if f > 1 else "failed", load_factor=f) for x, f in factors.items()]
    found, _ = search(factors.get, known=known, stronger_above=True)
    assert (found.failed, found.stable) == (1.01, 1.015)


@pytest.mark.parametrize(
    ("load_factor", "options", "trials"),
    [
        (
            lambda x: (x / 7) ** 2,
            {"start": 1, "stronger_above": True},
            [1, 20, 10.5, 5.215913, 6.644676, 6.969462, 8.734731, 7.048075, 7.032895],
        ),
        (lambda x: 3 / x, {"start": 10}, [10, 11.04, 0.2, 5.1, 2.65, 3.2654, 3.017902, 2.990741]),
        (lambda x: None if 4.9 < x < 5.1 else x / 6, {"start": 5}, [5, 7.5, 8.28, 6.25, 5.625, 5.975, 6.03125]),
    ],
)
def test_a_search_on_positive_values_takes_the_trials_that_the_published_onsets_rest_on(load_factor, options, trials):
    assert list(search(load_factor, **options)[1]) == approx(trials, abs=1e-6)


SIGNED_RANGES = [(-20, -0.2), (-20, 0), (-10, 10), (-19, 1), (-3020, -3000)]


@given(
    ends=st.sampled_from(SIGNED_RANGES),
    onset_share=st.floats(0.01, 0.99) | st.sampled_from([0.5, 0.95]),
    start_share=st.floats(0, 1) | st.none(),
    rising=st.booleans(),
    told=st.booleans(),
    sudden=st.booleans(),
)
def test_an_onset_of_either_sign_is_bracketed_from_any_start(ends, onset_share, start_share, rising, told, sudden):
    low, high = ends
    width = high - low
    onset = low + onset_share * width

    def load_factor(value):
        margin = (value - onset if rising else onset - value) / width
        return 1.5 * (margin >= 0) if sudden else math.exp(3 * margin)

    start = 0 if start_share is None else low + start_share * width
    found, tried = search(load_factor, start, low, high, stronger_above=rising if told else None)
    assert (tried[found.stable], tried[found.failed]) == ("stable", "failed")
    assert (found.stable > found.failed) == rising
    size = min(max(abs(onset), 0.01 * width), width)
    assert (found.value, found.stable, found.failed) == approx((onset,) * 3, abs=0.0102 * size)


@pytest.mark.parametrize("rising", [True, False])
@pytest.mark.parametrize(("low", "high"), SIGNED_RANGES)
def test_an_undecided_trial_on_the_weak_side_is_stepped_around_at_any_sign(low, high, rising):
    weak_end, strong_end = (low, high) if rising else (high, low)

    def load_factor(value):
        share = (value - weak_end) / (strong_end - weak_end)
        return None if share < 0.1 else share / 0.7

    found, _ = search(load_factor, weak_end, low, high, stronger_above=rising)
    assert found.value == approx(weak_end + 0.7 * (strong_end - weak_end))


def test_a_range_that_is_back_to_front_is_refused():
    with pytest.raises(ValueError, match="low = -1 must be at most high = -10"):
        search(abs, start=-5, low=-1, high=-10)


@given(st.floats(1, 15), st.floats(0.992, 1.008), st.floats(0.7, 1.4))
def test_a_close_guess_with_a_slope_takes_two_trials_though_one_gives_only_its_verdict(onset, guess, slope_error):
    tried = []

    def solve(value):
        factor = value / onset
        verdict = "stable" if factor >= 1 else "failed"
        known = factor if verdict == "failed" or not tried else None
        tried.append(value)
        return Trial(value=value, verdict=verdict, load_factor=known, slope=slope_error / onset)

    found = find_onset(solve, start=guess * onset, low=0.2, high=20, stronger_above=True)
    assert len(tried) == 2
    assert found.failed <= found.value <= found.stable
    assert found.value == approx(onset, rel=0.005)


def test_a_slope_of_the_wrong_sign_does_not_put_the_onset_at_the_failed_end():
    known = [Trial(value=5, verdict="failed", load_factor=0.99), Trial(value=5.04, verdict="stable", slope=-1.0)]
    assert find_onset(None, start=5, low=0.2, high=20, known=known).value == approx(5.02)


def test_a_slope_steers_past_a_trial_that_gave_only_its_verdict():
    tried = []

    def solve(value):
        tried.append(value)
        return Trial(value=value, verdict="stable" if value >= 3 else "failed", load_factor=value / 3)

    known = [Trial(value=6, verdict="stable"), Trial(value=3.5, verdict="stable", load_factor=3.5 / 3, slope=1 / 3)]
    assert find_onset(solve, start=6, low=0.2, high=20, stronger_above=True, known=known).value == approx(3)
    assert min(tried) > 2.9
