import gmsh
import numpy as np
import pytest
from pytest import approx

import meshes

SHAPE = {"height": 5, "width": 5, "top_length": 1.4, "upstream_angle": 45, "downstream_angle": 30}
THESIS = {**SHAPE, "size": (0.1, 0.25, 0.2)}


def test_each_named_surface_lies_in_its_plane_and_covers_it():
    mesh = meshes.barricade(**THESIS)
    base = 5 + 1.4 + 5 * 3**0.5
    section = 5 * (base + 1.4) / 2
    expected = {
        "floor": ((0, 0, 1), 0, base * 2.5),
        "crest": ((0, 0, 1), 5, 1.4 * 2.5),
        "symmetry": ((0, 1, 0), 0, section),
        "wall": ((0, 1, 0), 2.5, section),
        "upstream": ((1, 0, -1), 0, 5 * 2**0.5 * 2.5),
        "downstream": ((1, 0, 3**0.5), base, 10 * 2.5),
    }
    assert set(mesh.surfaces) == set(expected)
    for name, (normal, offset, area) in expected.items():
        corners = mesh.points[mesh.surfaces[name]]
        assert corners @ normal == approx(offset, abs=1e-8)
        diagonals = np.cross(corners[:, 2] - corners[:, 0], corners[:, 3] - corners[:, 1])
        assert np.linalg.norm(diagonals, axis=1).sum() / 2 == approx(area)
    assert sorted(mesh.regions["waste_rock"]) == list(range(14 * 10 * 25))


def test_cells_have_the_asked_size_at_the_crest_and_grow_downwards():
    mesh = meshes.barricade(**THESIS, grading=3)
    assert np.ptp(mesh.points[mesh.surfaces["crest"]], axis=1)[:, :2].mean(axis=0) == approx([0.1, 0.25])
    layers = np.diff(np.unique(mesh.points[:, 2].round(6)))
    assert layers[-1] == approx(0.2, rel=0.05)
    assert layers[0] / layers[-1] == approx(3, rel=1e-3)


def test_a_scaled_barricade_gets_the_same_mesh():
    # 5 m over 0.4 m is exactly half way between two counts.
    full = meshes.barricade(**SHAPE, size=(0.4, 1.0, 0.4))
    small = meshes.barricade(**SHAPE | {"height": 0.1, "width": 0.1, "top_length": 0.028}, size=(0.008, 0.02, 0.008))
    assert 50 * small.points == approx(full.points, abs=1e-8)


def test_a_callers_own_gmsh_session_survives():
    gmsh.initialize(interruptible=False)
    try:
        gmsh.model.add("mine")
        meshes.box(lengths=(1, 1, 1), divisions=(1, 1, 1))
        assert gmsh.model.getCurrent() == "mine"
    finally:
        gmsh.finalize()


@pytest.mark.parametrize("bad", [{"top_length": 0}, {"upstream_angle": 120}, {"size": (0.1, -1, 0.1)}])
def test_impossible_shapes_are_refused(bad):
    with pytest.raises(ValueError, match="must be"):
        meshes.barricade(**THESIS | bad)
