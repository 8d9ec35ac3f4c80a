"""The sizes that a quantity may have."""

import json
import re

import pytest
from pytest import approx

import stopelab
from verification.case.inputs import keys, unit_of_each
from verification.case.units import DIFFUSIVITY, METRES, SPEED
from verification.problems.registry import PROBLEMS


@pytest.mark.parametrize(
    ("unit", "written", "value"),
    [(SPEED, 1e-13, 1e-13), (SPEED, "1e-12 cm/s", 1e-14), (SPEED, -1e-15, -1e-15), (DIFFUSIVITY, 1e-14, 1e-14)],
)
def test_the_rates_of_tight_ground_are_read(unit, written, value):
    assert unit.read(written) == value


@pytest.mark.parametrize(
    ("unit", "written", "least"),
    [(SPEED, 1e-21, "1e-20"), (SPEED, "1e-300 m/s", "1e-20"), (SPEED, float("nan"), "1e-20"), (METRES, 1e-13, "1e-12")],
)
def test_an_absurd_size_is_refused_with_the_units_own_bounds(unit, written, least):
    with pytest.raises(ValueError, match=f"between {least} and 1e\\+12 in size"):
        unit.read(written)


def test_zero_is_shown_with_no_sign():
    assert METRES.show_at_most(0.0) == "0 m"


def test_a_dike_as_tight_as_a_liner_passes_water_in_proportion(example):
    def discharge_over(conductivity):
        summary = stopelab.run(
            example("dike"), overrides={"material.conductivity": conductivity, "mesh.size": 1}
        ).summary
        assert summary["numerical"]["mass_balance"] < 1e-6
        return [summary[source]["discharge"] / conductivity for source in ("numerical", "closed_form")]

    ordinary = discharge_over(1e-6)
    assert discharge_over(1e-13) == approx(ordinary, rel=1e-6)
    assert discharge_over(SPEED.smallest) == approx(ordinary, rel=1e-6)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("kind", ["dike", "filling", "drainage", "pour"])
def test_the_least_rate_is_answered_or_refused_and_never_with_nan(example, kind):
    tables = example(kind)
    rates = [key for key, field in keys(PROBLEMS[kind].case).items() if unit_of_each(field) in (SPEED, DIFFUSIVITY)]
    answered = 0
    for key in rates:
        try:
            summary = stopelab.calc(tables, overrides={key: SPEED.smallest}).summary
        except stopelab.InputError:
            continue
        answered += 1
        assert not re.search(r"\b(nan|inf)\b", json.dumps(summary, allow_nan=False)), key
    assert answered
