from pathlib import Path

import pytest

from verification.reporting.outcome import Picture


@pytest.fixture
def no_pictures(monkeypatch):
    """For a test that reads neither a report nor a chart, which take longer to draw than most cases do to solve."""
    monkeypatch.setattr("stopelab.commands.sweep.chart.draw", lambda *_: Picture("", "", b""))
    monkeypatch.setattr("stopelab.results.report.render", lambda *_: "")


@pytest.fixture
def closely_staged(tmp_path_factory):
    """staged.toml at the usual tolerance, for comparing counts of ranks."""
    path = tmp_path_factory.mktemp("case") / "staged.toml"
    path.write_text(Path(__file__).with_name("staged.toml").read_text().replace("tolerance = 1e-3", "tolerance = 1e-4"))
    return path
