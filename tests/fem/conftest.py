import runpy
from pathlib import Path
from types import SimpleNamespace

import pytest


@pytest.fixture(scope="session")
def seams():
    """The laws and the element of seams.py."""
    return SimpleNamespace(**runpy.run_path(str(Path(__file__).with_name("seams.py"))))
