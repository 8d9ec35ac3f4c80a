"""The loop over stages, and the two ways in which their frames are thinned."""

from typing import NamedTuple

import numpy as np

from fem import Fields, Step
from verification.failure.staging import EarlyThinning, EvenThinning, StageEnd, StageLog
from verification.reporting.outcome import Frame

FIELDS = Fields(at_points={}, in_cells={})


class Stage(NamedTuple):
    label: str
    converges: bool = True


def solve(stage):
    step = Step(load_factor=1, travel=0, elastic_travel=0, force_ratio=0, converged=stage.converges, iterations=2)
    return StageEnd(step, FIELDS)


def test_the_first_stage_with_no_equilibrium_is_recorded_and_is_the_last():
    said = []
    balanced = []
    log = StageLog(said.append, 1e-4, EvenThinning(40))
    stages = [Stage("a"), Stage("b", converges=False), Stage("c")]
    assert not log.solve_in_turn(stages, solve, lambda stage, _: balanced.append(stage.label))
    assert (said, balanced, log.lost) == (["a", "b"], ["a"], "b")
    assert [(frame.stage, frame.load_factor) for frame in log.frames] == [("a", 0), ("b", 0)]
    assert (log.convergence()["steps_not_converged"], log.convergence([log])["iterations"]) == (1, 8)


def test_a_long_history_is_thinned_evenly_and_ends_with_its_last_stage():
    log = StageLog(lambda _: None, 1e-4, EvenThinning(8))
    assert log.solve_in_turn([Stage(str(number)) for number in range(1, 51)], solve)
    numbers = [int(frame.stage) for frame in log.frames]
    assert (len(log.steps), numbers[-1]) == (50, 50)
    assert 4 <= len(numbers) <= 8
    assert len(set(np.diff([0, *numbers[:-1]]))) == 1


def test_a_long_push_keeps_its_first_frame_and_its_last_in_equilibrium():
    log = StageLog(lambda _: None, 1e-4, EarlyThinning(8))
    for number in range(50):
        log.add_frame(Frame(solve(Stage("", converges=number <= 21)).step, FIELDS, str(number)))
    assert len(log.frames) <= 8
    assert {"0", "21", "49"} <= {frame.stage for frame in log.frames}
