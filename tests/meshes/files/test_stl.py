"""Closed surfaces, and the cutting of their tetrahedra into lifts."""

import numpy as np
import pytest
import pyvista
from pytest import approx

import meshes
from meshes import MeshError
from meshes.editing.slicing import sliced
from meshes.mesh.measures import volumes
from meshes.mesh.topology import Sides


def volume(mesh):
    return volumes(mesh.points, mesh.cells, "tetra").sum()


def test_an_irregular_stope_keeps_its_volume_on_coarse_cells(irregular_stope, tmp_path):
    enclosed = irregular_stope(tmp_path / "a.stl")
    assert volume(meshes.from_stl(tmp_path / "a.stl", 3.0)) == approx(enclosed, rel=1e-5)


def test_a_binary_box_with_triangles_either_way_round_keeps_its_corners(tmp_path):
    box = pyvista.Box((0, 4, 0, 3, 0, 6)).triangulate()
    faces = box.regular_faces.copy()
    faces[::3] = faces[::3, ::-1]
    pyvista.PolyData.from_regular_faces(box.points, faces).save(tmp_path / "a.stl")
    mesh = meshes.from_stl(tmp_path / "a.stl", 1.5)
    assert (volume(mesh), *np.ptp(mesh.points, axis=0)) == approx((72, 4, 3, 6))


def test_the_mines_grid_gives_the_same_cells(irregular_stope, tmp_path):
    shift = np.array([4512345.678, 5498765.432, 3000.1])
    irregular_stope(tmp_path / "near.stl")
    irregular_stope(tmp_path / "far.stl", shift)
    near, far = (meshes.from_stl(tmp_path / name, 3.0) for name in ("near.stl", "far.stl"))
    assert np.array_equal(near.cells, far.cells)
    assert far.points - shift == approx(near.points, abs=1e-8)


def test_lifts_are_cut_flat_and_the_cells_still_match(irregular_stope, tmp_path):
    irregular_stope(tmp_path / "a.stl")
    whole = meshes.from_stl(tmp_path / "a.stl", 3.0)
    levels = [4.0, 9.5, 10.0, 17.0]
    cut, cells = sliced(whole, levels, whole.regions["all"])
    meshes.check(cut)
    heights = cut.points[cut.cells, 2]
    assert not any(((heights.min(axis=1) < at - 1e-9) & (heights.max(axis=1) > at + 1e-9)).any() for at in levels)
    assert len(Sides(cut).outside) == len(cut.surfaces["outside"])
    assert len(cells) == len(cut.regions["all"]) == len(cut.cells)
    assert volume(cut) == approx(volume(whole), rel=0.01)


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda box: pyvista.PolyData.from_regular_faces(box.points, box.regular_faces[1:]), r"has a hole at \("),
        (lambda box: box + box.translate((5, 0, 0)), "has 2 separate surfaces"),
    ],
)
def test_a_surface_that_is_not_one_closed_shell_is_refused(tmp_path, spoil, message):
    spoil(pyvista.Box().triangulate()).save(tmp_path / "a.stl")
    with pytest.raises(MeshError, match=message):
        meshes.from_stl(tmp_path / "a.stl")
