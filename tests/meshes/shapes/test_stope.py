import math

import numpy as np
import pytest
from pytest import approx

import meshes
from meshes.editing.assembly import welded


def area(mesh, surface):
    a, b, c, d = np.moveaxis(mesh.points[mesh.surfaces[surface]], 1, 0)
    return np.linalg.norm(np.cross(c - a, d - b), axis=1).sum() / 2


def test_an_inclined_stope_has_its_lifts_and_its_walls():
    mesh = meshes.stope(width=4, length=6, lifts=[1, 2.5, 6], size=0.8, dip=60)
    spans = [mesh.points[mesh.cells[mesh.regions[f"lift_{n}"]], 2] for n in (1, 2, 3)]
    assert [(each.min(), each.max()) for each in spans] == [approx(each) for each in ((0, 1), (1, 2.5), (2.5, 6))]
    slant = 3 * 6 / math.sin(math.radians(60))
    expected = {"floor": 12, "top": 12, "left": slant, "right": slant, "side": 24, "symmetry": 24}
    assert {name: area(mesh, name) for name in mesh.surfaces} == approx(expected)


@pytest.mark.parametrize(
    ("height", "drift", "expected"),
    [
        (9, (3, 4, 2), {"floor": 34, "top": 30, "right": 21, "drift_end": 6, "drift_roof": 4, "drift_side": 6}),
        (9, (3, 4, 0), {"floor": 30, "top": 30, "right": 21, "drift_end": 6}),
        (2, (3, 4, 2), {"floor": 34, "top": 34, "right": 2, "drift_end": 4, "drift_side": 4}),
        (3, (3, 6, 2), {"floor": 36, "top": 30, "drift_end": 9, "drift_roof": 6, "drift_side": 6}),
    ],
)
def test_a_drift_takes_its_share_of_the_surfaces(height, drift, expected):
    mesh = meshes.stope(width=10, length=6, lifts=[height], size=0.7, drift=drift, barricade=0.4)
    named = [name for name in mesh.surfaces if name not in ("left", "side", "symmetry") and "barricade" not in name]
    assert {name: area(mesh, name) for name in named} == approx(expected)
    assert area(mesh, "barricade_face") == approx(drift[0] * drift[1] / 2)

    joined = welded(mesh)
    fill = mesh.regions["fill"]
    assert len(mesh.points) - len(joined.points) == len(np.unique(mesh.surfaces["drift_end"]))
    assert (joined.cells[fill] == mesh.cells[fill]).all()


@pytest.mark.parametrize(
    "changes", [{"lifts": [2, 1]}, {"dip": 0}, {"drift": (3, 4, 2)}, {"barricade": 1}, {"dip": 70, "half_width": True}]
)
def test_an_impossible_stope_is_refused(changes):
    with pytest.raises(ValueError, match=r"stope|drift"):
        meshes.stope(**{"width": 4, "lifts": [5], "size": 1} | changes)
