import numpy as np

from stopelab.results.tables import as_csv, rectangular


def test_every_cell_is_one_value_under_its_own_heading():
    rows = [
        {"step": 1, "force": np.array([1.0, 2.0]), "rate": (3,), "note": "=a"},
        {"note": np.nan, "step": 2, "force": [], "at": {"x": 4, "y": [5, 6]}},
    ]
    assert as_csv(rectangular(rows)).splitlines() == [
        "step,force,at,at.x,at.y,at.y.1,at.y.2,force.1,force.2,rate,note",
        "1,,,,,,,1.0,2.0,3,'=a",
        "2,,,4,,5,6,,,,",
    ]
