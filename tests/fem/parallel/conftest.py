import tempfile

import pytest


@pytest.fixture
def scratch(tmp_path, monkeypatch):
    """An empty folder in place of the system's temporary one, where the spare cache goes."""
    folder = tmp_path / "scratch"
    folder.mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    return folder
