import pytest

from verification.reporting.outcome import Picture


@pytest.fixture
def no_pictures(monkeypatch):
    """For a test that reads neither a report nor a chart, which take longer to draw than most cases do to solve."""
    monkeypatch.setattr("stopelab.commands.sweep.chart.draw", lambda *_: Picture("", "", b""))
    monkeypatch.setattr("stopelab.results.report.render", lambda *_: "")
