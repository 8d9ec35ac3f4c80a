"""A task that fails, among jobs and among ranks. The commands' own tests have it in one process."""

import json
from pathlib import Path

FAILING_ROWS = Path(__file__).with_name("failing_rows.py")
NO_ANSWER = ["no_answer", None]


def test_jobs_get_past_rows_that_fail(python, smooth):
    done = python(FAILING_ROWS, smooth)
    assert json.loads(done.stdout) == [NO_ANSWER, NO_ANSWER, ["answered", 1]], done.stderr


def test_teams_get_past_rows_that_fail_and_none_is_left_waiting(python, smooth):
    done = python(FAILING_ROWS, smooth, ranks=3, timeout=60)
    one_rank_a_row = [NO_ANSWER, NO_ANSWER, ["answered", 1]]
    two_teams = [NO_ANSWER, ["answered", 1]]
    one_team = [NO_ANSWER, NO_ANSWER, ["answered", 3]]
    on_each_rank = [one_rank_a_row, two_teams, one_team, "division by zero"]
    assert json.loads(done.stdout.splitlines()[0]) == [on_each_rank] * 3, done.stderr
    assert (done.returncode, done.stderr.count("ValueError: the others wait")) == (1, 1)
