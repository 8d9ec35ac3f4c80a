"""A push that ends early gives the verdict of the whole one."""

import itertools

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

import fem
import stopelab
from verification.failure import criteria
from verification.failure.scope import Scope
from verification.problems.barricade import model


@given(st.lists(st.floats(-0.05, 0.3), min_size=4, max_size=14), st.floats(1.1, 1.6))
def test_no_later_step_brings_the_knee_under_its_bound(gains, growth):
    steps = [
        fem.Step(load_factor=load, travel=growth**i, elastic_travel=1, force_ratio=0, converged=True, iterations=1)
        for i, load in enumerate(np.exp(list(itertools.accumulate(gains))))
    ]
    knee = criteria.edge_jump(steps)
    if knee is not None:
        assert all(criteria.lowest_knee(steps[:count]) <= knee * (1 + 1e-12) for count in range(len(steps) + 1))


def test_a_barricade_that_stands_is_pushed_along_the_same_steps_and_no_further(smooth):
    case = stopelab.load_case(smooth).changed({"geometry.top_length": 12, "mesh.size": 1.7})
    whole = model.solve(case, lambda _: None)
    short = model.solve(case, lambda _: None, scope=Scope(enough=1.0))
    assert (short.verdict, short.load_factor, short.is_lower_bound) == (whole.verdict, None, True)
    assert short.curve.steps == whole.curve.steps[: len(short.curve.steps)]
    assert len(short.curve.steps) < len(whole.curve.steps) - 3
