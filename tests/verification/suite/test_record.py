"""The docs' tables are the record's, and the record is the solver's."""

import pytest
from pytest import approx

import stopelab
from scripts.suite_tables import pages, record
from verification.suite import CHECKS
from verification.suite.causes import cause_of

ROWS = record.read()


@pytest.mark.parametrize("page", pages.PAGES, ids=lambda page: page.name)
def test_a_pages_tables_are_written_from_the_record(page):
    text = page.read_text(encoding="utf-8")
    assert text == pages.with_tables(text, ROWS), "run `python -m scripts.suite_tables`"
    assert text != pages.with_tables(text, ROWS[1:])


def test_the_quickest_rows_of_the_record_are_what_the_solver_gives_today():
    fresh = record.updated([], stopelab.verify(["uniaxial", "triaxial", "block"]).summary["verify"])
    recorded = [row for row in ROWS if row.group in {row.group for row in fresh}]
    assert [row.value for row in recorded] == approx([row.value for row in fresh], rel=1e-4, abs=1e-6)


def test_every_comparison_states_its_set_up():
    assert [row.check for row in ROWS if row.nature == "comparison" and not row.setup] == []


def test_a_known_cause_is_that_of_a_recorded_miss():
    missed = {row.check for row in ROWS if row.verdict == "miss"}
    assert {check.name for check in CHECKS if cause_of(check.name)} <= missed
