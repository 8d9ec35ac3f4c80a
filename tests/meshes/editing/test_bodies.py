import math

import numpy as np
import pytest
import pyvista
from pytest import approx

import meshes

SHAPE = {"height": 5, "width": 5, "top_length": 0.6, "upstream_angle": 37, "downstream_angle": 45}


def volumes(mesh):
    grid = pyvista.UnstructuredGrid({pyvista.CellType.HEXAHEDRON: mesh.cells}, mesh.points)
    each = grid.compute_cell_sizes()["Volume"]
    assert each.min() > 0
    return {name: each[cells].sum() for name, cells in mesh.regions.items()}


def corners(mesh, surface):
    return mesh.points[np.unique(mesh.surfaces[surface])]


@pytest.mark.parametrize(("depth", "grading"), [(2, 1), (1.87, 3), (0.05, 1), (4.95, 1), (5, 1)])
def test_shotcrete_is_a_prism_on_the_upper_slope(depth, grading):
    mesh = meshes.barricade(**SHAPE, size=(0.15, 0.8, 0.4), grading=grading, shotcrete=(depth, 0.4))
    crest_end = 5 / math.tan(math.radians(37)) + 0.6
    assert volumes(mesh) == approx({"waste_rock": 6.25 * (crest_end + 5.6), "shotcrete": 0.5 * depth}, rel=1.1e-3)
    x, _, z = corners(mesh, "shotcrete_back").T
    assert x + z == approx(crest_end + 5)
    assert (z.min(), z.max()) == approx((5 - depth, 5))
    assert np.ptp(corners(mesh, "shotcrete_top"), axis=0) == approx([0.4, 2.5, 0])
    assert not np.isin(mesh.surfaces["shotcrete_back"], mesh.surfaces["downstream"]).any()
    if depth < 4.9:
        assert corners(mesh, "downstream_bare")[:, 2].max() == approx(5 - depth)
    else:
        assert "downstream_bare" not in mesh.surfaces


def test_rock_wraps_the_drift():
    mesh = meshes.barricade(**SHAPE, size=(0.15, 0.8, 0.4), rock=(1, 0.5))
    length = np.ptp(corners(mesh, "rock_floor")[:, 0])
    assert length > np.ptp(corners(mesh, "floor")[:, 0])
    assert volumes(mesh)["rock"] == approx(length * (3.5 * 6 - 2.5 * 5))
    for surface, extent in (("floor", [2.5, 0]), ("wall", [0, 5]), ("roof", [2.5, 0])):
        assert np.ptp(corners(mesh, f"rock_{surface}"), axis=0) == approx([length, *extent])


def test_a_hole_is_a_quarter_ring():
    mesh = meshes.hole(radii=[1, 1.5, 3], sectors=40, length=2)
    assert volumes(mesh) == approx({"rock": 2 * math.pi / 4 * 8}, rel=1e-3)
    assert np.hypot(*corners(mesh, "wall")[:, :2].T) == approx(1)
    assert corners(mesh, "y_axis")[:, 0] == approx(0, abs=1e-12)
    with pytest.raises(ValueError, match="rising radii"):
        meshes.hole(radii=[2, 1], sectors=4)
